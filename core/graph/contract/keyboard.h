/* How a module is played from keys. Pedals, modes and the like are dealt with before it, so it only
 * hears what becomes of each note. Part of the module contract. */
#pragma once

#include "core/graph/contract/module.h"

enum { KEY_COUNT = 128, EVERY_KEY = -1, NO_PART = 0 };

/* What a route says of its keys. It never changes once it is prepared. */
typedef struct {
    Shared shared;
    double root;    /* the key that counts as the first or the unshifted one; NaN if not given */
    Value sounds;   /* a name for each key, which may be empty; or unset */
    bool isKit;     /* each sound plays at its own pitch */
    void *prepared; /* from Keyboard.prepare */
} KeyLayout;

typedef enum {
    NOTE_ON,       /* with velocity, bend and pressure. It may come again before its NOTE_OFF */
    NOTE_OFF,      /* it may come for a note that the module never had */
    NOTE_BEND,     /* for every key */
    NOTE_PRESSURE, /* for one key or every key */
    NOTE_SILENCE,  /* for every key, and for what still rings of them */
} NoteKind;

typedef struct NoteEvent {
    NoteKind kind;
    int part; /* one channel of one player, and never NO_PART. With the key it names a note */
    int key;
    float velocity, pressure; /* 0 to 1 */
    double bend;              /* in semitones */
    bool heldOnly; /* the part is lent to one note after another: those that ended stay */
    KeyLayout *layout;
} NoteEvent;

typedef struct Keyboard {
    bool needsSounds;

    /* [control] Optional. Gives a new reference to all that the keys will need, or NULL and an
     * error. It is called again from time to time, as sounds may come and go. */
    void *(*prepare)(const Setup *setup, const KeyLayout *layout, Error *error);

    /* [audio] As handleEvent, with the Event's offset. */
    void (*handleNote)(void *state, const NoteEvent *note, int offset, const Block *block);
} Keyboard;

/* [audio] Whether an event is meant for the note that this part and key began. */
INLINE bool noteConcerns(const NoteEvent *note, int part, int key) {
    return note->part == part && (note->key == EVERY_KEY || note->key == key);
}
