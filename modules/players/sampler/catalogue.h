/* Every control and voice effect, wherever it is declared. All [control]. */
#pragma once

#include "modules/players/sampler/effect.h"

/* Written by the build. Each ends with NULL. */
extern const FieldInfo *const controlRegistry[];
extern const VoiceEffect *const effectRegistry[];

/* What a key of an event means. */
typedef struct {
    const FieldInfo *control;
    int rank; /* 0 for a control's own name, and counts up through its aliases */
    bool isOfEffect;
} Meaning;

/* NULL if events have no such key. */
const Meaning *catalogueFind(const char *name);

void catalogueSuggest(Suggestion *suggestion);

/* Those of effects come last, in the order in which they work. It ends with NULL. */
const FieldInfo *const *catalogueControls(void);

/* In the order in which they work. It ends with NULL. */
const VoiceEffect *const *catalogueEffects(void);
