#include "core/io/osc/osc_dirt.h"

#include <lo/lo.h>
#include <string.h>

static const struct {
    const char *path;
    DirtKind kind;
} addresses[] = {
    {"/dirt/play", DIRT_PLAY},           {"/play2", DIRT_PLAY},
    {"/c_set", DIRT_SET_BUSES},          {"/dirt/setControlBus", DIRT_SET_BUSES},
    {"/dirt/handshake", DIRT_HANDSHAKE}, {"/dirt/hello", DIRT_HELLO},
};

static bool isFiniteNumber(const OscArg *arg) {
    return arg->isNumber && isfinite(arg->number);
}

static bool isPair(DirtKind kind, const OscArg *first, const OscArg *second) {
    if (kind == DIRT_PLAY) {
        return first->text != NULL;
    }
    bool isBus = first->isNumber && first->number >= 0 && first->number < DIRT_BUSES;
    return isBus && isFiniteNumber(second);
}

static bool holdsPairs(const OscMessage *message, DirtKind kind) {
    bool holds = message->argCount % 2 == 0 && message->argCount / 2 < DIRT_MAX_FIELDS;
    for (int i = 0; holds && i < message->argCount; i += 2) {
        holds = isPair(kind, &message->args[i], &message->args[i + 1]);
    }
    return holds;
}

DirtKind dirtKindOf(const OscMessage *message) {
    for (int i = 0; i < COUNT_OF(addresses); i++) {
        if (strcmp(message->path, addresses[i].path) == 0) {
            DirtKind kind = addresses[i].kind;
            bool takesPairs = kind == DIRT_PLAY || kind == DIRT_SET_BUSES;
            return !takesPairs || holdsPairs(message, kind) ? kind : DIRT_MALFORMED;
        }
    }
    return DIRT_UNKNOWN;
}

int dirtFields(const OscMessage *message, Field fields[DIRT_MAX_FIELDS]) {
    int count = 0;
    /* Tells the Sampler to read `s` as SuperDirt does, without splitting it at a colon. */
    fields[count++] = (Field){"_osc", .number = 1};
    for (int i = 0; i < message->argCount; i += 2) {
        const OscArg *value = &message->args[i + 1];
        if (value->text || value->isNumber) {
            fields[count++] = (Field){message->args[i].text, value->text, value->number};
        }
    }
    return count;
}

static const OscArg *findValue(const OscMessage *message, const char *key) {
    for (int i = 0; i < message->argCount; i += 2) {
        if (strcmp(message->args[i].text, key) == 0) {
            return &message->args[i + 1];
        }
    }
    return NULL;
}

static double numberOr(const OscMessage *message, const char *key, double fallback) {
    const OscArg *value = findValue(message, key);
    return value && isFiniteNumber(value) ? value->number : fallback;
}

double dirtLag(const OscMessage *message) {
    return numberOr(message, "lag", 0.0);
}

/* Sardine's cps and cycle mean something else. It is known by sending no delta. */
DirtPosition dirtPosition(const OscMessage *message) {
    double cps = numberOr(message, "cps", 0.0);
    double cycle = numberOr(message, "cycle", NAN);
    double secondsMoved = numberOr(message, "nudge", 0.0) + dirtLag(message);
    return (DirtPosition){
        .cps = cps,
        .cycle = cycle + secondsMoved * cps,
        .isKnown = cps > 0.0 && !isnan(cycle) && findValue(message, "delta"),
        .isFromSlot = findValue(message, "_id_") != NULL,
    };
}

/* Tidal 1.7 translates a bus's number through this list in one place and not in another, so each
 * must be its own index. */
static void describeServer(lo_message reply, const char *host, int port) {
    lo_message_add_string(reply, "&serverHostname");
    lo_message_add_string(reply, host);
    lo_message_add_string(reply, "&serverPort");
    lo_message_add_int32(reply, port);
    lo_message_add_string(reply, "&controlBusIndices");
    for (int bus = 0; bus < DIRT_BUSES; bus++) {
        lo_message_add_int32(reply, bus);
    }
}

void dirtAnswer(OscInbox *inbox, const OscMessage *message, const char *host) {
    lo_message reply = lo_message_new();
    bool isHandshake = dirtKindOf(message) == DIRT_HANDSHAKE;
    if (isHandshake) {
        describeServer(reply, host, oscInboxPort(inbox));
    }
    oscInboxReply(inbox, &message->sender,
                  isHandshake ? "/dirt/handshake/reply" : "/dirt/hello/reply", reply);
}
