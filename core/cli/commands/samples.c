#include <stdio.h>
#include <string.h>

#include "core/base/path.h"
#include "core/cli/command.h"
#include "core/sample/analysis/analysis.h"
#include "core/sample/library.h"

static int digitsOf(int number) {
    return snprintf(NULL, 0, "%d", number);
}

static void printTempo(SoundLibrary *library, const Bank *bank, int n) {
    Sample *sample = libraryOpenInBank(library, bank, n);
    Tempo tempo = sample ? sampleDetectTempo(sample, patienceOfQuestion(true)) : NO_TEMPO;
    if (!isnan(tempo.bpm)) {
        printf("  %.2f BPM, %.5g beats", tempo.bpm, tempo.beats);
    }
    release(sample);
    libraryTrim(library);
    collectGarbage();
}

/* One line for each sound, as a pattern names it, so that the list can be searched. */
static void printBank(SoundLibrary *library, const Bank *bank, bool withTempo) {
    int width = digitsOf(bank->paths.count - 1);
    for (int n = 0; n < bank->paths.count; n++) {
        printf("%s:%-*d  %s", bank->name, width, n, strrchr(bankPath(bank, n), '/') + 1);
        if (withTempo) {
            printTempo(library, bank, n);
        }
        putchar('\n');
    }
}

static bool listBanks(SoundLibrary *library, const char *folder, bool withTempo, Error *error) {
    if (!libraryAddFolder(library, folder, error)) {
        return false;
    }
    const BankSet *banks = libraryBanks(library);
    for (int i = 0; i < bankSetCount(banks); i++) {
        printBank(library, bankSetAt(banks, i), withTempo);
    }
    return bankSetCount(banks) > 0 ||
           FAIL(error, "no audio files in '%s' or in the folders directly under it", folder);
}

static int runSamples(const Options *options) {
    Error error;
    char *kit = pathOfInstalledData("kit");
    const char *folder = options->operand ? options->operand : kit;
    SoundLibrary *library = libraryCreate(true);
    bool withTempo = options->text[OPTION_TEMPO] != NULL;
    bool listed = folder ? listBanks(library, folder, withTempo, &error)
                         : FAIL(&error, "the built-in kit is missing");
    libraryDestroy(library);
    collectGarbage();
    free(kit);
    return listed ? STATUS_DONE : reportFailure(&error);
}

const CliCommand samplesCommand = {
    .name = "samples",
    .operand = "[DIR]",
    .doc = "List the banks in a folder, or the built-in kit, with their indices.",
    .accepts = OPTION(TEMPO),
    .run = runSamples,
};
