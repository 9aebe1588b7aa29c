#include "modules/players/sampler/catalogue.h"

#include <pthread.h>
#include <uthash.h>

typedef struct {
    Meaning meaning;
    UT_hash_handle hh;
} Key;

/* Built on first use, and kept for good. */
static struct {
    const FieldInfo **controls;
    const VoiceEffect **effects;
    Key *keys;
} catalogue;

/* 0 for a control of no effect. One that several read goes with the last of them. */
static int placeOf(const FieldInfo *control) {
    int place = 0;
    for (const VoiceEffect *const *effect = effectRegistry; *effect; effect++) {
        for (int i = 0; i < effectControlCount(*effect); i++) {
            if ((*effect)->controls[i] == control) {
                place = maxInt(place, (*effect)->order * MOST_EFFECT_CONTROLS + i);
            }
        }
    }
    return place;
}

static int compareControls(const void *a, const void *b) {
    const FieldInfo *first = *(const FieldInfo *const *)a;
    const FieldInfo *second = *(const FieldInfo *const *)b;
    int difference = placeOf(first) - placeOf(second);
    return difference ? difference : strcmp(first->name, second->name);
}

static int compareEffects(const void *a, const void *b) {
    return (*(const VoiceEffect *const *)a)->order - (*(const VoiceEffect *const *)b)->order;
}

static void *sortedCopy(const void *list, size_t count,
                        int (*compare)(const void *, const void *)) {
    void *copy = memcpy(allocate((count + 1) * sizeof(void *)), list, count * sizeof(void *));
    qsort(copy, count, sizeof(void *), compare);
    return copy;
}

static void addKey(const char *name, FieldUse use, Meaning meaning) {
    if (name && use != FOR_PATTERNS) {
        Key *key = allocate(sizeof *key);
        key->meaning = meaning;
        HASH_ADD_KEYPTR(hh, catalogue.keys, name, strlen(name), key);
    }
}

static void addKeys(const FieldInfo *control) {
    Meaning meaning = {control, .isOfEffect = placeOf(control) > 0};
    addKey(control->name, control->use, meaning);
    for (int i = 0; i < MOST_ALIASES; i++) {
        meaning.rank++;
        addKey(control->aliases[i].name, control->aliases[i].use, meaning);
    }
}

static void build(void) {
    size_t controls = 0;
    while (controlRegistry[controls]) {
        addKeys(controlRegistry[controls++]);
    }
    size_t effects = 0;
    while (effectRegistry[effects]) {
        effects++;
    }
    catalogue.controls = sortedCopy(controlRegistry, controls, compareControls);
    catalogue.effects = sortedCopy(effectRegistry, effects, compareEffects);
}

static void buildOnce(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, build);
}

const Meaning *catalogueFind(const char *name) {
    buildOnce();
    Key *key = NULL;
    HASH_FIND_STR(catalogue.keys, name, key);
    return key ? &key->meaning : NULL;
}

void catalogueSuggest(Suggestion *suggestion) {
    buildOnce();
    for (const Key *key = catalogue.keys; key; key = key->hh.next) {
        if (key->meaning.control->doc) {
            suggestionOffer(suggestion, key->hh.key);
        }
    }
}

const FieldInfo *const *catalogueControls(void) {
    buildOnce();
    return catalogue.controls;
}

const VoiceEffect *const *catalogueEffects(void) {
    buildOnce();
    return catalogue.effects;
}
