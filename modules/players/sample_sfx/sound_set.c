#include "modules/players/sample_sfx/sound_set.h"

#include "core/base/hash.h"
#include "core/base/path.h"
#include "core/sample/library.h"

static void destroySet(void *object) {
    SoundSet *set = object;
    for (int i = 0; i < set->samples.count; i++) {
        release(set->samples.items[i]);
    }
    ARRAY_FREE(set->samples);
}

static bool addSample(SoundSet *set, Sample *sample) {
    if (sample) {
        ARRAY_PUSH(set->samples, sample);
    }
    return sample != NULL;
}

/* A file that cannot be read is left out, with a warning. */
static bool addBank(SoundSet *set, SoundLibrary *library, const Bank *bank, const char *name,
                    Error *error) {
    bool any = false;
    for (int i = 0; i < bank->paths.count; i++) {
        any |= addSample(set, libraryOpenInBank(library, bank, i));
    }
    return any || FAIL(error, "none of the files in '%s' can be read", name);
}

/* A folder beside the patch comes before a bank of its name. */
static bool addSounds(SoundSet *set, SoundLibrary *library, const char *name, Error *error) {
    Bank *folder = libraryListFolder(library, name, error);
    if (folder) {
        bool added = addBank(set, library, folder, name, error);
        bankDestroy(folder);
        return added;
    }
    const Bank *bank = libraryFindBank(library, NULL, name);
    if (bank) {
        return addBank(set, library, bank, name, error);
    }
    /* Whichever the name looks like, a folder or a sound, gets to explain a failure. */
    Error ignored;
    bool looksLikeSound = *pathExtension(name) || strchr(name, ':');
    return addSample(set, libraryOpen(library, name, looksLikeSound ? error : &ignored));
}

void *loadSoundSet(Host *host, const ValueData *data, Error *error) {
    SoundSet *set = sharedCreate(sizeof *set, destroySet);
    bool loaded = data->count > 0 || FAIL(error, "the list of sounds is empty");
    for (int i = 0; loaded && i < data->count; i++) {
        loaded = addSounds(set, host->sounds, data->texts[i], error);
    }
    if (!loaded) {
        release(set);
        return NULL;
    }
    return set;
}

void soundSetWarm(const SoundSet *set, double from, double to) {
    for (int i = 0; set && i < set->samples.count; i++) {
        const Sample *sample = set->samples.items[i];
        double end = to > from ? fmin(to, sampleDuration(sample)) : sampleDuration(sample);
        sampleWarm(sample, (int64_t)(from * sample->sampleRate));
        sampleWarm(sample, (int64_t)(end * sample->sampleRate));
    }
}

uint64_t soundSetFingerprint(const void *loaded) {
    const SoundSet *set = loaded;
    return hashBytes(0, (const void *)set->samples.items,
                     (size_t)set->samples.count * sizeof(Sample *));
}
