#include "core/bindings/naming.h"

#include <lauxlib.h>

#include "core/bindings/module_handle.h"
#include "core/script/script.h"

enum { DEEPEST_STACK = 64 };

/* The outermost frame of a stack, and how many lie above it. */
static int findOutermostFrame(lua_State *lua, lua_Debug *frame) {
    int depth = 0;
    while (depth < DEEPEST_STACK && lua_getstack(lua, depth + 1, frame)) {
        depth++;
    }
    lua_getstack(lua, depth, frame);
    return depth;
}

void namingNoteDraft(lua_State *lua, Node *draft) {
    lua_Debug frame;
    bool insideFunction = findOutermostFrame(lua, &frame) > 1;
    lua_getinfo(lua, "l", &frame);
    draft->callLine = insideFunction ? frame.currentline : 0;
}

static bool isNameless(const Node *node) {
    return node && node->isDraft && !node->name;
}

static Node *namelessDraftIn(lua_State *lua, int table) {
    enum { ENTRIES_SEARCHED = 32 };
    int top = lua_gettop(lua);
    Node *found = NULL;
    lua_pushnil(lua);
    for (int i = 0; !found && i < ENTRIES_SEARCHED && lua_next(lua, table); i++) {
        Node *node = toNode(lua, -1);
        found = isNameless(node) && !node->scope ? node : NULL;
        lua_pop(lua, 1);
    }
    lua_settop(lua, top);
    return found;
}

/* A global that is used again in one edit, as in a loop, names only its first module. */
static bool claimName(lua_State *lua, const char *name) {
    static const char CLAIMS[] = "reelpatch.names";
    lua_Integer serial = sessionOf(lua)->patch->serial;
    scriptPushTable(lua, CLAIMS);
    lua_getfield(lua, -1, name);
    bool isFree = lua_tointeger(lua, -1) != serial;
    lua_pushinteger(lua, serial);
    lua_setfield(lua, -3, name);
    lua_pop(lua, 2);
    return isFree;
}

static void scopeSubpatch(const Patch *patch, int callLine, const char *name) {
    for (int i = patch->drafts.count - 1; i >= 0; i--) {
        Node *draft = patch->drafts.items[i];
        if (draft->callLine != callLine || draft->scope) {
            return;
        }
        draft->scope = copyText(name);
    }
}

void namingAssignGlobal(lua_State *lua, const char *name, int value) {
    const Patch *patch = sessionOf(lua)->patch;
    if (patch->drafts.count == 0) {
        return;
    }
    if (strcmp(name, patch->master->name) == 0 && isNameless(toNode(lua, value))) {
        luaL_error(lua, "'out' is the master, so a module needs another name");
    }
    bool isTable = lua_istable(lua, value);
    Node *draft = isTable ? namelessDraftIn(lua, value) : toNode(lua, value);
    if (!isNameless(draft) || !claimName(lua, name)) {
        return;
    }
    lua_Debug frame;
    if (draft->callLine > 0 && findOutermostFrame(lua, &frame) == 1) {
        scopeSubpatch(patch, draft->callLine, name);
    }
    if (!isTable) {
        draft->name = copyText(name);
    }
}
