#include "core/io/midi/alsa_ports.h"

#include <rtmidi_c.h>
#include <string.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/base/log.h"

enum { LONGEST_NAME = 256 };

typedef struct {
    RtMidiInPtr device;
    MidiLine *line;
    const MidiTiming *timing;
} Connection;

/* On a thread of RtMidi's. */
static void receive(double sinceLast, const unsigned char *bytes, size_t count, void *context) {
    (void)sinceLast;
    const Connection *connection = context;
    int64_t frame = midiFrameOfArrival(connection->timing, monotonicSeconds());
    midiLineWrite(connection->line, bytes, count, frame);
}

/* After a failure the wrapper's `msg` points at freed memory, so only `ok` is ever read. */
static RtMidiInPtr createDevice(void) {
    if (access("/dev/snd/seq", R_OK | W_OK) != 0) {
        return NULL;
    }
    int realStderr = logMuteStderr();
    RtMidiInPtr device = rtmidi_in_create(RTMIDI_API_LINUX_ALSA, "reelpatch", 1);
    logRestoreStderr(realStderr);
    if (!device->ok) {
        rtmidi_in_free(device);
        return NULL;
    }
    return device;
}

static bool nameOfPort(RtMidiInPtr device, unsigned number, char name[LONGEST_NAME]) {
    int capacity = LONGEST_NAME;
    return rtmidi_get_port_name(device, number, name, &capacity) > 0;
}

static PortNames listPorts(RtMidiInPtr device) {
    PortNames ports = {0};
    char name[LONGEST_NAME];
    for (unsigned i = 0, count = rtmidi_get_port_count(device); i < count; i++) {
        if (nameOfPort(device, i, name)) {
            ARRAY_PUSH(ports, copyText(name));
        }
    }
    return ports;
}

/* Numbers shift as ports come and go, so the name is looked up afresh. */
static bool openPort(RtMidiInPtr device, const char *port) {
    char name[LONGEST_NAME];
    for (unsigned i = 0, count = rtmidi_get_port_count(device); i < count; i++) {
        if (nameOfPort(device, i, name) && strcmp(name, port) == 0) {
            rtmidi_open_port(device, i, "in");
            return true;
        }
    }
    return false;
}

/* A link with no port's name offers one of our own. */
static bool connectPort(MidiLinks *links, MidiLink *link) {
    RtMidiInPtr device = createDevice();
    if (!device) {
        return false;
    }
    Connection *connection = allocate(sizeof *connection);
    *connection = (Connection){device, link->line, &links->wish->player->timing};
    rtmidi_in_ignore_types(device, true, false, true); /* all but the clock's messages */
    rtmidi_in_set_callback(device, receive, connection);
    if (!link->port) {
        rtmidi_open_virtual_port(device, "in");
    }
    if ((link->port && !openPort(device, link->port)) || !device->ok) {
        rtmidi_in_free(device);
        free(connection);
        return false;
    }
    link->handle = connection;
    return true;
}

static void disconnectPort(MidiLinks *links, const MidiLink *link) {
    (void)links;
    Connection *connection = link->handle;
    rtmidi_close_port(connection->device);
    rtmidi_in_cancel_callback(connection->device);
    rtmidi_in_free(connection->device);
    free(connection);
}

static bool start(AlsaPorts *alsa) {
    alsa->lister = createDevice();
    if (!alsa->lister) {
        return false;
    }
    alsa->links.connect = connectPort;
    alsa->links.disconnect = disconnectPort;
    alsa->own.line = alsa->links.wish->name ? NULL : midiPlayerTakeLine(alsa->links.wish->player);
    if (alsa->own.line) {
        connectPort(&alsa->links, &alsa->own);
    }
    return true;
}

int alsaPortsTend(AlsaPorts *alsa) {
    if (!alsa->lister && !start(alsa)) {
        return 0;
    }
    PortNames ports = listPorts(alsa->lister);
    midiLinksUpdate(&alsa->links, ports);
    return ports.count;
}

void alsaPortsClose(AlsaPorts *alsa) {
    midiLinksClose(&alsa->links);
    if (alsa->own.handle) {
        disconnectPort(&alsa->links, &alsa->own);
    }
    if (alsa->lister) {
        rtmidi_in_free(alsa->lister);
    }
}

void alsaVisitPorts(MidiPortVisitor visit, void *context) {
    RtMidiInPtr device = createDevice();
    if (device) {
        portNamesVisit(listPorts(device), "ALSA", visit, context);
        rtmidi_in_free(device);
    }
}
