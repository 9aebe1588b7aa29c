#include "modules/players/sampler/keys.h"

#include "modules/players/sampler/sounds.h"

/* How many synth sounds the keys can have at once. */
enum { SPARE_TREATMENTS = 128 };

typedef struct {
    Shared shared;
    Hit *hits[KEY_COUNT]; /* NULL for a key without a sound */

    /* A treatment is the state of one voice, so a hit's own is only ever copied into these. */
    Treatment *spares[SPARE_TREATMENTS];
} Keys;

static void destroyKeys(void *object) {
    Keys *keys = object;
    for (int key = 0; key < KEY_COUNT; key++) {
        release(keys->hits[key]);
    }
    for (int i = 0; i < SPARE_TREATMENTS; i++) {
        release(keys->spares[i]);
    }
}

static Hit *prepareHit(const char *name, double note, Desk *desk, const Host *host,
                       Dialect dialect) {
    const Field fields[] = {{"s", name}, {"note", .number = note}};
    Controls controls;
    controlsRead(&controls, fields, COUNT_OF(fields), desk);
    Sound sound = soundOpen(desk, host, controls.sound, (int)controlValue(&controls, &nControl));
    Hit *hit = sound.sample ? hitCreate(&controls, sound, dialect, desk, host->sampleRate) : NULL;
    release(sound.sample);
    return hit;
}

void *keysPrepare(const KeyLayout *layout, Desk *desk, const Host *host, Dialect dialect) {
    Keys *keys = sharedCreate(sizeof *keys, destroyKeys);
    double root = isnan(layout->root) ? MIDDLE_C : layout->root;
    bool isTreated = false;
    for (int key = 0; key < KEY_COUNT; key++) {
        const char *name = layout->sounds.data->texts[key];
        if (name[0]) {
            keys->hits[key] = prepareHit(name, layout->isKit ? 0 : key - root, desk, host, dialect);
        }
        isTreated = isTreated || (keys->hits[key] && keys->hits[key]->treatment);
    }
    for (int i = 0; isTreated && i < SPARE_TREATMENTS; i++) {
        keys->spares[i] = treatmentCreateSpare();
    }
    return keys;
}

/* [audio] One that no voice holds, or NULL. */
static Treatment *findSpare(const Keys *keys) {
    for (int i = 0; i < SPARE_TREATMENTS; i++) {
        if (((const Shared *)keys->spares[i])->references == 1) {
            return keys->spares[i];
        }
    }
    return NULL;
}

/* [audio] */
static void strike(Stage *stage, const NoteEvent *note, int offset, const Moment *now) {
    const Keys *keys = note->layout->prepared;
    const Hit *prepared = keys->hits[note->key];
    if (!prepared) {
        return;
    }
    Hit hit = *prepared;
    hit.part = note->part;
    if (prepared->treatment) {
        hit.treatment = findSpare(keys);
        if (!hit.treatment) {
            return;
        }
        treatmentCopy(hit.treatment, prepared->treatment, note->velocity);
    }
    for (int side = 0; !hit.treatment && side < SIDES; side++) {
        hit.voice.gains[side] *= note->velocity;
    }
    stageStart(stage, &hit, offset, now);
}

void keysPlay(Stage *stage, const NoteEvent *note, int offset, const Moment *now) {
    if (note->kind == NOTE_ON) {
        strike(stage, note, offset, now);
    } else if (note->kind == NOTE_SILENCE) {
        stageSilencePart(stage, note->part, offset, now);
    }
}
