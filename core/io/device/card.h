/* An audio device as the system lists it. */
#pragma once

#include "core/base/array.h"

enum { LONGEST_CARD_NAME = 256, STEREO_CHANNELS = 2 };

typedef enum {
    CARD_PORTAUDIO,
    CARD_JACK,   /* a client of the server */
    CARD_SOURCE, /* of PulseAudio or PipeWire, behind ALSA's default */
} CardKind;

typedef struct {
    CardKind kind;
    char name[LONGEST_CARD_NAME];
    const char *system; /* a constant */
    int outputs, inputs;
    int monitors; /* inputs that repeat the outputs; not counted above */
    double sampleRate;
    bool inputsAreHardware; /* not a program's, which may well pass on what it is played */
    bool isDefault;         /* for output */
} Card;

typedef ARRAY(Card) CardList;
