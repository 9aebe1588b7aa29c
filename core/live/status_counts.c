#include "core/live/status_counts.h"

#include "core/script/script.h"

void statusAddCount(Session *session, const char *name, const atomic_uint *count) {
    lua_State *lua = session->lua;
    scriptPushTable(lua, STATUS_COUNTS);
    if (count) {
        lua_pushlightuserdata(lua, (void *)count);
    } else {
        lua_pushnil(lua);
    }
    lua_setfield(lua, -2, name);
    lua_pop(lua, 1);
}
