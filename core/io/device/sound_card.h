/* The PortAudio driver. */
#pragma once

#include "core/io/device/device.h"

extern const Driver soundCardDriver;

typedef struct {
    int number;
    const char *name, *system;
    int outputs, inputs;
    double sampleRate;
    bool isDefault;
} SoundCard;

/* The texts last only as long as the call of `visit`. */
bool soundCardsVisit(void (*visit)(const SoundCard *card, void *context), void *context,
                     Error *error);
