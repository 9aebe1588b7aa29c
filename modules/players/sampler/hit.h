/* One event, worked out by SuperDirt's rules into what the audio thread needs to play it. */
#pragma once

#include "modules/players/sampler/desk.h"
#include "modules/players/sampler/treatment.h"

typedef enum { DIALECT_NATIVE, DIALECT_SUPERDIRT } Dialect;

/* What is played: a file, or else a wave. */
typedef struct {
    Sample *sample;
    int wave;        /* a Wave, or NO_WAVE */
    FrameSpan slice; /* the part of the file that counts as the sound; empty for all of it */
} Sound;

/* A shared object, which holds its sample, its treatment and its orbit's effects. */
typedef struct {
    Shared shared;
    VoiceSpec voice;
    int orbit;
    int part; /* of the keys that play it, or 0 */
    int cut;
    bool cutsEveryOrbit;
    double cutFade; /* in frames */
    OrbitSettings orbitSettings;
    Treatment *treatment; /* NULL if the voice plays straight into its orbit */
} Hit;

/* [control] NULL if the event is silent. */
Hit *hitCreate(const Controls *controls, Sound sound, Dialect dialect, Desk *desk,
               double sampleRate);
