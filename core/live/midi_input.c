#include "core/live/midi_input.h"

#include "core/base/hash.h"
#include "core/base/log.h"
#include "core/script/script.h"

/* How soon keys notice that their sounds have come, gone or changed. */
static const double REFRESH_SECONDS = 1.0;

typedef struct {
    Shared shared;
    MidiInput *input;
    MidiMessage message;
} Arrival;

static void post(const MidiInput *input, MidiOrderKind kind, MidiMessage message,
                 MidiRoutes *routes) {
    message.frame = input->session->rack->now;
    midiPlayerOrder(input->player, &input->session->engine->commands, kind, message, routes);
}

static void destroyLayout(void *object) {
    KeyLayout *layout = object;
    valueRelease(layout->sounds);
    release(layout->prepared);
}

static void compileNotes(MidiInput *input, const DeclaredRoute *declared, MidiRoutes *routes) {
    const Node *node = nodeCurrent(declared->node);
    const Keyboard *keyboard = node->type->keyboard;
    KeyLayout *layout = sharedCreate(sizeof *layout, destroyLayout);
    layout->root = declared->layout.root;
    layout->sounds = valueRetain(declared->layout.sounds);
    layout->isKit = declared->layout.isKit;
    if (keyboard->prepare) {
        Setup setup = nodeSetup(input->session->patch, node);
        Error error;
        layout->prepared = keyboard->prepare(&setup, layout, &error);
        if (!layout->prepared) {
            logWarning("%s cannot be played from MIDI: %s", nodeLabel(node), error.text);
            release(layout);
            return;
        }
        input->refreshAt =
            input->session->rack->now + (int64_t)(REFRESH_SECONDS * setup.host->sampleRate);
    }
    NoteRoute route = declared->notes;
    route.instance = retain(node->unit->instance);
    route.layout = layout;
    ARRAY_PUSH(routes->notes, route);
}

/* A module that is removed and brought back has a new instance. The table holds the old one, so the
 * two cannot have one address. */
static uint64_t digestOfModules(const MidiInput *input) {
    uint64_t digest = 0;
    for (int i = 0; i < input->routes.count; i++) {
        const Node *node = nodeCurrent(input->routes.items[i].node);
        digest = hashMix(digest + (uintptr_t)(node->unit ? node->unit->instance : NULL));
        for (int p = 0; input->routes.items[i].takesNotes && p < node->type->params.count; p++) {
            if (paramInfo(node->type, p)->structural) {
                digest = hashValue(digest, node->values[p]);
            }
        }
    }
    return digest;
}

static void compile(MidiInput *input) {
    MidiRoutes *routes = midiRoutesCreate();
    input->digest = digestOfModules(input);
    input->refreshAt = NEVER;
    for (int i = 0; i < input->routes.count; i++) {
        const DeclaredRoute *declared = &input->routes.items[i];
        const Unit *unit = nodeCurrent(declared->node)->unit;
        if (unit && declared->takesNotes) {
            compileNotes(input, declared, routes);
        } else if (unit) {
            ControlRoute route = declared->control;
            route.instance = retain(unit->instance);
            route.latest = NAN;
            ARRAY_PUSH(routes->controls, route);
        }
    }
    post(input, MIDI_ORDER_ROUTES, (MidiMessage){0}, routes);
}

static void keepTableFresh(MidiInput *input) {
    if (input->session->rack->now >= input->refreshAt || digestOfModules(input) != input->digest) {
        compile(input);
    }
}

static void forgetRoutes(MidiInput *input) {
    for (int i = 0; i < input->routes.count; i++) {
        release(input->routes.items[i].node);
        valueRelease(input->routes.items[i].layout.sounds);
    }
    ARRAY_FREE(input->routes);
}

void midiInputRoute(MidiInput *input, DeclaredRoutes routes) {
    forgetRoutes(input);
    input->routes = routes;
    compile(input);
}

void midiInputOrder(MidiInput *input, MidiOrderKind kind, MidiMessage message) {
    keepTableFresh(input);
    post(input, kind, message, NULL);
}

static bool tellLua(void *context, Error *error) {
    const Arrival *arrival = context;
    lua_State *lua = arrival->input->session->lua;
    if (midiType(arrival->message) == MIDI_CONTROL) {
        post(arrival->input, MIDI_ORDER_CAUGHT_UP, arrival->message, NULL);
    }
    lua_rawgeti(lua, LUA_REGISTRYINDEX, arrival->input->receiver);
    lua_pushinteger(lua, arrival->message.status);
    lua_pushinteger(lua, arrival->message.first);
    lua_pushinteger(lua, arrival->message.second);
    return scriptCall(lua, 3, NULL, error);
}

/* Lua hears each message the same, least time after it was played, so rhythm is kept there too. */
static void poll(void *context) {
    MidiInput *input = context;
    MidiPlayer *player = input->player;
    const Live *live = input->ports ? liveOf(input->session) : NULL;
    int delay = BLOCK_FRAMES;
    if (live) {
        player->timing.epoch = live->device->pump.epoch;
        player->timing.period = devicePeriod(live->device);
        delay = player->timing.period + liveLookahead(live);
    }
    keepTableFresh(input);
    for (const MidiMessage *message; (message = midiRingPeek(&player->heard));) {
        Arrival *arrival = sharedCreate(sizeof *arrival, NULL);
        arrival->input = input;
        arrival->message = *message;
        schedulerCallAt(&input->session->scheduler, message->frame + delay, tellLua, arrival);
        midiRingPop(&player->heard);
    }
}

static void closeInput(void *context) {
    MidiInput *input = context;
    if (input->ports) {
        midiPortsClose(input->ports);
    }
    forgetRoutes(input);
    release(input->player);
    free(input);
}

MidiInput *midiInputOpen(Session *session, const char *name, int number, int receiver) {
    MidiInput *input = allocate(sizeof *input);
    input->session = session;
    input->player = midiPlayerCreate(number, session->host.sampleRate);
    input->receiver = receiver;
    input->refreshAt = 0; /* the first table sets the player going */
    if (liveOf(session)) {
        input->ports = midiPortsOpen(input->player, name, session->engine);
    }
    sessionAddService(session, (Service){input, poll, closeInput});
    return input;
}
