/* What a Sampler keeps on the control thread: its banks, the names it has complained of, and the
 * effects that it has made so far. All [control]. */
#pragma once

#include "core/sample/library.h"
#include "modules/players/sampler/orbit.h"

typedef struct Desk {
    Shared shared;
    Value folders;  /* the `samples` that `banks` were scanned from */
    BankSet *banks; /* or NULL */
    struct Mention *mentions;
    double buses[BUSES]; /* as last set, for the controls that only read one at the onset */
    Sample *silence;     /* see deskSilence */
    OrbitEcho *echoes[ORBITS];
    OrbitRoom *rooms[ORBITS];
} Desk;

/* The module's desk, with the banks of `folders`; or NULL if those cannot be scanned. */
Desk *deskOpen(const Setup *setup, Value folders, Error *error);

/* The name, fit to print, if this is the first time that it comes up under `topic`; else NULL. */
const char *deskFirstMention(Desk *desk, const char *topic, const char *name);

/* What the voice of a synth sound plays, to keep its time and draw its fades. */
Sample *deskSilence(Desk *desk, double sampleRate);

/* These take megabytes, so an orbit has none until an event calls for them. */
OrbitEcho *deskEcho(Desk *desk, int orbit, double sampleRate);
OrbitRoom *deskRoom(Desk *desk, int orbit, double sampleRate);
