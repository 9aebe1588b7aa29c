#include "core/bindings/convert.h"

#include <lauxlib.h>

#include "core/base/path.h"
#include "core/bindings/module_handle.h"

/* Larger whole numbers stay floats, so that a patch's arithmetic on them cannot overflow. */
static const double LARGEST_INTEGER = 1 << 20;

const char *describeValue(lua_State *lua, int index) {
    switch (lua_type(lua, index)) {
    case LUA_TNONE:
    case LUA_TNIL:
        return "nil";
    case LUA_TBOOLEAN:
        return lua_toboolean(lua, index) ? "true" : "false";
    case LUA_TNUMBER:
        lua_pushvalue(lua, index);
        return lua_tostring(lua, -1);
    case LUA_TSTRING:
        return lua_pushfstring(lua, "the text \"%s\"", lua_tostring(lua, index));
    default:
        return toNode(lua, index) ? "a module (use connect to patch one in)"
                                  : lua_pushfstring(lua, "a %s", luaL_typename(lua, index));
    }
}

static bool refuse(lua_State *lua, int index, const char *wanted, Error *error) {
    return FAIL(error, "must be %s, not %s", wanted, describeValue(lua, index));
}

static bool readNumber(lua_State *lua, int index, const ParamInfo *info, double *number,
                       Error *error) {
    if (lua_type(lua, index) != LUA_TNUMBER) {
        return refuse(lua, index, "a number", error);
    }
    *number = lua_tonumber(lua, index);
    return paramCheckNumber(info, *number, error);
}

static bool readText(lua_State *lua, int index, const char **text, Error *error) {
    if (lua_type(lua, index) != LUA_TSTRING) {
        return refuse(lua, index, "text", error);
    }
    size_t length = 0;
    *text = lua_tolstring(lua, index, &length);
    return strlen(*text) == length || FAIL(error, "must not contain a zero byte");
}

static bool readList(lua_State *lua, int index, const ParamInfo *info, Value *value, Error *error) {
    if (!lua_istable(lua, index)) {
        return refuse(lua, index, "a list", error);
    }
    lua_Integer length = luaL_len(lua, index);
    if (length < 0 || length > MAX_LIST_LENGTH) {
        return FAIL(error, "must have at most %d entries", MAX_LIST_LENGTH);
    }
    const char *texts[MAX_LIST_LENGTH];
    double numbers[MAX_LIST_LENGTH];
    bool ofText = info->kind == PARAM_TEXT_LIST;
    int count = (int)length;
    for (int i = 0; i < count; i++) {
        /* Texts are held by their table, so they are read raw. */
        (ofText ? lua_rawgeti : lua_geti)(lua, index, i + 1);
        int entry = lua_gettop(lua);
        if (ofText ? !readText(lua, entry, &texts[i], error)
                   : !readNumber(lua, entry, info, &numbers[i], error)) {
            return FAIL(error, "entry %d %s", i + 1, error->text);
        }
        lua_pop(lua, 1);
    }
    *value = ofText ? valueOfTexts(texts, count) : valueOfNumbers(numbers, count);
    return true;
}

static bool readValue(lua_State *lua, int index, const ParamInfo *info, Value *value,
                      Error *error) {
    const char *text = NULL;
    bool isList = info->kind == PARAM_NUMBER_LIST ||
                  (info->kind == PARAM_TEXT_LIST && lua_istable(lua, index));
    if (isList) {
        return readList(lua, index, info, value, error);
    }
    switch (info->kind) {
    case PARAM_SWITCH:
        value->number = lua_toboolean(lua, index);
        return lua_isboolean(lua, index) || refuse(lua, index, "true or false", error);
    case PARAM_CHOICE:
        return readText(lua, index, &text, error) &&
               paramFindChoice(info, text, &value->number, error);
    case PARAM_TEXT:
    case PARAM_TEXT_LIST:
        if (!readText(lua, index, &text, error)) {
            return false;
        }
        *value = valueOfTexts(&text, 1);
        return true;
    default:
        return readNumber(lua, index, info, &value->number, error);
    }
}

static bool loadValue(Session *session, const ParamInfo *info, Value value, Error *error) {
    double pausedAt = guardPause(&session->guard);
    value.data->loaded = info->load(&session->host, value.data, error);
    guardResume(&session->guard, pausedAt);
    const void *loaded = value.data->loaded;
    if (!loaded && valueText(value) && pathLooksLikeWindows(valueText(value))) {
        errorSet(error, "%s; %s", error->text, BACKSLASH_ADVICE);
    }
    value.data->identity =
        loaded && info->fingerprint ? info->fingerprint(loaded) : (uintptr_t)loaded;
    return loaded != NULL;
}

bool toValue(lua_State *lua, int index, const ParamInfo *info, Value *value, Error *error) {
    *value = UNSET_VALUE;
    if (lua_isnoneornil(lua, index) && paramMayBeUnset(info)) {
        return true;
    }
    if (!readValue(lua, lua_absindex(lua, index), info, value, error)) {
        return FAIL(error, "%s %s", info->name, error->text);
    }
    if (info->load && value->data && !loadValue(sessionOf(lua), info, *value, error)) {
        valueRelease(*value);
        *value = UNSET_VALUE;
        return false;
    }
    return true;
}

void pushNumber(lua_State *lua, double number) {
    if (isnan(number)) {
        lua_pushnil(lua);
    } else if (number == floor(number) && fabs(number) <= LARGEST_INTEGER) {
        lua_pushinteger(lua, (lua_Integer)number);
    } else {
        lua_pushnumber(lua, number);
    }
}

static void pushList(lua_State *lua, const ValueData *data) {
    lua_createtable(lua, data->count, 0);
    for (int i = 0; i < data->count; i++) {
        if (data->texts) {
            lua_pushstring(lua, data->texts[i]);
        } else {
            pushNumber(lua, data->numbers[i]);
        }
        lua_rawseti(lua, -2, i + 1);
    }
}

void pushValue(lua_State *lua, const ParamInfo *info, Value value) {
    if (!valueIsSet(value)) {
        lua_pushnil(lua);
    } else if (value.data && value.data->texts && value.data->count == 1) {
        lua_pushstring(lua, valueText(value));
    } else if (value.data) {
        pushList(lua, value.data);
    } else if (info->kind == PARAM_SWITCH) {
        lua_pushboolean(lua, value.number != 0.0);
    } else if (info->kind == PARAM_CHOICE) {
        lua_pushstring(lua, info->choices[(int)value.number]);
    } else {
        pushNumber(lua, value.number);
    }
}

double checkNumber(lua_State *lua, int index, const char *owner, const ParamInfo *info) {
    double number = 0;
    Error error;
    if (!readNumber(lua, index, info, &number, &error)) {
        luaL_error(lua, "%s: %s %s", owner, info->name, error.text);
    }
    return number;
}

const char *commaHint(lua_State *lua, int first) {
    for (int i = lua_gettop(lua) - 1; i >= first; i--) {
        if (lua_isinteger(lua, i) && lua_isinteger(lua, i + 1) && lua_tointeger(lua, i + 1) >= 0) {
            return "; " DECIMAL_COMMA;
        }
    }
    return "";
}

const char *commaHintForEntry(lua_State *lua, int value) {
    return lua_isinteger(lua, value) && lua_tointeger(lua, value) >= 0 ? "; " DECIMAL_COMMA : "";
}

void checkNoComma(lua_State *lua, int first, int last, const char *caller) {
    int top = lua_gettop(lua);
    while (top > last && lua_isnil(lua, top)) {
        top--;
    }
    const char *hint = top > last ? commaHint(lua, first) : "";
    if (hint[0]) {
        luaL_error(lua, "%s: too many arguments: it takes %d%s", caller, last - first + 1, hint);
    }
}

void setText(lua_State *lua, const char *key, const char *text) {
    lua_pushstring(lua, text);
    lua_setfield(lua, -2, key);
}

void setNumber(lua_State *lua, const char *key, double number) {
    pushNumber(lua, number);
    lua_setfield(lua, -2, key);
}

void setSwitch(lua_State *lua, const char *key, bool on) {
    lua_pushboolean(lua, on);
    lua_setfield(lua, -2, key);
}
