#include "core/session/patch_file.h"

#include <lauxlib.h>

#include "core/sample/library.h"
#include "core/script/record.h"

bool patchFileIs(const Session *session, const char *path) {
    return session->source.path && strcmp(session->source.path, path) == 0;
}

static void exchange(Session *session, Source *other) {
    if (session->homeIsPinned) {
        free(other->home);
        other->home = session->source.home ? copyText(session->source.home) : NULL;
    }
    Source former = session->source;
    session->source = *other;
    *other = former;
    librarySetBase(session->host.sounds, session->source.folder);
}

static int collectSource(lua_State *lua) {
    sourceFree(lua_touserdata(lua, 1));
    return 0;
}

static int exchangeAgain(lua_State *lua);

/* Pops the userdata that holds the other source. */
static void exchangeUndoably(lua_State *lua) {
    Source *other = lua_touserdata(lua, -1);
    lua_pushcclosure(lua, exchangeAgain, 1);
    recordOnUndo(lua);
    exchange(sessionOf(lua), other);
}

static int exchangeAgain(lua_State *lua) {
    lua_pushvalue(lua, lua_upvalueindex(1));
    exchangeUndoably(lua);
    return 0;
}

bool patchFileChange(Session *session, Source source) {
    lua_State *lua = session->lua;
    if (!session->source.path || patchFileIs(session, source.path)) {
        exchange(session, &source);
        sourceFree(&source);
        return false;
    }
    Source *other = lua_newuserdatauv(lua, sizeof source, 0);
    *other = source;
    if (luaL_newmetatable(lua, "reelpatch.source")) {
        lua_pushcfunction(lua, collectSource);
        lua_setfield(lua, -2, "__gc");
    }
    lua_setmetatable(lua, -2);
    exchangeUndoably(lua);
    return true;
}
