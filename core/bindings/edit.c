/* How the embedded library takes part in edits. scripts/meta/host.lua describes it. */
#include "core/bindings/convert.h"
#include "core/bindings/module_handle.h"
#include "core/script/record.h"
#include "core/session/binding.h"

static int onFileEnd(lua_State *lua) {
    return addListener(lua, FILE_END_LISTENERS);
}

static int onLoaded(lua_State *lua) {
    return addListener(lua, LOADED_LISTENERS);
}

static int onUndo(lua_State *lua) {
    luaL_checktype(lua, 1, LUA_TFUNCTION);
    lua_settop(lua, 1);
    recordOnUndo(lua);
    return 0;
}

static int onRedo(lua_State *lua) {
    luaL_checktype(lua, 1, LUA_TFUNCTION);
    lua_settop(lua, 1);
    recordOnRedo(lua);
    return 0;
}

static int assign(lua_State *lua) {
    luaL_checktype(lua, 1, LUA_TTABLE);
    lua_settop(lua, 3);
    recordSaveField(lua, 1, 2);
    lua_rawset(lua, 1);
    return 0;
}

static int hurry(lua_State *lua) {
    Transaction *transaction = &sessionOf(lua)->transaction;
    transaction->isUrgent = transaction->source == EDIT_BY_HAND;
    return 0;
}

static int loading(lua_State *lua) {
    lua_pushboolean(lua, sessionOf(lua)->patch->isLoad);
    return 1;
}

static int addRemark(lua_State *lua) {
    static const char *const kinds[] = {
        [REMARK_ADDED] = "added", [REMARK_REMOVED] = "removed", [REMARK_CHANGED] = "changed", NULL};
    RemarkKind kind = luaL_checkoption(lua, 1, NULL, kinds);
    const char *name = luaL_checkstring(lua, 2);
    ARRAY_PUSH(sessionOf(lua)->patch->remarks, (Remark){kind, copyText(name)});
    return 0;
}

static int isDraft(lua_State *lua) {
    const Patch *patch = sessionOf(lua)->patch;
    const Node *node = checkNode(lua, 1, "is_draft");
    lua_pushboolean(lua, node->isDraft || (node == patch->master && patch->masterDraft));
    return 1;
}

static int redeclares(lua_State *lua) {
    const Node *node = checkNode(lua, 1, "redeclares");
    int param = checkParam(lua, node->type, 2);
    lua_pushboolean(lua, patchRedeclares(sessionOf(lua)->patch, node, param));
    return 1;
}

static int restore(lua_State *lua) {
    Node *node = checkLiveNode(lua, 1, "restore");
    patchRestoreParam(sessionOf(lua)->patch, node, checkParam(lua, node->type, 2));
    return 0;
}

static int writeCode(lua_State *lua, const void *bytes, size_t count, void *buffer) {
    (void)lua;
    luaL_addlstring(buffer, bytes, count);
    return 0;
}

static int bytecode(lua_State *lua) {
    luaL_Buffer buffer;
    luaL_checktype(lua, 1, LUA_TFUNCTION);
    luaL_buffinit(lua, &buffer);
    /* The function must be on top for lua_dump, and the buffer's slot for the writer. */
    lua_State *holder = lua_newthread(lua);
    lua_insert(lua, 2);
    lua_pushvalue(lua, 1);
    lua_xmove(lua, holder, 1);
    lua_dump(holder, writeCode, &buffer, true);
    luaL_pushresult(&buffer);
    return 1;
}

static void openEdits(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"on_file_end", onFileEnd},
        {"on_loaded", onLoaded},
        {"on_undo", onUndo},
        {"on_redo", onRedo},
        {"assign", assign},
        {"hurry", hurry},
        {"loading", loading},
        {"remark", addRemark},
        {"is_draft", isDraft},
        {"redeclares", redeclares},
        {"restore", restore},
        {"bytecode", bytecode},
        {0},
    };
    bindFunctions(lua, HOST_TABLE, host);
    lua_pushliteral(lua, DECIMAL_COMMA);
    lua_setfield(lua, HOST_TABLE, "decimal_comma");
}

const Binding editBinding = {openEdits};
