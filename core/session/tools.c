#include "core/session/tools.h"

#include "core/script/script.h"

enum { SCRIPT = 1, FUNCTION, ARGUMENT };

static int callTool(lua_State *lua) {
    lua_getglobal(lua, "require");
    lua_pushfstring(lua, "tools.%s", lua_tostring(lua, SCRIPT));
    lua_call(lua, 1, 1);
    lua_getfield(lua, -1, lua_tostring(lua, FUNCTION));
    lua_pushvalue(lua, ARGUMENT);
    lua_call(lua, 1, 1);
    return 1;
}

char *sessionAskTool(Session *session, const char *script, const char *function,
                     const char *argument, Error *error) {
    lua_State *lua = session->lua;
    int results = 0;
    lua_pushcfunction(lua, callTool);
    lua_pushstring(lua, script);
    lua_pushstring(lua, function);
    lua_pushstring(lua, argument);
    transactionBegin(&session->transaction, ORIGIN_PATCH, EDIT_BY_HAND);
    char *text =
        scriptCall(lua, ARGUMENT, &results, error) ? copyText(lua_tostring(lua, -1)) : NULL;
    lua_pop(lua, results);
    transactionRollback(&session->transaction);
    return text;
}
