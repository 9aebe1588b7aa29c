/* MIDI inputs for scripts/lua/midi, which has checked all that it hands over. */
#include "core/bindings/convert.h"
#include "core/bindings/module_handle.h"
#include "core/live/midi_input.h"
#include "core/session/binding.h"

static MidiInput *inputAt(lua_State *lua, int index) {
    luaL_checktype(lua, index, LUA_TLIGHTUSERDATA);
    return lua_touserdata(lua, index);
}

/* host.open_midi(name, number, receiver). Offline, no port is opened. */
static int openInput(lua_State *lua) {
    const char *name = luaL_optstring(lua, 1, NULL);
    int number = (int)luaL_checkinteger(lua, 2);
    lua_pushvalue(lua, 3);
    int receiver = luaL_ref(lua, LUA_REGISTRYINDEX);
    lua_pushlightuserdata(lua, midiInputOpen(sessionOf(lua), name, number, receiver));
    return 1;
}

/* These read the table on top of the stack, and leave the stack as it was. */

static double numberField(lua_State *lua, const char *key, double absent) {
    double number = lua_getfield(lua, -1, key) == LUA_TNUMBER ? lua_tonumber(lua, -1) : absent;
    lua_pop(lua, 1);
    return number;
}

static Value readSounds(lua_State *lua) {
    Value sounds = UNSET_VALUE;
    if (lua_getfield(lua, -1, "sounds") == LUA_TTABLE) {
        const char *names[KEY_COUNT];
        for (int key = 0; key < KEY_COUNT; key++) {
            names[key] = lua_rawgeti(lua, -1, key) == LUA_TSTRING ? lua_tostring(lua, -1) : "";
            lua_pop(lua, 1);
        }
        sounds = valueOfTexts(names, KEY_COUNT);
    }
    lua_pop(lua, 1);
    return sounds;
}

static void readNotes(lua_State *lua, DeclaredRoute *route) {
    route->notes.bendRange = numberField(lua, "bend", 0);
    route->layout.root = numberField(lua, "root", NAN);
    route->layout.sounds = readSounds(lua);
    lua_getfield(lua, -1, "is_kit");
    route->layout.isKit = lua_toboolean(lua, -1);
    lua_pop(lua, 1);
}

/* False for a parameter that the audio thread cannot set by itself. */
static bool readControl(lua_State *lua, const ModuleType *type, ControlRoute *control) {
    control->controller = (int)numberField(lua, "controller", 0);
    lua_getfield(lua, -1, "parameter");
    control->param = findParam(type, lua_tostring(lua, -1));
    lua_getfield(lua, -2, "numbers");
    for (int value = 0; value < MIDI_VALUES; value++) {
        lua_rawgeti(lua, -1, value);
        control->values[value] = lua_tonumber(lua, -1);
        lua_pop(lua, 1);
    }
    lua_pop(lua, 2);
    return !paramInfo(type, control->param)->structural;
}

/* host.route_midi(input, routes) */
static int route(lua_State *lua) {
    MidiInput *input = inputAt(lua, 1);
    DeclaredRoutes routes = {0};
    for (int i = 1; lua_rawgeti(lua, 2, i) == LUA_TTABLE; i++, lua_pop(lua, 1)) {
        lua_getfield(lua, -1, "module");
        DeclaredRoute declared = {toNode(lua, -1)};
        lua_pop(lua, 1);
        declared.notes.channel = declared.control.channel = (int)numberField(lua, "channel", 0) - 1;
        declared.takesNotes = isnan(numberField(lua, "controller", NAN));
        if (declared.takesNotes) {
            readNotes(lua, &declared);
        }
        if (declared.takesNotes || readControl(lua, declared.node->type, &declared.control)) {
            retain(declared.node);
            ARRAY_PUSH(routes, declared);
        }
    }
    midiInputRoute(input, routes);
    return 0;
}

/* host.feed_midi(input, status, first, second) */
static int feed(lua_State *lua) {
    MidiMessage message = {
        .status = (uint8_t)luaL_checkinteger(lua, 2),
        .first = (uint8_t)(luaL_checkinteger(lua, 3) & MIDI_HIGHEST),
        .second = (uint8_t)(luaL_checkinteger(lua, 4) & MIDI_HIGHEST),
    };
    midiInputOrder(inputAt(lua, 1), MIDI_ORDER_FEED, message);
    return 0;
}

static int panic(lua_State *lua) {
    midiInputOrder(inputAt(lua, 1), MIDI_ORDER_PANIC, (MidiMessage){0});
    return 0;
}

/* host.keyboard_of(module): whether keys can play it, and whether they need sounds. */
static int keyboardOf(lua_State *lua) {
    const Node *node = toNode(lua, 1);
    const Keyboard *keyboard = node ? node->type->keyboard : NULL;
    lua_pushboolean(lua, keyboard != NULL);
    lua_pushboolean(lua, keyboard && keyboard->needsSounds);
    return 2;
}

/* host.follow(module, name, value): an assignment that the audio thread has had from a route. It
 * is not told again, as it may have a newer value by now. */
static int follow(lua_State *lua) {
    Node *node = checkLiveNode(lua, 1, "map");
    int param = checkParam(lua, node->type, 2);
    Value value;
    Error error;
    offerToHooks(lua, 1, 2, 3);
    if (!toValue(lua, 3, paramInfo(node->type, param), &value, &error)) {
        return scriptRaise(lua, &error);
    }
    if (paramInfo(node->type, param)->structural) {
        patchSetParam(sessionOf(lua)->patch, node, param, value);
    } else {
        valueRelease(node->values[param]);
        valueRelease(node->unit->params[param]);
        node->values[param] = node->unit->params[param] = value;
    }
    return 0;
}

static void openMidi(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"open_midi", openInput},
        {"route_midi", route},
        {"feed_midi", feed},
        {"panic_midi", panic},
        {"keyboard_of", keyboardOf},
        {"follow", follow},
        {0},
    };
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding midiBinding = {openMidi};
