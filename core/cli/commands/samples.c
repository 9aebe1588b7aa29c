#include <stdio.h>
#include <string.h>

#include "core/base/path.h"
#include "core/cli/command.h"
#include "core/sample/library.h"

static int digitsOf(int number) {
    return snprintf(NULL, 0, "%d", number);
}

/* One line for each sound, as a pattern names it, so that the list can be searched. */
static void printBank(const Bank *bank) {
    int width = digitsOf(bank->paths.count - 1);
    for (int n = 0; n < bank->paths.count; n++) {
        printf("%s:%-*d  %s\n", bank->name, width, n, strrchr(bankPath(bank, n), '/') + 1);
    }
}

static bool listBanks(SoundLibrary *library, const char *folder, Error *error) {
    if (!libraryAddFolder(library, folder, error)) {
        return false;
    }
    const BankSet *banks = libraryBanks(library);
    for (int i = 0; i < bankSetCount(banks); i++) {
        printBank(bankSetAt(banks, i));
    }
    return bankSetCount(banks) > 0 ||
           FAIL(error, "no audio files in '%s' or in the folders directly under it", folder);
}

static int runSamples(const Options *options) {
    Error error;
    char *kit = pathOfInstalledData("kit");
    const char *folder = options->operand ? options->operand : kit;
    SoundLibrary *library = libraryCreate(true);
    bool listed =
        folder ? listBanks(library, folder, &error) : FAIL(&error, "the built-in kit is missing");
    libraryDestroy(library);
    collectGarbage();
    free(kit);
    return listed ? STATUS_DONE : reportFailure(&error);
}

const CliCommand samplesCommand = {
    .name = "samples",
    .operand = "[DIR]",
    .doc = "List the banks in a folder, or the built-in kit, with their indices.",
    .run = runSamples,
};
