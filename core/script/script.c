#include "core/script/script.h"

#include <lauxlib.h>
#include <stdio.h>

#include "core/session/environment.h"

static bool isLibraryText(const char *text) {
    return strncmp(text, LIBRARY_CHUNK, strlen(LIBRARY_CHUNK)) == 0;
}

Place scriptPlace(lua_State *thread) {
    /* Finding a level takes time in proportion to its depth, and stacks overflow at 200,000. */
    enum { DEEPEST_SEARCHED = 1000 };
    Place place = {""};
    lua_Debug frame;
    for (int level = 0; level < DEEPEST_SEARCHED && lua_getstack(thread, level, &frame); level++) {
        lua_getinfo(thread, "Sl", &frame);
        if (frame.currentline > 0 && !isLibraryText(frame.short_src)) {
            snprintf(place.text, sizeof place.text, "%s:%d", frame.short_src, frame.currentline);
            break;
        }
    }
    return place;
}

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

static void explain(Session *session, lua_State *thread, int status, Error *error) {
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
    }
    environmentExplainNil(session, error);
}

int scriptResume(Session *session, lua_State *thread, int args, int *results, Error *error) {
    /* A prompt or an embedder may have set a locale, which would change how Lua treats text. */
    locale_t callersLocale = uselocale(session->plainLocale);
    lua_State *outer = guardEnter(&session->guard, thread);
    int status = lua_resume(thread, outer, args, results);
    guardLeave(&session->guard, outer);
    uselocale(callersLocale);
    if (status != LUA_OK && status != LUA_YIELD) {
        explain(session, thread, status, error);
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
    int status = scriptResume(sessionOf(lua), thread, args, &count, error);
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
