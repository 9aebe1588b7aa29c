#include "core/io/osc/osc_packet.h"

#include <lo/lo.h>
#include <string.h>

static const char BUNDLE_MARK[] = "#bundle";

enum { WORD_BYTES = 4, BUNDLE_HEADER_BYTES = sizeof BUNDLE_MARK + sizeof(OscTime) };

static uint64_t readBigEndian(const uint8_t *data, size_t bytes) {
    uint64_t value = 0;
    for (size_t i = 0; i < bytes; i++) {
        value = value << 8 | data[i];
    }
    return value;
}

static OscArg readArg(lo_type type, lo_arg *arg) {
    switch (type) {
    case LO_STRING:
    case LO_SYMBOL:
        return (OscArg){.text = (const char *)arg};
    case LO_TRUE:
    case LO_FALSE:
        return (OscArg){.number = type == LO_TRUE, .isNumber = true};
    default:
        return lo_is_numerical_type(type)
                   ? (OscArg){.number = (double)lo_hires_val(type, arg), .isNumber = true}
                   : (OscArg){0};
    }
}

static void destroyMessage(void *object) {
    OscMessage *message = object;
    lo_message_free(message->parsed);
    free(message->path);
}

static bool parseMessage(const uint8_t *data, size_t size, OscTime time, OscMessages *messages) {
    if (data[0] != '/' || size > OSC_MAX_MESSAGE_BYTES) {
        return false;
    }
    lo_message parsed = lo_message_deserialise((void *)data, size, NULL);
    if (!parsed) {
        return false;
    }
    int count = lo_message_get_argc(parsed);
    OscMessage *message =
        sharedCreate(sizeof *message + (size_t)count * sizeof(OscArg), destroyMessage);
    message->path = copyText((const char *)data);
    message->time = time;
    message->parsed = parsed;
    message->argCount = count;
    for (int i = 0; i < count; i++) {
        lo_type type = (lo_type)lo_message_get_types(parsed)[i];
        message->args[i] = readArg(type, lo_message_get_argv(parsed)[i]);
    }
    ARRAY_PUSH(*messages, message);
    return true;
}

/* A bundle that says "at once" keeps the time of the bundle around it. */
static bool parseElement(const uint8_t *data, size_t size, OscTime time, int depth,
                         OscMessages *messages) {
    if (size == 0 || size % WORD_BYTES != 0) {
        return false;
    }
    if (size < BUNDLE_HEADER_BYTES || memcmp(data, BUNDLE_MARK, sizeof BUNDLE_MARK) != 0) {
        return parseMessage(data, size, time, messages);
    }
    if (depth == OSC_MAX_BUNDLE_DEPTH) {
        return false;
    }
    OscTime own = readBigEndian(data + sizeof BUNDLE_MARK, sizeof own);
    time = own > OSC_AT_ONCE ? own : time;
    for (size_t at = BUNDLE_HEADER_BYTES; at < size;) {
        size_t length = readBigEndian(data + at, WORD_BYTES);
        at += WORD_BYTES;
        if (length > size - at || !parseElement(data + at, length, time, depth + 1, messages)) {
            return false;
        }
        at += length;
    }
    return true;
}

bool oscParse(const uint8_t *data, size_t size, OscMessages *messages) {
    int first = messages->count;
    bool parsed = parseElement(data, size, OSC_AT_ONCE, 0, messages);
    if (!parsed) {
        oscDiscard(messages, first);
    }
    return parsed;
}

void oscDiscard(OscMessages *messages, int first) {
    while (messages->count > first) {
        release(messages->items[--messages->count]);
    }
}
