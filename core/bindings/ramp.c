/* m:ramp(param, to, seconds, options). */
#include "core/base/suggest.h"
#include "core/bindings/convert.h"
#include "core/bindings/module_handle.h"
#include "core/session/binding.h"

enum { SELF = 1, NAME, TO, SECONDS, OPTIONS, BEATS, CURVE };
enum { CURVE_LINEAR, CURVE_EXPONENTIAL };

static const char *const curves[] = {"linear", "exponential", NULL};
static const ParamInfo secondsInfo = {"seconds", .unit = "s", .max = 1e6};
static const ParamInfo beatsInfo = {"beats", .max = 1e6};
static const ParamInfo curveInfo = {"curve", .kind = PARAM_CHOICE, .choices = curves};

static bool checkOptionNames(lua_State *lua, Error *error) {
    for (lua_pushnil(lua); lua_next(lua, OPTIONS); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TSTRING) {
            return FAIL(error, "options go by name, as in { beats = 8 }%s",
                        commaHintForEntry(lua, -1));
        }
        const char *name = lua_tostring(lua, -2);
        if (strcmp(name, beatsInfo.name) != 0 && strcmp(name, curveInfo.name) != 0) {
            Suggestion suggestion = {.wrong = name};
            suggestionOffer(&suggestion, beatsInfo.name);
            suggestionOffer(&suggestion, curveInfo.name);
            return FAIL(error, "the options are beats and curve, not '%s'%s", name,
                        suggestionHint(&suggestion));
        }
    }
    return true;
}

/* Leaves every argument and option at its own index, given or not. */
static bool spreadOptions(lua_State *lua, Error *error) {
    lua_settop(lua, OPTIONS);
    if (lua_istable(lua, SECONDS) && lua_isnil(lua, OPTIONS)) {
        lua_insert(lua, SECONDS);
    }
    if (lua_isnil(lua, OPTIONS)) {
        lua_settop(lua, CURVE);
        return true;
    }
    if (!lua_istable(lua, OPTIONS)) {
        return FAIL(error, "options go in a table, not %s", describeValue(lua, OPTIONS));
    }
    lua_getfield(lua, OPTIONS, beatsInfo.name);
    lua_getfield(lua, OPTIONS, curveInfo.name);
    return checkOptionNames(lua, error);
}

static bool readNumber(lua_State *lua, int index, ParamInfo info, double *number, Error *error) {
    Value value;
    info.optional = false;
    bool read = toValue(lua, index, &info, &value, error);
    *number = value.number;
    return read;
}

static bool readLength(lua_State *lua, Ramp *ramp, Error *error) {
    ramp->inBeats = !lua_isnil(lua, BEATS);
    if (ramp->inBeats != lua_isnil(lua, SECONDS)) {
        return FAIL(error, "give %s",
                    ramp->inBeats ? "seconds or beats, not both"
                                  : "its length, in seconds or as { beats = 8 }");
    }
    if (ramp->inBeats) {
        return readNumber(lua, BEATS, beatsInfo, &ramp->length, error);
    }
    bool read = readNumber(lua, SECONDS, secondsInfo, &ramp->length, error);
    ramp->length *= sessionOf(lua)->host.sampleRate;
    return read;
}

static bool readCurve(lua_State *lua, Ramp *ramp, Error *error) {
    double curve = CURVE_LINEAR;
    if (!lua_isnil(lua, CURVE) && !readNumber(lua, CURVE, curveInfo, &curve, error)) {
        return false;
    }
    ramp->exponential = curve == CURVE_EXPONENTIAL;
    return !ramp->exponential || ramp->from * ramp->to >= 0.0 ||
           FAIL(error, "an exponential curve cannot cross 0, as from %g to %g", ramp->from,
                ramp->to);
}

static bool readRamp(lua_State *lua, const ParamInfo *info, Ramp *ramp, Error *error) {
    if (info->kind != PARAM_CONTINUOUS) {
        return FAIL(error, "%s is not continuous, so it can only be set", info->name);
    }
    if (isnan(ramp->from)) {
        return FAIL(error, "%s is unset, so give it a value to start from", info->name);
    }
    return spreadOptions(lua, error) && readNumber(lua, TO, *info, &ramp->to, error) &&
           readLength(lua, ramp, error) && readCurve(lua, ramp, error);
}

int rampParam(lua_State *lua) {
    Patch *patch = sessionOf(lua)->patch;
    Node *node = checkLiveNode(lua, SELF, "m:ramp()");
    if (lua_type(lua, NAME) != LUA_TSTRING) {
        return luaL_error(lua, "%s:ramp needs a parameter's name first, not %s", nodeLabel(node),
                          describeValue(lua, NAME));
    }
    checkNoComma(lua, NAME, SECONDS + lua_istable(lua, -1), "ramp");
    int param = checkParam(lua, node->type, NAME);
    Ramp ramp = {.from = patchParam(patch, node, param).number, .start = patchMoment(patch)};
    Error error;
    if (!readRamp(lua, paramInfo(node->type, param), &ramp, &error)) {
        return luaL_error(lua, "%s:ramp: %s", nodeLabel(node), error.text);
    }
    checkRoomForChange(lua);
    offerToHooks(lua, SELF, NAME, TO); /* as an assignment, which ends a pattern */
    Value value = ramp.length > 0.0 ? valueOfRamp(ramp) : (Value){ramp.to};
    patchSetParam(patch, node, param, value);
    valueRelease(value);
    return 0;
}
