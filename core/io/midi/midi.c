#include "core/io/midi/midi.h"

#include <rtmidi_c.h>
#include <stdatomic.h>
#include <string.h>

#include "core/base/array.h"
#include "core/base/clock.h"
#include "core/base/log.h"

enum { RING_MESSAGES = 1024, LONGEST_NAME = 256, OWN_PORT = -1 };

/* RtMidi's default stops at the first system that fails, so each is tried by name. */
static const enum RtMidiApi systems[] = {RTMIDI_API_LINUX_ALSA, RTMIDI_API_UNIX_JACK};

/* One port, with the ring that its own thread fills. */
typedef struct {
    RtMidiInPtr device;
    MidiMessage ring[RING_MESSAGES];
    atomic_uint written, read;
} Connection;

struct MidiInput {
    ARRAY(Connection *) connections;
};

/* On JACK's process thread, so it only stores. */
static void receive(double sinceLast, const unsigned char *bytes, size_t length, void *context) {
    (void)sinceLast;
    Connection *connection = context;
    unsigned written = connection->written;
    MidiMessage message = {.time = monotonicSeconds()};
    if (length <= sizeof message.bytes && written - connection->read < RING_MESSAGES) {
        memcpy(message.bytes, bytes, length);
        connection->ring[written % RING_MESSAGES] = message;
        connection->written = written + 1;
    }
}

/* After a failure the wrapper's `msg` points at freed memory, so only `ok` is ever read. */
static RtMidiInPtr createDevice(enum RtMidiApi system) {
    RtMidiInPtr device = rtmidi_in_create(system, "reelpatch", 1);
    if (!device->ok) {
        rtmidi_in_free(device);
        return NULL;
    }
    return device;
}

typedef struct {
    enum RtMidiApi system;
    int number;
    char name[LONGEST_NAME];
} Port;

typedef ARRAY(Port) PortArray;

static PortArray listPorts(void) {
    PortArray ports = {0};
    for (int i = 0; i < COUNT_OF(systems); i++) {
        RtMidiInPtr device = createDevice(systems[i]);
        if (!device) {
            continue;
        }
        for (unsigned number = 0, count = rtmidi_get_port_count(device); number < count; number++) {
            Port port = {systems[i], (int)number};
            int capacity = sizeof port.name;
            if (device->ok && rtmidi_get_port_name(device, number, port.name, &capacity) > 0) {
                ARRAY_PUSH(ports, port);
            }
        }
        rtmidi_in_free(device);
    }
    return ports;
}

void midiVisitPorts(void (*visit)(const char *name, const char *system, void *context),
                    void *context) {
    int realStderr = logMuteStderr();
    PortArray ports = listPorts();
    logRestoreStderr(realStderr);
    for (int i = 0; i < ports.count; i++) {
        visit(ports.items[i].name, rtmidi_api_display_name(ports.items[i].system), context);
    }
    ARRAY_FREE(ports);
}

static void connectTo(MidiInput *input, enum RtMidiApi system, int number) {
    RtMidiInPtr device = createDevice(system);
    if (!device) {
        return;
    }
    Connection *connection = allocate(sizeof *connection);
    connection->device = device;
    rtmidi_in_ignore_types(device, true, false, true); /* all but the clock's messages */
    rtmidi_in_set_callback(device, receive, connection);
    if (number == OWN_PORT) {
        rtmidi_open_virtual_port(device, "in");
    } else {
        rtmidi_open_port(device, (unsigned)number, "in");
    }
    if (device->ok) {
        ARRAY_PUSH(input->connections, connection);
    } else {
        rtmidi_in_free(device);
        free(connection);
    }
}

static void connectByName(MidiInput *input, PortArray ports, const char *name) {
    for (int i = 0; i < ports.count && input->connections.count == 0; i++) {
        if (strcasestr(ports.items[i].name, name)) {
            connectTo(input, ports.items[i].system, ports.items[i].number);
        }
    }
}

/* JACK usually repeats ALSA's ports, so only those of the first system are taken. */
static void connectToAll(MidiInput *input, PortArray ports) {
    for (int i = 0; i < COUNT_OF(systems); i++) {
        connectTo(input, systems[i], OWN_PORT);
    }
    for (int i = 0; i < ports.count && ports.items[i].system == ports.items[0].system; i++) {
        connectTo(input, ports.items[i].system, ports.items[i].number);
    }
}

MidiInput *midiOpen(const char *name, Error *error) {
    MidiInput *input = allocate(sizeof *input);
    int realStderr = logMuteStderr();
    PortArray ports = listPorts();
    if (name) {
        connectByName(input, ports, name);
    } else {
        connectToAll(input, ports);
    }
    logRestoreStderr(realStderr);
    ARRAY_FREE(ports);
    if (input->connections.count > 0) {
        return input;
    }
    midiClose(input);
    if (name) {
        errorSet(error, "there is no MIDI port '%s'; 'reelpatch devices' lists them", name);
    } else {
        errorSet(error, "there is no MIDI system: neither ALSA's sequencer nor JACK answers");
    }
    return NULL;
}

bool midiRead(MidiInput *input, MidiMessage *message) {
    for (int i = 0; i < input->connections.count; i++) {
        Connection *connection = input->connections.items[i];
        unsigned read = connection->read;
        if (read != connection->written) {
            *message = connection->ring[read % RING_MESSAGES];
            connection->read = read + 1;
            return true;
        }
    }
    return false;
}

void midiClose(MidiInput *input) {
    for (int i = 0; i < input->connections.count; i++) {
        RtMidiInPtr device = input->connections.items[i]->device;
        rtmidi_close_port(device);
        rtmidi_in_cancel_callback(device);
        rtmidi_in_free(device);
        free(input->connections.items[i]);
    }
    ARRAY_FREE(input->connections);
    free(input);
}
