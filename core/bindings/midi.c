/* Brings MIDI messages into logical time. scripts/lua/midi does the rest. */
#include "core/io/midi/midi.h"
#include "core/live/live.h"
#include "core/session/binding.h"

typedef struct {
    Live *live;
    MidiInput *input;
    int receiver; /* a reference to the Lua function */
} Listener;

typedef struct {
    Shared shared;
    lua_State *lua;
    int receiver;
    MidiMessage message;
} Arrival;

static bool deliver(void *context, Error *error) {
    const Arrival *arrival = context;
    lua_rawgeti(arrival->lua, LUA_REGISTRYINDEX, arrival->receiver);
    for (int i = 0; i < COUNT_OF(arrival->message.bytes); i++) {
        lua_pushinteger(arrival->lua, arrival->message.bytes[i]);
    }
    return scriptCall(arrival->lua, COUNT_OF(arrival->message.bytes), NULL, error);
}

/* Every message is delayed by the same, least time that is never late, so rhythm is kept. */
static void poll(void *context) {
    const Listener *listener = context;
    const Live *live = listener->live;
    const Device *device = live->device;
    double delay =
        device->latency * device->sampleRate + devicePeriod(device) + liveLookahead(live);
    MidiMessage message;
    while (midiRead(listener->input, &message)) {
        Arrival *arrival = sharedCreate(sizeof *arrival, NULL);
        arrival->lua = live->session->lua;
        arrival->receiver = listener->receiver;
        arrival->message = message;
        double frame = deviceFrameAt(device, message.time) + delay;
        schedulerCallAt(&live->session->scheduler, live->started ? llround(frame) : 0, deliver,
                        arrival);
    }
}

static void closeListener(void *context) {
    Listener *listener = context;
    midiClose(listener->input);
    free(listener);
}

/* host.listen_to_midi(name, receiver): true, or false and why not. Offline, nothing is opened. */
static int listenToMidi(lua_State *lua) {
    Session *session = sessionOf(lua);
    Live *live = liveOf(session);
    const char *name = luaL_optstring(lua, 1, NULL);
    Error error = {""};
    MidiInput *input = live ? midiOpen(name, &error) : NULL;
    if (input) {
        Listener *listener = allocate(sizeof *listener);
        lua_pushvalue(lua, 2);
        *listener = (Listener){live, input, luaL_ref(lua, LUA_REGISTRYINDEX)};
        sessionAddService(session, (Service){listener, poll, closeListener});
    }
    lua_pushboolean(lua, input || !live);
    lua_pushstring(lua, error.text);
    return 2;
}

static void openMidi(lua_State *lua) {
    static const luaL_Reg host[] = {{"listen_to_midi", listenToMidi}, {0}};
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding midiBinding = {openMidi};
