/* The patch is the description of the graph, edited in transactions. Nothing is heard of an edit
 * until it commits, and one that fails leaves no trace. All [control].
 *
 * A new module starts as a draft, because its name may come later, from the global that it is
 * assigned to. At the end of the transaction a draft with the name and type of a running module is
 * merged into that, which is how state survives a reload. */
#pragma once

#include "core/graph/control/call.h"
#include "core/graph/control/rack.h"

enum { MAX_MODULES = 100000, MAX_CABLES = 400000, MAX_MESSAGES = 1000000 };

/* Who made a module, a cable or a callback. A reload replaces what the patch made. */
typedef enum { ORIGIN_PATCH, ORIGIN_PROMPT, ORIGIN_LIBRARY } Origin;

typedef ARRAY(Call *) CallArray;

typedef struct Node {
    Shared shared;
    const ModuleType *type;
    char *name;   /* NULL while a draft has none */
    char *scope;  /* the subpatch that a nameless draft belongs to, or NULL */
    char *where;  /* "file:line" */
    int callLine; /* of the top-level call that made it, or 0 if no function did */
    Origin origin;
    bool isDraft, alive;
    struct Node *mergedInto;
    unsigned declaredIn; /* the last transaction that declared it */
    Value *values;
    CallArray settings;
    struct Declaration *declaration; /* what the patch file said of it when it was last loaded */
    Unit *unit;                      /* NULL unless it is running */
    void *formerResource;            /* since it was removed; see keepsResource */
    void *notes;                     /* see Setup */
    size_t bytes;                    /* that it took to build, at one channel */
    struct Widths *widths;           /* while memory is counted */
    bool dirty;
    void *prepared;    /* its next resource, during a commit */
    Instance *built;   /* likewise, if it is new */
    UT_hash_handle hh; /* by name, while it is alive and no draft */
} Node;

typedef struct {
    Node *from, *to;
    int output, inlet;
} WireEnds;

typedef struct {
    WireEnds ends;
    double amount;
    Origin origin;
    unsigned declaredIn;
    UT_hash_handle hh;
} Wire;

typedef enum {
    /* How something was before it changed. */
    EDIT_PARAM,
    EDIT_SETTING,
    EDIT_ALIVE,
    EDIT_WIRE,
    EDIT_QUANTIZE,
    EDIT_DECLARATION, /* of a module, or without one of the transport */

    /* Something that was done, or that was taken back and so can be done again. */
    EDIT_ACTION,
    EDIT_MOVE,
    EDIT_ACTION_TO_DO,
    EDIT_MOVE_TO_DO,
} EditKind;

/* An entry of a journal. Holds references to all that it points at. */
typedef struct {
    EditKind kind;
    Node *node;
    int param;
    Value value; /* the parameter, alive or playing or not, or the amount (NaN for no cable) */
    Call *call;  /* puts the slot back, or is the action */
    WireEnds ends;
    Origin origin;
    void *declaration;
    TransportChange move, back; /* `back` of a jump is by how far */
    int64_t holder;             /* of the action */
    char *where;                /* "file:line" of a change that may widen cables, or NULL */
    Moment replacedAt;          /* of a parameter: a ramp that comes back goes on from there */
    bool isForwards;            /* it makes an edit, or makes it again, so its ramps start anew */
    bool startsAtKnob;          /* and from wherever the knob is then */
} Edit;

typedef ARRAY(Edit) Journal;

/* For a module's audio side: a call, or else a parameter's value. */
typedef struct {
    Node *node;
    Call *call;
    int param;
    Value value;
    int64_t holder;
} Message;

/* A note, a gate or a pad that is being kept open. */
typedef struct {
    Node *node;
    Call *call, *letGo;
    int64_t holder; /* a callback, or 0 if it lasts until it is told to end */
} Hold;

typedef enum { REMARK_ADDED, REMARK_REMOVED, REMARK_CHANGED } RemarkKind;

/* A change outside the graph, for the summary. */
typedef struct {
    RemarkKind kind;
    char *name;
} Remark;

/* What a load of the patch file said about the transport. */
typedef struct {
    TransportChange tempo, loop;
    uint64_t moves; /* a digest of its plays, pauses, stops and seeks */
    double quantize;
} TransportDeclaration;

typedef struct {
    Rack *rack;
    Node *master;
    Node *nodes;
    Wire *wires;
    struct Ordinal *ordinals;
    Transport transport; /* as of rack->now */
    TransportDeclaration declaredTransport;
    double quantize; /* in beats, or 0 */
    int loads;

    /* A holder stands for a callback, or a family of them; 0 is none, and never ends. */
    int64_t holder; /* that is running */
    ARRAY(Hold) holds;
    unsigned holdsTaken;
    bool (*holderLives)(void *context, int64_t holder);
    void *holderContext;

    /* The open transaction. */
    unsigned serial;
    Origin origin;
    bool isLoad;
    Node *masterDraft; /* takes what a load says of the master, until it is resolved */
    Journal journal;
    ARRAY(Message) messages;
    ARRAY(Node *) drafts, dirtyNodes;
    bool rewired, removedNodes, transportChanged;
    Transport transportBefore;
    TransportDeclaration loadingTransport;
    ARRAY(TransportChange) deferredMoves;
    int resolvedEdits; /* the length of the journal after patchResolve */
    ARRAY(Remark) remarks;
} Patch;

/* A transaction that stays open beneath another. */
typedef struct {
    Journal journal;
    Transport transportBefore;
} PatchAside;

Patch *patchCreate(Rack *rack);
void patchDestroy(Patch *patch);

/* `isLoad`: the transaction describes the whole of what the patch file wants. */
void patchBegin(Patch *patch, Origin origin, bool isLoad);

/* `replay`, if given, gets the journal that makes the same changes again. */
void patchRollback(Patch *patch, Journal *replay);

/* Lets other transactions see the open one's changes. None of them may commit before it has been
 * taken up again and rolled back. */
PatchAside patchSetAside(Patch *patch);
void patchTakeUp(Patch *patch, PatchAside aside);

/* Before patchResolve: a digest of what a load has given, and of the sound files behind it. */
uint64_t patchDigest(const Patch *patch);

/* Settles names, merges drafts and, after a load, removes what the file no longer has. */
void patchResolve(Patch *patch);

/* After patchResolve: the changes in one line, for the caller to free; NULL if there are none. */
char *patchSummary(const Patch *patch);

/* After patchResolve: makes it sound. On failure the caller rolls back. The journal is moved to
 * `kept`, if that is given. */
bool patchCommit(Patch *patch, Journal *kept, Error *error);

/* After patchResolve: whether a commit would succeed. */
bool patchCheck(Patch *patch, Error *error);

/* Plays a journal backwards, as part of the open transaction. That is journalled in turn, so the
 * same function undoes and redoes. */
void patchReplay(Patch *patch, const Journal *journal);

/* Whether that could do anything about the entry. A sound that was triggered has been heard. */
bool editIsReversible(const Edit *edit);
void journalFree(Journal *journal);

/* A draft, which the patch owns: retain it to keep it. */
Node *patchAddNode(Patch *patch, const ModuleType *type, const char *where, Error *error);
void patchSetAlive(Patch *patch, Node *node, bool alive);
void patchSetParam(Patch *patch, Node *node, int param, Value value);
bool patchCall(Patch *patch, Node *node, int method, Request request, Error *error);
bool patchConnect(Patch *patch, WireEnds ends, double amount, Error *error);
void patchChangeTransport(Patch *patch, TransportChange change);
void patchSetQuantize(Patch *patch, double beats);

/* Says where the journal's latest entry comes from, should the memory not suffice for it. */
void patchNotePlace(Patch *patch, const char *where);

/* After a load is resolved: whether the file gives a parameter another value than last time. */
bool patchRedeclares(const Patch *patch, const Node *node, int param);

/* Sets a parameter to what the file says of it, if it has the module. */
void patchRestoreParam(Patch *patch, Node *node, int param);

/* Lets go at once of what has been held by callbacks that have ended. Commits do so too. */
void patchLetGo(Patch *patch);

/* Gives all that one holder holds to another. With an heir of 0, it stays open. */
void patchPassHolds(Patch *patch, int64_t holder, int64_t heir);

/* With NaN for the amount, the cable is pulled. */
void patchSetWire(Patch *patch, WireEnds ends, double amount, Origin origin);
Wire *patchFindWire(const Patch *patch, WireEnds ends);

/* Applies a setting or an eraser, or queues an action. */
void patchSend(Patch *patch, Node *node, Call *call);

Setup nodeSetup(const Patch *patch, const Node *node);

Node *patchFindNode(const Patch *patch, const char *name);

/* Whether it outlasts the open transaction, as far as that has got. */
bool patchKeepsNode(const Patch *patch, const Node *node);
bool patchKeepsWire(const Patch *patch, const Wire *wire);

/* Gives a nameless draft its type and ordinal. */
void patchNameDraft(Patch *patch, Node *draft);

/* A parameter as it stands in logical time: of a ramp, the number that it has reached. */
Value patchParam(const Patch *patch, const Node *node, int param);

/* Of a draft that continues a running module, that module's. NaN if there is no value. */
double patchReadout(const Patch *patch, const Node *node, int readout);

/* The transport in logical time. */
static inline TransportState patchTransport(Patch *patch) {
    return transportAdvance(&patch->transport, patch->rack->now);
}

static inline Moment patchMoment(const Patch *patch) {
    return (Moment){patch->rack->now, transportBeatsElapsed(&patch->transport, patch->rack->now)};
}

/* The module that a handle stands for, which changes when a draft is merged. */
static inline Node *nodeCurrent(Node *node) {
    return node->mergedInto ? node->mergedInto : node;
}

/* For messages. */
static inline const char *nodeLabel(const Node *node) {
    return node->name ? node->name : node->type->name;
}
