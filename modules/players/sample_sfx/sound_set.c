#include "modules/players/sample_sfx/sound_set.h"

#include "core/base/hash.h"
#include "core/base/path.h"

/* Whatever the hurry, so that a kit of the usual size is never late. */
enum { OPENED_AT_ONCE = 16 };

static void destroySet(void *object) {
    SoundSet *set = object;
    for (int i = 0; i < set->members.count; i++) {
        release(set->members.items[i].sample);
        free(set->members.items[i].path);
    }
    ARRAY_FREE(set->members);
    free((void *)set->samples);
}

static bool addSample(SoundSet *set, Sample *sample) {
    if (sample) {
        ARRAY_PUSH(set->members, (SetMember){.sample = sample});
        set->fingerprint = hashMix(set->fingerprint ^ (uintptr_t)sample);
    }
    return sample != NULL;
}

/* It opens files only until one can be read. */
static bool addBank(SoundSet *set, SoundLibrary *library, const Bank *bank, const char *name,
                    Error *error) {
    bool any = false;
    for (int i = 0; i < bank->paths.count; i++) {
        const char *path = bank->paths.items[i];
        Sample *sample = any ? NULL : libraryOpenListed(library, path);
        any = any || sample;
        if (any) {
            ARRAY_PUSH(set->members, (SetMember){sample, copyText(path)});
            set->fingerprint = hashMix(set->fingerprint ^ libraryDigestListed(library, path));
        }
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

/* A file that cannot be read is left out, with a warning. */
bool soundSetOpenMore(SoundSet *set, SoundLibrary *library) {
    int before = set->ready;
    while (set->membersTried < set->members.count &&
           (set->ready < OPENED_AT_ONCE || libraryHasTime(library))) {
        SetMember *member = &set->members.items[set->membersTried++];
        if (!member->sample) {
            member->sample = libraryOpenListed(library, member->path);
        }
        if (member->sample) {
            set->samples[set->ready] = member->sample;
            set->ready++;
        } else {
            set->count--;
        }
    }
    return set->ready > before;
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
    set->samples = (Sample **)allocate((size_t)set->members.count * sizeof(Sample *));
    set->count = set->members.count;
    soundSetOpenMore(set, host->sounds);
    return set;
}

void soundSetWarm(const SoundSet *set, double from, double to) {
    for (int i = 0; set && i < set->ready; i++) {
        const Sample *sample = set->samples[i];
        double end = to > from ? fmin(to, sampleDuration(sample)) : sampleDuration(sample);
        sampleWarm(sample, (int64_t)(from * sample->sampleRate));
        sampleWarm(sample, (int64_t)(end * sample->sampleRate));
    }
}

uint64_t soundSetFingerprint(const void *loaded) {
    return ((const SoundSet *)loaded)->fingerprint;
}
