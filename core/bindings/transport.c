/* `transport`. */
#include "core/base/suggest.h"
#include "core/bindings/convert.h"
#include "core/session/binding.h"

static const char TRANSPORT[] = "transport";
static const double BPM_PER_CPS = 240.0; /* a cycle is a bar of four beats */
static const double SHORTEST_LOOP_BEATS = 0.01;
static const double FINEST_QUANTIZE = 1e-6; /* any less is as good as none */

static const ParamInfo bpmInfo = {"bpm", .max = MAX_BPM};
static const ParamInfo cpsInfo = {"cps", .max = MAX_BPM / 240.0};
static const ParamInfo quantizeInfo = {"quantize", .unit = "beats", .max = 1024};
static const ParamInfo beatInfo = {"the position", .unit = "beats", .max = 1e9};

static int change(lua_State *lua, TransportChange what) {
    patchChangeTransport(sessionOf(lua)->patch, what);
    return 0;
}

/* transport.seek(4) means as much as transport:seek(4). */
static void dropSelf(lua_State *lua) {
    if (luaL_testudata(lua, 1, TRANSPORT)) {
        lua_remove(lua, 1);
    }
}

static int play(lua_State *lua) {
    return change(lua, (TransportChange){CHANGE_PLAY});
}

static int pauseTransport(lua_State *lua) {
    return change(lua, (TransportChange){CHANGE_PAUSE});
}

static int stop(lua_State *lua) {
    return change(lua, (TransportChange){CHANGE_STOP});
}

static int seek(lua_State *lua) {
    dropSelf(lua);
    checkNoComma(lua, 1, 1, "transport:seek");
    double beat = checkNumber(lua, 1, "transport:seek", &beatInfo);
    return change(lua, (TransportChange){CHANGE_SEEK, beat});
}

static int loop(lua_State *lua) {
    dropSelf(lua);
    if (!lua_toboolean(lua, 1) && lua_isnoneornil(lua, 2)) {
        return change(lua, (TransportChange){CHANGE_LOOP});
    }
    checkNoComma(lua, 1, 2, "transport:loop");
    double from = checkNumber(lua, 1, "transport:loop", &beatInfo);
    double to = checkNumber(lua, 2, "transport:loop", &beatInfo);
    if (to - from < SHORTEST_LOOP_BEATS) {
        return luaL_error(lua,
                          "transport:loop: the end (%f) must be at least %f beats after the "
                          "start (%f)",
                          to, SHORTEST_LOOP_BEATS, from);
    }
    return change(lua, (TransportChange){CHANGE_LOOP, from, to});
}

static const luaL_Reg methods[] = {
    {"play", play}, {"pause", pauseTransport}, {"stop", stop}, {"seek", seek}, {"loop", loop}, {0},
};

enum { BPM, CPS, BEATS, SECONDS, PLAYING, QUANTIZE, FIELD_COUNT };

static const char *const fields[] = {"bpm", "cps", "beats", "seconds", "playing", "quantize"};

/* A field, or FIELD_COUNT plus a method. */
static int checkMember(lua_State *lua) {
    const char *name = luaL_checkstring(lua, 2);
    Suggestion suggestion = {.wrong = name};
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < FIELD_COUNT + COUNT_OF(methods) - 1; i++) {
            const char *member = i < FIELD_COUNT ? fields[i] : methods[i - FIELD_COUNT].name;
            if (pass > 0) {
                suggestionOffer(&suggestion, member);
            } else if (strcmp(member, name) == 0) {
                return i;
            }
        }
    }
    return luaL_error(lua, "transport has no '%s'%s", name, suggestionHint(&suggestion));
}

static int get(lua_State *lua) {
    int member = checkMember(lua);
    TransportState state = patchTransport(sessionOf(lua)->patch);
    const double numbers[] = {
        [BPM] = state.bpm,
        [CPS] = state.bpm / BPM_PER_CPS,
        [BEATS] = state.songPositionBeats,
        [SECONDS] = state.songPositionSeconds,
        [QUANTIZE] = sessionOf(lua)->patch->quantize,
    };
    if (member >= FIELD_COUNT) {
        lua_pushcfunction(lua, methods[member - FIELD_COUNT].func);
    } else if (member == PLAYING) {
        lua_pushboolean(lua, state.playing);
    } else {
        pushNumber(lua, numbers[member]);
    }
    return 1;
}

static int set(lua_State *lua) {
    int member = checkMember(lua);
    if (member == QUANTIZE) {
        double beats = checkNumber(lua, 3, TRANSPORT, &quantizeInfo);
        patchSetQuantize(sessionOf(lua)->patch, beats < FINEST_QUANTIZE ? 0.0 : beats);
        return 0;
    }
    if (member != BPM && member != CPS) {
        return luaL_error(lua, "transport.%s cannot be set; use :play(), :pause() or :seek(beats)",
                          lua_tostring(lua, 2));
    }
    double bpm = member == BPM ? checkNumber(lua, 3, TRANSPORT, &bpmInfo)
                               : checkNumber(lua, 3, TRANSPORT, &cpsInfo) * BPM_PER_CPS;
    return change(lua, (TransportChange){CHANGE_TEMPO, bpm});
}

static int show(lua_State *lua) {
    TransportState state = patchTransport(sessionOf(lua)->patch);
    char *text =
        formatText("transport: %s at beat %.2f, %g BPM", state.playing ? "playing" : "still",
                   state.songPositionBeats, state.bpm);
    lua_pushstring(lua, text);
    free(text);
    return 1;
}

static void openTransport(lua_State *lua) {
    static const luaL_Reg metamethods[] = {
        {"__index", get}, {"__newindex", set}, {"__tostring", show}, {0}};
    defineMetatable(lua, TRANSPORT, metamethods);
    lua_newuserdatauv(lua, 0, 0);
    luaL_setmetatable(lua, TRANSPORT);
    lua_setfield(lua, API_TABLE, TRANSPORT);
}

const Binding transportBinding = {openTransport};
