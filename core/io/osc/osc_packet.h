/* Reads OSC packets. liblo parses each message; bundles are split here, because its own server
 * cannot be kept to one interface. Not for the audio thread. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

#include "core/base/array.h"
#include "core/base/shared.h"

enum { OSC_MAX_MESSAGE_BYTES = 4096, OSC_MAX_BUNDLE_DEPTH = 8 };

/* NTP time: seconds since 1900 in the upper half, and their fraction in the lower. */
typedef uint64_t OscTime;

enum { OSC_AT_ONCE = 1 };

typedef struct {
    struct sockaddr_storage address;
    socklen_t length;
} OscAddress;

/* An argument of any numeric type, true and false included, or text. The rest have neither. */
typedef struct {
    const char *text;
    double number;
    bool isNumber;
} OscArg;

typedef struct {
    Shared shared;
    char *path;
    OscTime time;
    OscAddress sender; /* filled in by whoever received it */
    void *parsed;      /* liblo's, which holds the texts */
    int argCount;
    OscArg args[];
} OscMessage;

typedef ARRAY(OscMessage *) OscMessages;

/* Appends the packet's messages, for the caller to release. If any part of it is malformed, appends
 * nothing and gives false. */
bool oscParse(const uint8_t *data, size_t size, OscMessages *messages);

/* Releases the messages from `first` on, and takes them off the list. */
void oscDiscard(OscMessages *messages, int first);
