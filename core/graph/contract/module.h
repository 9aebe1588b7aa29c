/* The module contract: a constant descriptor and a few callbacks.
 *
 * The descriptor is the one source of a module's Lua constructor, range checks, help, completion
 * and reference page. The host owns the state, keeps it across edits, sums cables, smooths and
 * modulates parameters, splits blocks at events, bypasses, and catches non-finite output.
 *
 * [audio] callbacks never allocate, free, lock, block, print, touch a file or run Lua.
 * [control] callbacks run on the Lua thread while the audio thread plays on. */
#pragma once

#include <stddef.h>

#include "core/base/error.h"
#include "core/base/memory.h"
#include "core/graph/contract/block.h"
#include "core/graph/contract/field.h"
#include "core/graph/contract/transport.h"

enum {
    MAX_PORTS = 32,
    MAX_PARAMS = 1023,
    MAX_ARGS = 8,
    MAX_LIST_LENGTH = 1024,
    BATCH_LANES = 16,
    POSITION_FRAME_BYTES = 64,
    CHANNELS_OF_DEVICE = -1,
};

/* Fills a descriptor's list from an array: `.params = LIST_OF(params)`. */
#define LIST_OF(array)                                                                             \
    { (array), COUNT_OF(array) }

/* What the program around the graph offers to [control] callbacks. */
typedef struct Host {
    double sampleRate;
    int channels, inputChannels; /* of the device or the rendered file */
    bool offline;                /* nobody listens, so waiting beats dropping out */
    bool dryRun;    /* the patch is only being checked: create no file and open no port */
    bool limits;    /* the master limiter is on */
    bool overwrite; /* a take may replace a file without being asked to */
    bool recovers;  /* the call is crash recovery's, which keeps only what happens to be there */
    uint64_t seed;
    struct SoundLibrary *sounds;

    /* The path to write for a file name from the patch, for the caller to free; or NULL if the
     * sandbox refuses. An existing file is refused unless `replace` is asked and allowed. */
    char *(*pathToWrite)(struct Host *host, const char *name, bool replace, Error *error);
} Host;

typedef enum {
    PORT_SIGNAL,
    PORT_POSITION, /* a playhead: POSITION_FRAME_BYTES a frame, one cable an input, never faded */
} PortKind;

typedef struct {
    const char *name, *doc;
    PortKind kind;
    int channels; /* fixed, or 0: an input follows its widest cable, an output the module */
    bool stepped; /* an output that jumps from value to value by nature, as notes and gates do */
} PortInfo;

typedef enum {
    PARAM_CONTINUOUS, /* also an input: knob + signal × amount, clamped */
    PARAM_NUMBER,
    PARAM_INTEGER,
    PARAM_SWITCH,
    PARAM_CHOICE,
    PARAM_TEXT,
    PARAM_TEXT_LIST,   /* one text counts as a list of one */
    PARAM_NUMBER_LIST, /* each within min and max */
} ParamKind;

/* Describes a parameter, or an argument of a method. */
typedef struct {
    const char *name, *doc;
    ParamKind kind;
    const char *unit;
    double min, max, initial;
    const char *const *choices; /* ends in NULL */
    bool optional;              /* starts unset, and nil unsets it; text and lists always may be */
    bool instant;               /* continuous, but the knob jumps: for positions */
    bool structural;            /* a change calls `prepare` and `outputChannels` again */

    /* [control] Turns text into a new reference to a shared object, or gives NULL. */
    void *(*load)(Host *host, const ValueData *data, Error *error);

    /* [control] A reload sees no difference if `load` gives the same object again. Where it makes
     * a new one each time, this gives a digest of what that holds. */
    uint64_t (*fingerprint)(const void *loaded);
} ParamInfo;

/* The module as the patch describes it, for [control] callbacks. */
typedef struct {
    Host *host;
    const struct ModuleType *type;
    const char *name;
    const Value *params;
    void *resource; /* the latest from `prepare`, or NULL */

    /* A place for one shared object, such as a cache, that no other thread sees and no failed edit
     * takes back. Unlike the resource it is there for a module's very first method call. It may be
     * emptied between edits, and `service` has none. */
    void **notes;
} Setup;

/* One entry of a table of free keys, from Lua or from OSC. */
typedef struct {
    const char *name;
    const char *text; /* NULL for a number */
    double number;
} Field;

/* A method call while it is being prepared. */
typedef struct {
    const Value *args;
    const Field *fields;
    int fieldCount;
    void *payload;   /* result: a shared object for the Event, whose reference the host takes */
    bool toSiblings; /* result: every other module of this type hears the event too */
    bool dropped;    /* result: there is nothing to tell the audio thread */
} Request;

typedef enum {
    METHOD_ACTION,
    METHOD_KNOB,    /* sets the parameter that is its one arg, unless the queue is full */
    METHOD_SETTING, /* fills a slot, which reloads compare and save() writes out */
    METHOD_ERASER,  /* empties the slot that its arguments name */
} MethodRole;

typedef struct {
    const char *name, *doc;
    struct {
        const ParamInfo *items;
        int count;
    } args;
    int options;      /* how many of the last args go by name in a closing table, or default */
    bool takesFields; /* in place of args, one table of free keys */
    MethodRole role;
    int eraser; /* of a setting: the method whose args, the first of this one's, name the slot */

    /* Of an action: the names of other methods, or NULL. */
    const char *letGoBy;  /* ends what this one holds, given the first of the same args */
    const char *undoneBy; /* takes it back for undo(), without args; its own undoneBy redoes it */
    bool letsGoOfAll;

    /* [control] Optional checks and loading. The edit may yet fail, so it changes no sound. */
    bool (*prepare)(const Setup *setup, Request *request, Error *error);

    /* [control] With takesFields: the keys that it knows, in the reference's order, then NULL. */
    const FieldInfo *const *(*listFields)(void);
} MethodInfo;

typedef struct {
    const char *name, *doc, *unit;
    bool isSwitch; /* Lua reads true or false */
    bool isBitSet; /* Lua reads a list of the bits that are set in it, which count from 0 */

    /* [control] For a fact about the setup, such as a duration; NaN reads as nil. Without it the
     * module publishes the value from processBlock. */
    double (*derive)(const Setup *setup);

    /* [control] Makes it a list, whose length `derive` has just given. */
    double (*item)(const Setup *setup, int index);
} ReadoutInfo;

typedef struct ModuleType {
    const char *name, *doc;
    const char *family; /* its heading in the reference: Players, Sources, Shaping, ... */
    struct {
        const PortInfo *items;
        int count;
    } inputs, outputs;
    struct {
        const ParamInfo *items;
        int count;
    } params;
    struct {
        const MethodInfo *items;
        int count;
    } methods;
    struct {
        const ReadoutInfo *items;
        int count;
    } readouts;

    /* Written for one channel: the host runs a state for each channel of the widest cable, and
     * copies the first when more are needed. So the state holds no pointer into itself. */
    bool perChannel;
    bool isEffect;       /* bypass passes the first input to the first output; else it mutes */
    bool hasTail;        /* it rings on, so it is reset when runaway feedback is unplugged */
    bool hearsAtOnce;    /* though it rings on, its input need not fade in when it is new */
    bool startsSilent;   /* it fades its own sounds in, so its first cables need not */
    bool timesOwnEvents; /* methods don't split its block: it honours Event.offset */
    bool keepsResource;  /* it holds a user's work: if it comes back, `prepare` gets that again */
    bool hearsDevice;    /* the device's input is open only while such a module exists */

    const struct Keyboard *keyboard; /* if it can be played from keys: see keyboard.h */

    /* Of a type that is made at run time: the shared object that holds the descriptor and all that
     * it points to. Whatever uses the type retains that, and callbacks find it through the Setup.
     * A reload continues a module only if it is given the very same type again. */
    void *owner;

    size_t stateSize; /* zeroed and aligned to a cache line */

    /* All callbacks but processBlock are optional. */

    /* [control] Bytes to add to stateSize, for a closing flexible array such as a delay line. */
    size_t (*extraStateSize)(double sampleRate);

    /* [control] Before the state first runs, and after it last has. */
    void (*init)(void *state, const Setup *setup);
    void (*destroy)(void *state);

    /* [control] Builds what is too costly for the audio thread, at first and whenever a structural
     * parameter changes. Gives a new reference to a shared object, or NULL and an error. It may
     * share parts of setup->resource, which is still playing. */
    void *(*prepare)(const Setup *setup, Error *error);

    /* [control] Called often, for work that the audio thread leaves in the resource. A failure is
     * reported, and fails a render. */
    bool (*service)(const Setup *setup, Error *error);

    /* [control] An output's channels, given each input's (0 if unplugged). Without it, that is
     * the widest input. A per-channel module is asked once, for its least width. */
    int (*outputChannels)(const Setup *setup, int port, const uint8_t *inChannels);

    /* [audio] Forgets whatever rings. With neither this nor `init`, the host zeroes the state. */
    void (*reset)(void *state);

    /* [audio] In this order, for the same frames. An event's block has no signals to touch. */
    void (*setTimingInfo)(void *state, const TransportState *transport);
    void (*handleEvent)(void *state, const Event *event, const Block *block);
    void (*processBlock)(void *state, const Block *block);

    /* [audio] Does what processBlock would do for each of up to BATCH_LANES states that don't feed
     * one another, all with the same `frames`. The host may use either from block to block. */
    void (*processBatch)(void *const *states, const Block *const *blocks, int count);
} ModuleType;

/* ParamInfo.load for a `file`: the Sample of a path or a sound's name. */
void *loadSampleParam(Host *host, const ValueData *data, Error *error);
