#include "core/bindings/module_handle.h"

#include <lauxlib.h>

#include "core/bindings/convert.h"

static const char TYPE_METATABLE[] = "module type";

typedef struct {
    Node *node;
} Handle;

Node *toNode(lua_State *lua, int index) {
    const Handle *handle = luaL_testudata(lua, index, MODULE_METATABLE);
    return handle && handle->node ? nodeCurrent(handle->node) : NULL;
}

Node *checkNode(lua_State *lua, int index, const char *caller) {
    Node *node = toNode(lua, index);
    if (!node) {
        luaL_error(lua, "%s needs a module, not %s", caller, describeValue(lua, index));
        __builtin_unreachable();
    }
    return node;
}

Node *checkLiveNode(lua_State *lua, int index, const char *caller) {
    Node *node = checkNode(lua, index, caller);
    if (!node->alive) {
        luaL_error(lua, "%s: the module '%s' has been removed", caller, nodeLabel(node));
    }
    return node;
}

void pushNode(lua_State *lua, Node *node) {
    Handle *handle = lua_newuserdatauv(lua, sizeof *handle, 0);
    handle->node = retain(node);
    luaL_setmetatable(lua, MODULE_METATABLE);
}

int collectNode(lua_State *lua) {
    Handle *handle = luaL_checkudata(lua, 1, MODULE_METATABLE);
    release(handle->node);
    handle->node = NULL;
    return 0;
}

static int collectType(lua_State *lua) {
    release(toType(lua, 1)->owner);
    return 0;
}

void pushType(lua_State *lua, const ModuleType *type) {
    *(const ModuleType **)lua_newuserdatauv(lua, sizeof type, 0) = type;
    if (luaL_newmetatable(lua, TYPE_METATABLE)) {
        lua_pushcfunction(lua, collectType);
        lua_setfield(lua, -2, "__gc");
    }
    lua_setmetatable(lua, -2);
    retain(type->owner);
}

const ModuleType *toType(lua_State *lua, int index) {
    return *(const ModuleType **)lua_touserdata(lua, index);
}
