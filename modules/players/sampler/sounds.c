#include "modules/players/sampler/sounds.h"

#include "core/base/log.h"

static const char *const WAVES[] = {WAVE_NAMES};

static int waveNamed(const char *name) {
    for (int wave = 0; wave < COUNT_OF(WAVES); wave++) {
        if (strcmp(WAVES[wave], name) == 0) {
            return wave;
        }
    }
    return NO_WAVE;
}

static void nameUnknownSound(Desk *desk, const Host *host, const char *name) {
    const char *shown = deskFirstMention(desk, "sound", name);
    if (!shown) {
        return;
    }
    if (!name[0]) {
        logWarning("an event for the Sampler names no sound: give it an 's'");
        return;
    }
    Suggestion suggestion = {.wrong = name};
    librarySuggest(host->sounds, desk->banks, &suggestion);
    for (int wave = 0; wave < COUNT_OF(WAVES); wave++) {
        suggestionOffer(&suggestion, WAVES[wave]);
    }
    logWarning("there is no sound '%s'%s", shown, suggestionHint(&suggestion));
}

Sound soundOpen(Desk *desk, const Host *host, const char *name, int n) {
    const Bank *bank = libraryFindBank(host->sounds, desk->banks, name);
    if (bank) {
        return (Sound){libraryOpenInBank(host->sounds, bank, n), NO_WAVE};
    }
    int wave = waveNamed(name);
    if (wave != NO_WAVE) {
        return (Sound){retain(deskSilence(desk, host->sampleRate)), wave};
    }
    nameUnknownSound(desk, host, name);
    return (Sound){NULL, NO_WAVE};
}

static void preloadSet(SoundLibrary *library, const BankSet *banks) {
    for (int i = 0; banks && i < bankSetCount(banks); i++) {
        libraryPreload(library, bankSetAt(banks, i));
    }
}

void soundsPreload(Desk *desk, const Host *host, const char *name) {
    if (!name) {
        preloadSet(host->sounds, desk->banks);
        preloadSet(host->sounds, libraryBanks(host->sounds));
        return;
    }
    const Bank *bank = libraryFindBank(host->sounds, desk->banks, name);
    if (bank) {
        libraryPreload(host->sounds, bank);
    } else if (waveNamed(name) == NO_WAVE) {
        nameUnknownSound(desk, host, name);
    }
}
