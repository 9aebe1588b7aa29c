/* A record is a table whose list part holds functions to call, and whose other keys are tables that
 * were written to, each with the old values of its fields. */
#include "core/script/record.h"

#include "core/base/log.h"
#include "core/script/script.h"

/* Their addresses are the record's key in the registry, and nil among the old values. */
static char openRecord, wasNil;

static void pushRecord(lua_State *lua) {
    if (lua_rawgetp(lua, LUA_REGISTRYINDEX, &openRecord) == LUA_TNIL) {
        lua_pop(lua, 1);
        lua_newtable(lua);
        lua_pushvalue(lua, -1);
        lua_rawsetp(lua, LUA_REGISTRYINDEX, &openRecord);
    }
}

bool recordTake(lua_State *lua) {
    if (lua_rawgetp(lua, LUA_REGISTRYINDEX, &openRecord) == LUA_TNIL) {
        lua_pop(lua, 1);
        return false;
    }
    lua_pushnil(lua);
    lua_rawsetp(lua, LUA_REGISTRYINDEX, &openRecord);
    return true;
}

void recordTakeUp(lua_State *lua) {
    lua_rawsetp(lua, LUA_REGISTRYINDEX, &openRecord);
}

void recordOnUndo(lua_State *lua) {
    pushRecord(lua);
    lua_insert(lua, -2);
    lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
    lua_pop(lua, 1);
}

void recordSaveField(lua_State *lua, int table, int key) {
    int top = lua_gettop(lua);
    table = lua_absindex(lua, table);
    key = lua_absindex(lua, key);
    pushRecord(lua);
    lua_pushvalue(lua, table);
    if (lua_rawget(lua, -2) == LUA_TNIL) {
        lua_newtable(lua);
        lua_pushvalue(lua, table);
        lua_pushvalue(lua, -2);
        lua_rawset(lua, top + 1);
    }
    int oldValues = lua_gettop(lua);
    lua_pushvalue(lua, key);
    if (lua_rawget(lua, oldValues) == LUA_TNIL) {
        lua_pushvalue(lua, key);
        lua_pushvalue(lua, key);
        if (lua_rawget(lua, table) == LUA_TNIL) {
            lua_pop(lua, 1);
            lua_pushlightuserdata(lua, &wasNil);
        }
        lua_rawset(lua, oldValues);
    }
    lua_settop(lua, top);
}

/* With the action as its first upvalue, and as its second whether this is the way forwards. */
static int passAction(lua_State *lua) {
    bool forwards = lua_toboolean(lua, lua_upvalueindex(2));
    if (forwards) {
        lua_pushvalue(lua, lua_upvalueindex(1));
        lua_call(lua, 0, 0);
    }
    lua_pushvalue(lua, lua_upvalueindex(1));
    lua_pushboolean(lua, !forwards);
    lua_pushcclosure(lua, passAction, 2);
    recordOnUndo(lua);
    return 0;
}

void recordOnRedo(lua_State *lua) {
    lua_pushboolean(lua, false);
    lua_pushcclosure(lua, passAction, 2);
    recordOnUndo(lua);
}

/* With a table and its old values on top of the stack. */
static void restoreFields(lua_State *lua) {
    int oldValues = lua_gettop(lua);
    for (lua_pushnil(lua); lua_next(lua, oldValues); lua_pop(lua, 1)) {
        recordSaveField(lua, oldValues - 1, -2);
        lua_pushvalue(lua, -2);
        if (lua_touserdata(lua, -2) == &wasNil) {
            lua_pushnil(lua);
        } else {
            lua_pushvalue(lua, -2);
        }
        lua_rawset(lua, oldValues - 1);
    }
}

void recordRevert(lua_State *lua) {
    int record = lua_gettop(lua);
    for (lua_Integer i = (lua_Integer)lua_rawlen(lua, record); i > 0; i--) {
        Error error;
        lua_rawgeti(lua, record, i);
        if (!scriptCall(lua, 0, NULL, &error)) {
            logMessage("error: %s", error.text);
        }
    }
    for (lua_pushnil(lua); lua_next(lua, record); lua_pop(lua, 1)) {
        if (lua_istable(lua, -2)) {
            restoreFields(lua);
        }
    }
    lua_pop(lua, 1);
}
