/* Calls a module's method with the arguments that its descriptor lists. */
#include "core/base/suggest.h"
#include "core/bindings/convert.h"
#include "core/bindings/module_handle.h"
#include "core/session/binding.h"

enum { SELF = 1, FIRST_ARG = 2 };

static bool readFields(lua_State *lua, Field *fields, int *count, Error *error) {
    if (!lua_istable(lua, FIRST_ARG)) {
        return FAIL(error, "needs a table, not %s", describeValue(lua, FIRST_ARG));
    }
    for (lua_pushnil(lua); lua_next(lua, FIRST_ARG); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TSTRING || *count == MAX_FIELDS) {
            return FAIL(error, "takes a table of up to %d values, each by name%s", MAX_FIELDS,
                        commaHintForEntry(lua, -1));
        }
        Field *field = &fields[(*count)++];
        *field = (Field){.name = lua_tostring(lua, -2)};
        int type = lua_type(lua, -1);
        if (type == LUA_TSTRING) {
            field->text = lua_tostring(lua, -1);
        } else if (type == LUA_TNUMBER || type == LUA_TBOOLEAN) {
            field->number = type == LUA_TNUMBER ? lua_tonumber(lua, -1) : lua_toboolean(lua, -1);
        } else {
            return FAIL(error, "%s must be a number or text, not %s", field->name,
                        describeValue(lua, -1));
        }
    }
    return true;
}

static bool checkOptionName(const MethodInfo *info, const char *name, Error *error) {
    Suggestion suggestion = {.wrong = name};
    for (int i = info->args.count - info->options; i < info->args.count; i++) {
        if (strcmp(info->args.items[i].name, name) == 0) {
            return true;
        }
        suggestionOffer(&suggestion, info->args.items[i].name);
    }
    return FAIL(error, "there is no option '%s'%s", name, suggestionHint(&suggestion));
}

static bool checkOptions(lua_State *lua, const MethodInfo *info, int table, Error *error) {
    if (lua_isnoneornil(lua, table)) {
        return true;
    }
    if (!lua_istable(lua, table)) {
        return FAIL(error, "options go in a table, not %s", describeValue(lua, table));
    }
    for (lua_pushnil(lua); lua_next(lua, table); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TSTRING) {
            return FAIL(error, "options go by name%s", commaHintForEntry(lua, -1));
        }
        if (!checkOptionName(info, lua_tostring(lua, -2), error)) {
            return false;
        }
    }
    return true;
}

/* An option that is left out takes its initial value. */
static bool readOption(lua_State *lua, int table, const ParamInfo *arg, Value *value,
                       Error *error) {
    *value = paramInitial(arg);
    if (!lua_istable(lua, table)) {
        return true;
    }
    lua_pushstring(lua, arg->name);
    return lua_rawget(lua, table) == LUA_TNIL || toValue(lua, -1, arg, value, error);
}

static bool readArgs(lua_State *lua, const MethodInfo *info, Value *args, Error *error) {
    int positional = info->args.count - info->options;
    int table = FIRST_ARG + positional;
    lua_settop(lua, table);
    if (info->options > 0 && !checkOptions(lua, info, table, error)) {
        return false;
    }
    for (int i = 0; i < info->args.count; i++) {
        const ParamInfo *arg = &info->args.items[i];
        if (i < positional && !arg->optional && lua_isnil(lua, FIRST_ARG + i)) {
            return FAIL(error, "%s must be given, and is nil", arg->name);
        }
        if (i < positional ? !toValue(lua, FIRST_ARG + i, arg, &args[i], error)
                           : !readOption(lua, table, arg, &args[i], error)) {
            return false;
        }
    }
    return true;
}

static int callMethod(lua_State *lua) {
    Session *session = sessionOf(lua);
    const ModuleType *type = toType(lua, lua_upvalueindex(1));
    int method = (int)lua_tointeger(lua, lua_upvalueindex(2));
    const MethodInfo *info = &type->methods.items[method];
    Node *node = toNode(lua, SELF);
    if (!node || node->type != type) {
        return luaL_error(lua, "call it on a %s with a colon, as in m:%s()", type->name,
                          info->name);
    }
    if (!node->alive) {
        checkLiveNode(lua, SELF, info->name);
    }

    int last = SELF + info->args.count - info->options;
    if (!info->takesFields && lua_gettop(lua) > last) {
        bool hasOptions = info->options > 0 && lua_istable(lua, -1);
        checkNoComma(lua, FIRST_ARG, last + hasOptions, info->name);
    }

    Value args[MAX_ARGS] = {0};
    Field fields[MAX_FIELDS];
    Request request = {.args = args, .fields = fields};
    Error error;
    bool done = info->takesFields ? readFields(lua, fields, &request.fieldCount, &error)
                                  : readArgs(lua, info, args, &error);
    if (done) {
        double pausedAt = guardPause(&session->guard);
        done = patchCall(session->patch, node, method, request, &error);
        guardResume(&session->guard, pausedAt);
    }
    for (int i = 0; i < info->args.count; i++) {
        valueRelease(args[i]);
    }
    return done ? 0 : luaL_error(lua, "%s:%s: %s", nodeLabel(node), info->name, error.text);
}

void pushMethod(lua_State *lua, const ModuleType *type, int method) {
    pushType(lua, type);
    lua_pushinteger(lua, method);
    lua_pushvalue(lua, -3); /* the table of methods that it goes into */
    lua_pushcclosure(lua, callMethod, 3);
}
