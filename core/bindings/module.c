/* Constructors, parameters and readouts, all driven by the descriptors. */
#include "core/base/suggest.h"
#include "core/bindings/convert.h"
#include "core/bindings/module_handle.h"
#include "core/bindings/naming.h"
#include "core/graph/contract/registry.h"
#include "core/session/binding.h"

static const char ASSIGN_HOOKS[] = "reelpatch.on_assign";
static const char methodCache; /* its address is a key in the registry */
static const ParamInfo nameInfo = {"name", .kind = PARAM_TEXT};

static int removeModule(lua_State *lua) {
    Patch *patch = sessionOf(lua)->patch;
    Node *node = checkNode(lua, 1, "m:remove()");
    if (node == patch->master) {
        return luaL_error(lua, "out cannot be removed");
    }
    patchSetAlive(patch, node, false);
    return 0;
}

/* Each type's functions are made on first use. They hold the type, so the cache is weak, and
 * their own table, so that `m.method` stays one value while it is held, as help() needs. */
static void pushMethodsOf(lua_State *lua, const ModuleType *type) {
    static const luaL_Reg common[] = {
        {"port", makePort}, {"ramp", rampParam}, {"remove", removeModule}, {0}};
    lua_rawgetp(lua, LUA_REGISTRYINDEX, &methodCache);
    if (lua_rawgetp(lua, -1, type) == LUA_TNIL) {
        lua_pop(lua, 1);
        luaL_newlibtable(lua, common);
        pushType(lua, type);
        lua_pushvalue(lua, -2);
        luaL_setfuncs(lua, common, 2);
        for (int i = 0; i < type->methods.count; i++) {
            pushMethod(lua, type, i);
            lua_setfield(lua, -2, type->methods.items[i].name);
        }
        lua_pushvalue(lua, -1);
        lua_rawsetp(lua, -3, type);
    }
    lua_remove(lua, -2);
}

static void createMethodCache(lua_State *lua) {
    lua_newtable(lua);
    lua_newtable(lua);
    setText(lua, "__mode", "v");
    lua_setmetatable(lua, -2);
    lua_rawsetp(lua, LUA_REGISTRYINDEX, &methodCache);
}

static int raiseUnknown(lua_State *lua, const ModuleType *type, const char *name, bool reading) {
    Suggestion suggestion = {.wrong = name};
    for (int i = 0; i < paramCount(type); i++) {
        suggestionOffer(&suggestion, paramInfo(type, i)->name);
    }
    for (int i = 0; reading && i < type->readouts.count; i++) {
        suggestionOffer(&suggestion, type->readouts.items[i].name);
    }
    pushMethodsOf(lua, type);
    for (lua_pushnil(lua); reading && lua_next(lua, -2); lua_pop(lua, 1)) {
        suggestionOffer(&suggestion, lua_tostring(lua, -2));
    }
    Error error;
    errorSet(&error, "%s has no %s '%s'%s", type->name,
             reading ? "parameter, method or readout" : "parameter", name,
             suggestionHint(&suggestion));
    for (int i = 0; !suggestion.best[0] && i < paramCount(type); i++) {
        errorSet(&error, "%s%s%s", error.text, i ? ", " : "; its parameters are ",
                 paramInfo(type, i)->name);
    }
    return luaL_error(lua, "%s", error.text);
}

int checkParam(lua_State *lua, const ModuleType *type, int key) {
    if (lua_type(lua, key) != LUA_TSTRING) {
        return luaL_error(lua, "%s takes parameters by name, as in %s{ %s = ... }%s", type->name,
                          type->name, paramInfo(type, 0)->name, commaHintForEntry(lua, key + 1));
    }
    const char *name = lua_tostring(lua, key);
    int param = findParam(type, name);
    if (param < 0 && (findReadout(type, name) >= 0 || strcmp(name, nameInfo.name) == 0)) {
        return luaL_error(lua, "%s: %s can be read but not set", type->name, name);
    }
    return param >= 0 ? param : raiseUnknown(lua, type, name, false);
}

void checkRoomForChange(lua_State *lua) {
    if (sessionOf(lua)->patch->messages.count >= MAX_MESSAGES) {
        luaL_error(lua, "too many changes without yielding: the limit is %d", MAX_MESSAGES);
    }
}

static void setParam(lua_State *lua, Node *node, int param, int index) {
    Patch *patch = sessionOf(lua)->patch;
    Value value;
    Error error;
    checkRoomForChange(lua);
    if (!toValue(lua, index, paramInfo(node->type, param), &value, &error)) {
        luaL_error(lua, "%s: %s", nodeLabel(node), error.text);
    }
    patchSetParam(patch, node, param, value);
    if (!node->isDraft && paramInfo(node->type, param)->structural) {
        patchNotePlace(patch, scriptPlace(lua).text);
    }
    valueRelease(value);
}

bool offerToHooks(lua_State *lua, int module, int key, int value) {
    bool taken = false;
    scriptPushTable(lua, ASSIGN_HOOKS);
    for (lua_Integer i = 1; !taken && i <= (lua_Integer)lua_rawlen(lua, -1); i++) {
        lua_rawgeti(lua, -1, i);
        lua_pushvalue(lua, module);
        lua_pushvalue(lua, key);
        lua_pushvalue(lua, value);
        lua_call(lua, 3, 1);
        taken = lua_toboolean(lua, -1);
        lua_pop(lua, 1);
    }
    lua_pop(lua, 1);
    return taken;
}

static int assign(lua_State *lua) {
    Node *node = checkLiveNode(lua, 1, "setting a parameter");
    int param = checkParam(lua, node->type, 2);
    if (!offerToHooks(lua, 1, 2, 3)) {
        setParam(lua, node, param, 3);
    }
    return 0;
}

static int assignDirectly(lua_State *lua) {
    Node *node = checkLiveNode(lua, 1, "setting a parameter");
    setParam(lua, node, checkParam(lua, node->type, 2), 3);
    return 0;
}

static void pushBits(lua_State *lua, uint64_t bits) {
    lua_newtable(lua);
    for (int bit = 0, count = 0; bits != 0; bit++, bits >>= 1) {
        if (bits & 1U) {
            lua_pushinteger(lua, bit);
            lua_rawseti(lua, -2, ++count);
        }
    }
}

static void pushReadout(lua_State *lua, const Node *node, int readout) {
    double value = patchReadout(sessionOf(lua)->patch, node, readout);
    const ReadoutInfo *info = &node->type->readouts.items[readout];
    if (info->isSwitch) {
        lua_pushboolean(lua, value > 0.0);
    } else if (info->item && !isnan(value)) {
        Setup setup = nodeSetup(sessionOf(lua)->patch, node);
        lua_createtable(lua, (int)value, 0);
        for (int i = 0; i < (int)value; i++) {
            lua_pushnumber(lua, info->item(&setup, i));
            lua_rawseti(lua, -2, i + 1);
        }
    } else if (info->isBitSet) {
        pushBits(lua, value > 0.0 ? (uint64_t)value : 0);
    } else {
        pushNumber(lua, value);
    }
}

/* With the module at 1 and the name at 2. */
static void pushParam(lua_State *lua, Node *node, int param) {
    const ParamInfo *info = paramInfo(node->type, param);
    pushValue(lua, info, patchParam(sessionOf(lua)->patch, node, param));
    if (info->kind == PARAM_NUMBER_LIST && lua_istable(lua, -1)) {
        int list = lua_gettop(lua);
        scriptPushHostFunction(lua, "list_of");
        lua_pushvalue(lua, 1);
        lua_pushvalue(lua, 2);
        lua_pushvalue(lua, list);
        lua_call(lua, 3, 1);
    }
}

static int lookUp(lua_State *lua) {
    Node *node = checkNode(lua, 1, "reading a parameter");
    const ModuleType *type = node->type;
    const char *name = luaL_checkstring(lua, 2);
    pushMethodsOf(lua, type);
    if (lua_getfield(lua, -1, name) != LUA_TNIL) {
        return 1;
    }
    int param = findParam(type, name);
    int readout = findReadout(type, name);
    if (param >= 0) {
        pushParam(lua, node, param);
    } else if (readout >= 0) {
        pushReadout(lua, node, readout);
    } else if (strcmp(name, "type") == 0) {
        lua_pushstring(lua, type->name);
    } else if (strcmp(name, nameInfo.name) == 0) {
        if (!node->name) {
            patchNameDraft(sessionOf(lua)->patch, node);
        }
        lua_pushstring(lua, node->name);
    } else {
        return raiseUnknown(lua, type, name, true);
    }
    return 1;
}

static void giveName(lua_State *lua, Node *node, int index) {
    Value value;
    Error error;
    if (!toValue(lua, index, &nameInfo, &value, &error)) {
        luaL_error(lua, "%s: %s", node->type->name, error.text);
    }
    valueRelease(value);
    const char *name = lua_tostring(lua, index);
    if (!name[0] || strcmp(name, sessionOf(lua)->patch->master->name) == 0) {
        luaL_error(lua, "%s: a module cannot be named '%s'", node->type->name, name);
    }
    node->name = copyText(name);
}

/* Fills in the draft at 2 from the table at 1. */
static int configure(lua_State *lua) {
    enum { TABLE = 1, MODULE, KEY, VALUE };
    Node *node = toNode(lua, MODULE);
    for (lua_pushnil(lua); lua_next(lua, TABLE); lua_settop(lua, KEY)) {
        if (lua_type(lua, KEY) == LUA_TSTRING && !strcmp(lua_tostring(lua, KEY), nameInfo.name)) {
            giveName(lua, node, VALUE);
            continue;
        }
        int param = checkParam(lua, node->type, KEY);
        if (!lua_istable(lua, VALUE) || !offerToHooks(lua, MODULE, KEY, VALUE)) {
            setParam(lua, node, param, VALUE);
        }
    }
    return 0;
}

static int construct(lua_State *lua) {
    Patch *patch = sessionOf(lua)->patch;
    const ModuleType *type = toType(lua, lua_upvalueindex(1));
    if (!lua_isnoneornil(lua, 1) && !lua_istable(lua, 1)) {
        return luaL_error(lua, "%s takes a table, as in %s{ %s = ... }, not %s", type->name,
                          type->name, paramInfo(type, 0)->name, describeValue(lua, 1));
    }
    lua_settop(lua, 1);
    Error error;
    Node *node = patchAddNode(patch, type, scriptPlace(lua).text, &error);
    if (!node) {
        return luaL_error(lua, "%s", error.text);
    }
    namingNoteDraft(lua, node);
    pushNode(lua, node);
    if (lua_istable(lua, 1)) {
        /* Protected, so that a pcall around a bad constructor leaves no half-made module. */
        lua_pushcfunction(lua, configure);
        lua_pushvalue(lua, 1);
        lua_pushvalue(lua, 2);
        if (lua_pcall(lua, 2, 0, 0) != LUA_OK) {
            patchSetAlive(patch, node, false);
            return lua_error(lua);
        }
    }
    return 1;
}

void pushConstructor(lua_State *lua, const ModuleType *type) {
    pushType(lua, type);
    lua_pushcclosure(lua, construct, 1);
}

/* A draft is already the same as the module that it will merge into. */
static int areSame(lua_State *lua) {
    const Node *a = toNode(lua, 1);
    const Node *b = toNode(lua, 2);
    bool merges = a && b && a->alive && b->alive && a->type == b->type && a->name && b->name &&
                  strcmp(a->name, b->name) == 0;
    lua_pushboolean(lua, a == b || merges);
    return 1;
}

static int show(lua_State *lua) {
    scriptPushHostFunction(lua, "show_module");
    lua_pushvalue(lua, 1);
    lua_call(lua, 1, 1);
    return 1;
}

static int isModule(lua_State *lua) {
    lua_pushboolean(lua, toNode(lua, 1) != NULL);
    return 1;
}

static int isAlive(lua_State *lua) {
    lua_pushboolean(lua, checkNode(lua, 1, "alive")->alive);
    return 1;
}

static int keep(lua_State *lua) {
    Node *node = checkLiveNode(lua, 1, "keep");
    node->origin = ORIGIN_LIBRARY;
    for (Wire *wire = sessionOf(lua)->patch->wires; wire; wire = wire->hh.next) {
        if (wire->ends.from == node || wire->ends.to == node) {
            wire->origin = ORIGIN_LIBRARY;
        }
    }
    return 0;
}

static int onAssign(lua_State *lua) {
    return addListener(lua, ASSIGN_HOOKS);
}

static void openModules(lua_State *lua) {
    static const luaL_Reg metamethods[] = {
        {"__index", lookUp},  {"__newindex", assign}, {"__eq", areSame},
        {"__tostring", show}, {"__gc", collectNode},  {0},
    };
    static const luaL_Reg host[] = {
        {"is_module", isModule}, {"alive", isAlive},      {"keep", keep},
        {"on_assign", onAssign}, {"set", assignDirectly}, {0},
    };
    createMethodCache(lua);
    defineMetatable(lua, MODULE_METATABLE, metamethods);
    bindFunctions(lua, HOST_TABLE, host);
    for (const ModuleType *const *type = moduleRegistry; *type; type++) {
        pushConstructor(lua, *type);
        lua_setfield(lua, API_TABLE, (*type)->name);
    }
    pushNode(lua, sessionOf(lua)->patch->master);
    lua_setfield(lua, API_TABLE, "out");
}

const Binding moduleBinding = {openModules};
