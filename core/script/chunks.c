#include "core/script/chunks.h"

#include <string.h>

#include "core/script/script.h"

enum { MOST_CHUNKS = 1000, MOST_BYTES = 4 << 20 };

typedef struct {
    const char *name, *text;
    size_t length;
    bool hasFunctions;
} Chunk;

static void pushChunk(lua_State *lua, Chunk chunk) {
    lua_createtable(lua, 0, 3);
    lua_pushstring(lua, chunk.name);
    lua_setfield(lua, -2, "name");
    lua_pushlstring(lua, chunk.text, chunk.length);
    lua_setfield(lua, -2, "text");
    lua_pushboolean(lua, chunk.hasFunctions);
    lua_setfield(lua, -2, "has_functions");
}

/* Of the entry on top of the stack, which keeps the texts alive. */
static Chunk toChunk(lua_State *lua) {
    Chunk chunk;
    lua_getfield(lua, -1, "name");
    chunk.name = lua_tostring(lua, -1);
    lua_getfield(lua, -2, "text");
    chunk.text = lua_tolstring(lua, -1, &chunk.length);
    lua_getfield(lua, -3, "has_functions");
    chunk.hasFunctions = lua_toboolean(lua, -1);
    lua_pop(lua, 3);
    return chunk;
}

static bool supersedes(Chunk newer, Chunk older) {
    bool sameText = newer.length == older.length && !memcmp(newer.text, older.text, newer.length);
    return strcmp(newer.name, older.name) == 0 && (sameText || !older.hasFunctions);
}

static void removeEntry(lua_State *lua, int list, lua_Integer at) {
    for (lua_Integer last = (lua_Integer)lua_rawlen(lua, list); at <= last; at++) {
        lua_rawgeti(lua, list, at + 1);
        lua_rawseti(lua, list, at);
    }
}

static int addChunk(lua_State *lua) {
    Chunk newest = *(const Chunk *)lua_touserdata(lua, 1);
    scriptPushTable(lua, CHUNKS);
    int list = lua_gettop(lua);
    size_t bytes = newest.length;
    int kept = 1;
    for (lua_Integer i = (lua_Integer)lua_rawlen(lua, list); i > 0; i--, lua_pop(lua, 1)) {
        lua_rawgeti(lua, list, i);
        Chunk older = toChunk(lua);
        if (supersedes(newest, older) || kept == MOST_CHUNKS || bytes + older.length > MOST_BYTES) {
            removeEntry(lua, list, i);
        } else {
            bytes += older.length;
            kept++;
        }
    }
    pushChunk(lua, newest);
    lua_rawseti(lua, list, kept);
    return 0;
}

void chunksKeep(lua_State *lua, const char *name, const char *text, size_t length) {
    if (length > MOST_BYTES) {
        return;
    }
    Chunk chunk = {name, text, length, memmem(text, length, "function", strlen("function"))};
    lua_pushcfunction(lua, addChunk);
    lua_pushlightuserdata(lua, &chunk);
    if (lua_pcall(lua, 1, 0, 0) != LUA_OK) { /* out of memory: the code matters more */
        lua_pop(lua, 1);
    }
}
