#include "core/live/dirt_listener.h"

#include <string.h>

#include "core/base/clock.h"
#include "core/base/log.h"
#include "core/graph/contract/descriptor.h"
#include "core/io/osc/dirt_follow.h"
#include "core/io/osc/osc_clock.h"
#include "core/live/status_counts.h"
#include "core/sample/sample.h"
#include "core/script/script.h"

enum { MAX_SCHEDULED = 50000 };

/* SuperDirt's rule for a sender whose clock is wrong. */
static const double FARTHEST_SECONDS = 42.0;
static const double INSTEAD_SECONDS = 0.2;

/* A message that comes this early is on time on any device. Tidal's come 0.1 s early or more. */
static const double LEAST_NOTICE_SECONDS = 0.075;

typedef struct {
    Live *live;
    OscInbox *inbox; /* NULL while it is closed */
    char *host;
    int askedPort;
    Node *sampler; /* NULL once it has been stopped */
    bool follows;

    OscClock clock;
    Follower follower;
    int scheduled;

    OscCounts counts;
    atomic_uint played, late;
    bool warnedOfLate, warnedOfMalformed, warnedOfDropped;
} Listener;

/* A message that waits for its frame. */
typedef struct {
    Shared shared;
    Listener *listener;
    OscMessage *message;
    double frame;
} Scheduled;

static void destroyScheduled(void *object) {
    release(((Scheduled *)object)->message);
}

static Node *samplerOf(const Listener *listener) {
    Node *sampler = listener->sampler ? nodeCurrent(listener->sampler) : NULL;
    return sampler && sampler->alive ? sampler : NULL;
}

static bool call(const Listener *listener, const char *method, Request request, Error *error) {
    Node *sampler = samplerOf(listener);
    return !sampler || patchCall(listener->live->session->patch, sampler,
                                 findMethod(sampler->type, method), request, error);
}

static bool callWithFields(const Listener *listener, const char *method, const OscMessage *message,
                           Error *error) {
    Field fields[DIRT_MAX_FIELDS];
    Request request = {.fields = fields, .fieldCount = dirtFields(message, fields)};
    return call(listener, method, request, error);
}

static bool setBuses(const Listener *listener, const OscMessage *message, Error *error) {
    bool done = true;
    for (int i = 0; done && i < message->argCount; i += 2) {
        Value args[] = {{floor(message->args[i].number)}, {message->args[i + 1].number}};
        done = call(listener, "set_bus", (Request){.args = args}, error);
    }
    return done;
}

static void follow(Listener *listener, const Scheduled *event) {
    Session *session = listener->live->session;
    TransportState transport = patchTransport(session->patch);
    double secondsLate = ((double)session->rack->now - event->frame) / transport.sampleRate;
    Corrections corrections =
        followerCorrect(&listener->follower, &transport, dirtPosition(event->message), secondsLate);
    for (int i = 0; i < corrections.count; i++) {
        patchChangeTransport(session->patch, corrections.items[i]);
    }
}

static bool perform(void *context, Error *error) {
    const Scheduled *event = context;
    Listener *listener = event->listener;
    listener->scheduled--;
    if (dirtKindOf(event->message) == DIRT_SET_BUSES) {
        return setBuses(listener, event->message, error);
    }
    if (listener->sampler && listener->follows) {
        follow(listener, event);
    }
    listener->played++;
    return callWithFields(listener, "play", event->message, error);
}

/* Loads the sound while there is time. If that fails, playing it will say so. */
static bool expect(void *context, Error *error) {
    const Scheduled *event = context;
    callWithFields(event->listener, "expect", event->message, error);
    return true;
}

/* Events are heard at their time tags, or, on a device whose buffers are too long for that, all
 * later by the same amount. */
static void readClock(Listener *listener) {
    const Device *device = listener->live->device;
    double rate = device->sampleRate;
    double needed = device->latency * rate + devicePeriod(device) + liveLookahead(listener->live);
    double delay = fmax(needed - LEAST_NOTICE_SECONDS * rate, 0.0);
    double frame = deviceFrameAt(device, monotonicSeconds()) + delay;
    oscClockFollow(&listener->clock, oscTimeNow(), frame, rate);
}

/* The frame may be past. */
static double frameOf(const Listener *listener, const OscMessage *message, double lag) {
    const Session *session = listener->live->session;
    double rate = session->host.sampleRate;
    double now = (double)session->rack->now;
    double tagged =
        message->time == OSC_AT_ONCE ? now : oscClockFrame(&listener->clock, message->time, rate);
    double frame = tagged + lag * rate;
    return frame > now + FARTHEST_SECONDS * rate ? now + INSTEAD_SECONDS * rate : frame;
}

static void schedule(Listener *listener, OscMessage *message, DirtKind kind) {
    if (listener->scheduled == MAX_SCHEDULED) {
        listener->counts.dropped++;
        return;
    }
    Session *session = listener->live->session;
    Scheduled *event = sharedCreate(sizeof *event, destroyScheduled);
    event->listener = listener;
    event->message = retain(message);
    event->frame = frameOf(listener, message, kind == DIRT_PLAY ? dirtLag(message) : 0.0);
    int64_t frame = llround(fmax(event->frame, -1.0));
    if (kind == DIRT_PLAY && frame > session->rack->now) {
        schedulerCallAt(&session->scheduler, session->rack->now, expect, retain(event));
    }
    listener->late += kind == DIRT_PLAY && frame < session->rack->now;
    listener->scheduled++;
    schedulerCallAt(&session->scheduler, frame, perform, event);
}

static void handle(Listener *listener, OscMessage *message) {
    DirtKind kind = dirtKindOf(message);
    if (kind == DIRT_PLAY || kind == DIRT_SET_BUSES) {
        schedule(listener, message, kind);
    } else if (kind == DIRT_HANDSHAKE || kind == DIRT_HELLO) {
        dirtAnswer(listener->inbox, message, listener->host);
    } else if (kind == DIRT_MALFORMED) {
        listener->counts.malformed++;
    }
}

static void warnOnce(bool *warned, unsigned count, const char *text) {
    if (count > 0 && !*warned) {
        *warned = true;
        logWarning("%s; status() counts them", text);
    }
}

static void closeInbox(Listener *listener) {
    oscInboxClose(listener->inbox);
    listener->inbox = NULL;
}

static void pollListener(void *context) {
    Listener *listener = context;
    if (!listener->sampler) {
        closeInbox(listener);
    }
    if (!listener->inbox || !listener->live->started) {
        return;
    }
    OscMessages messages = oscInboxTake(listener->inbox);
    if (messages.count > 0) {
        readClock(listener);
    }
    for (int i = 0; i < messages.count; i++) {
        handle(listener, messages.items[i]);
    }
    oscDiscard(&messages, 0);
    ARRAY_FREE(messages);
    warnOnce(&listener->warnedOfLate, listener->late,
             "an OSC event came late and was played at once: give the sender more latency");
    warnOnce(&listener->warnedOfMalformed, listener->counts.malformed,
             "a malformed or oversized OSC packet was dropped");
    warnOnce(&listener->warnedOfDropped, listener->counts.dropped,
             "OSC is coming faster than the limit, and packets are being dropped");
}

static void destroyListener(void *context) {
    Listener *listener = context;
    closeInbox(listener);
    if (listener->host) {
        unsigned lateReads = sampleLateReads();
        char *disk = lateReads ? formatText(", %u late disk reads", lateReads) : copyText("");
        logMessage("OSC: %u events, %u late, %u malformed, %u dropped%s", listener->played,
                   listener->late, listener->counts.malformed, listener->counts.dropped, disk);
        free(disk);
    }
    release(listener->sampler);
    free(listener->host);
    free(listener);
}

/* A session has one, which outlasts its socket since scheduled messages point at it. */
static Listener *listenerOf(Live *live) {
    Session *session = live->session;
    for (int i = 0; i < session->services.count; i++) {
        if (session->services.items[i].poll == pollListener) {
            return session->services.items[i].context;
        }
    }
    Listener *listener = allocate(sizeof *listener);
    listener->live = live;
    sessionAddService(session, (Service){listener, pollListener, destroyListener});
    statusAddCount(session, "osc_events", &listener->played);
    statusAddCount(session, "osc_late", &listener->late);
    statusAddCount(session, "osc_malformed", &listener->counts.malformed);
    statusAddCount(session, "osc_dropped", &listener->counts.dropped);
    return listener;
}

static bool listensAt(const Listener *listener, DirtRoute route) {
    return listener->inbox && strcmp(listener->host, route.host) == 0 &&
           (route.port == listener->askedPort || route.port == oscInboxPort(listener->inbox));
}

/* The old socket goes first, as the new one may need its ports. */
static bool reopen(Listener *listener, DirtRoute route, Error *error) {
    closeInbox(listener);
    listener->inbox = oscInboxOpen(route.host, route.port, DIRT_BUS_PORT, &listener->counts, error);
    if (!listener->inbox) {
        return false;
    }
    free(listener->host);
    listener->host = copyText(route.host);
    listener->askedPort = route.port;
    logMessage("listening for Tidal on %s port %d; port %d, for its control buses, is %s",
               route.host, oscInboxPort(listener->inbox), DIRT_BUS_PORT,
               oscInboxHasSidePort(listener->inbox) ? "open too" : "taken");
    return true;
}

int dirtListen(Live *live, DirtRoute route, Error *error) {
    Listener *listener = listenerOf(live);
    if (!listensAt(listener, route) && !reopen(listener, route, error)) {
        return 0;
    }
    release(listener->sampler);
    listener->sampler = retain(route.sampler);
    listener->follows = route.follows;
    return oscInboxPort(listener->inbox);
}

void dirtStop(Live *live) {
    Listener *listener = listenerOf(live);
    release(listener->sampler);
    listener->sampler = NULL;
}

bool dirtServe(Session *session, const char *host, int port, Error *error) {
    lua_State *lua = session->lua;
    scriptPushHostFunction(lua, "dirt_serve");
    lua_pushstring(lua, host);
    lua_pushinteger(lua, port);
    transactionBegin(&session->transaction, ORIGIN_LIBRARY, EDIT_BY_CALLBACK);
    if (!scriptCall(lua, 2, NULL, error)) {
        transactionRollback(&session->transaction);
        return false;
    }
    return transactionCommit(&session->transaction, NULL, error);
}
