#include "core/script/script.h"

#include <lauxlib.h>
#include <string.h>

/* What follows a leading "name:12: ", or NULL if the message starts with no place. */
static const char *afterPlace(const char *message) {
    for (const char *at = message; *at && *at != '\n' && at < message + LUA_IDSIZE; at++) {
        size_t digits = *at == ':' ? strspn(at + 1, "0123456789") : 0;
        if (digits > 0 && strncmp(at + 1 + digits, ": ", 2) == 0) {
            return at + digits + 3;
        }
    }
    return NULL;
}

/* Adds to an error about a nil value the name that was missing, and the nearest right one. */
static void explainNil(lua_State *thread, Error *error) {
    if (!strstr(error->text, "nil")) {
        return;
    }
    lua_State *lua = guardOf(thread)->mainThread;
    int top = lua_gettop(lua);
    scriptPushHostFunction(lua, "explain_nil");
    lua_pushstring(lua, error->text);
    if (lua_pcall(lua, 1, 1, 0) == LUA_OK && lua_isstring(lua, -1)) {
        errorSet(error, "%s%s", error->text, lua_tostring(lua, -1));
    }
    lua_settop(lua, top);
}

static void explain(lua_State *thread, int status, Error *error) {
    if (status == LUA_ERRMEM) {
        errorSet(error, "out of memory: Lua may use %d MB", LUA_MEGABYTES_LIMIT);
    } else if (lua_isstring(thread, -1)) {
        errorSet(error, "%s", lua_tostring(thread, -1));
    } else {
        errorSet(error, "error raised with a %s value", luaL_typename(thread, -1));
    }
    const char *cause = afterPlace(error->text);
    Place place = scriptPlace(thread);
    if (place.text[0] && (!cause || isLibraryText(error->text))) {
        errorSet(error, "%s: %s", place.text, cause ? cause : error->text);
    } else if (cause && isLibraryText(error->text)) {
        errorSet(error, "%s", cause); /* a tail call has left no line of the user's */
    }
    explainNil(thread, error);
}

int scriptResume(lua_State *thread, int args, int *results, Error *error) {
    Guard *guard = guardOf(thread);
    /* A prompt or an embedder may have set a locale, which would change how Lua treats text. */
    locale_t callersLocale = uselocale(guard->plainLocale);
    lua_State *outer = guardEnter(guard, thread);
    int status = lua_resume(thread, outer, args, results);
    guardLeave(guard, outer);
    uselocale(callersLocale);
    if (status != LUA_OK && status != LUA_YIELD) {
        explain(thread, status, error);
    }
    return status;
}

bool scriptCall(lua_State *lua, int args, int *results, Error *error) {
    lua_State *thread = lua_newthread(lua);
    lua_insert(lua, -args - 2);
    lua_checkstack(thread, args + 1);
    lua_xmove(lua, thread, args + 1);
    int anchor = lua_gettop(lua);

    int count = 0;
    int status = scriptResume(thread, args, &count, error);
    if (status == LUA_YIELD) {
        errorSet(error, "%s: yield outside a coroutine", scriptPlace(thread).text);
    }
    if (status == LUA_OK && results) {
        *results = lua_checkstack(lua, count + LUA_MINSTACK) ? count : 0;
        lua_xmove(thread, lua, *results);
    }
    lua_remove(lua, anchor);
    return status == LUA_OK;
}

int scriptRaise(lua_State *lua, const Error *error) {
    lua_pushstring(lua, error->text);
    return lua_error(lua);
}

void scriptPushTable(lua_State *lua, const char *key) {
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, key);
}

void scriptPushHostFunction(lua_State *lua, const char *name) {
    scriptPushTable(lua, HOST);
    lua_getfield(lua, -1, name);
    lua_remove(lua, -2);
}

bool scriptCallListeners(lua_State *lua, const char *key, Error *error) {
    bool told = true;
    scriptPushTable(lua, key);
    for (lua_Integer i = 1; told && i <= (lua_Integer)lua_rawlen(lua, -1); i++) {
        lua_rawgeti(lua, -1, i);
        told = scriptCall(lua, 0, NULL, error);
    }
    lua_pop(lua, 1);
    return told;
}
