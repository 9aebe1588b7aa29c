#include "core/sample/cache.h"
#include "core/sample/library.h"
#include "tests/unit/sample/files.h"

static SoundLibrary *library;
static Error error;

/* Each test has a folder of its own, where `name` is the start of every scratch path. */
static void openLibraryIn(const char *name) {
    library = libraryCreate(true);
    librarySetBase(library, makeFolder(name));
}

/* The files of these tests are told apart by their lengths. */
static int64_t lengthOf(Sample *sample) {
    int64_t frames = sample ? sample->frames : -1;
    release(sample);
    return frames;
}

static int64_t lengthNamed(const char *name) {
    return lengthOf(libraryOpen(library, name, &error));
}

TEST(aFileIsDecodedOnceUnderAnyNameUntilItChanges) {
    openLibraryIn("once");
    ck_assert_int_eq(symlink(writeWav("once/a.wav", 10), scratchPath("once/link.wav")), 0);
    Sample *first = libraryOpen(library, "a.wav", &error);
    Sample *second = libraryOpen(library, "../once/link.wav", &error);
    ck_assert(first && first == second);
    release(second);

    writeWav("once/a.wav", 20);
    ck_assert_int_eq(lengthNamed("a.wav"), 20);
    libraryDestroy(library);
    collectGarbage();
    ck_assert_int_eq(lengthOf(first), 10);
}

TEST(aBankIsInByteOrderAndWraps) {
    openLibraryIn("order");
    makeFolder("order/bd");
    const char *names[] = {"10.wav", "2.wav", "B.WAV", "Z.aif", "_x.flac", "a.wav"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        writeWav(freedAtExit(formatText("order/bd/%s", names[i])), i + 1);
    }
    writeWav("order/bd/._a.wav", 99);
    writeText("order/bd/a.wav.asd", "not audio");
    makeFolder("order/bd/0.wav");
    makeFolder("order/empty");
    ck_assert(libraryAddFolder(library, ".", &error));
    ck_assert_int_eq(bankSetCount(libraryBanks(library)), 1);

    const Bank *bank = libraryFindBank(library, NULL, "bd");
    for (int n = -6; n < 12; n++) {
        ck_assert_int_eq(lengthOf(libraryOpenInBank(library, bank, n)), (n + 6) % 6 + 1);
    }
    ck_assert_int_eq(lengthNamed("bd"), 1);
    ck_assert_int_eq(lengthNamed("bd:8"), 3);
    ck_assert_int_eq(lengthNamed("bd:-1"), 6);
}

TEST(laterFoldersHideEarlierOnesAndOwnFoldersHideAll) {
    openLibraryIn("hide");
    const char *folders[] = {makeFolder("hide/kit"), makeFolder("hide/mine"),
                             makeFolder("hide/own")};
    writeWav("hide/kit/bd.wav", 1);
    writeWav("hide/kit/sn.wav", 2);
    writeWav("hide/mine/bd.flac", 3);
    writeWav("hide/own/bd.wav", 4);
    ck_assert(libraryAddFolder(library, "kit", &error) &&
              libraryAddFolder(library, "mine", &error));
    BankSet *own = libraryScanOwn(library, folders + 2, 1, &error);

    ck_assert_int_eq(lengthOf(libraryOpenInBank(library, libraryFindBank(library, own, "bd"), 0)),
                     4);
    ck_assert_int_eq(lengthOf(libraryOpenInBank(library, libraryFindBank(library, own, "sn"), 0)),
                     2);
    ck_assert_int_eq(lengthNamed("bd"), 3);
    ck_assert(libraryAddFolder(library, "kit/", &error));
    ck_assert_int_eq(lengthNamed("bd"), 1);
    libraryRemoveFolder(library, "kit");
    ck_assert_int_eq(lengthNamed("bd"), 3);
    ck_assert_int_eq(lengthNamed("sn"), -1);
    release(own);
}

TEST(aLoadedSoundNeedsNoDiskUntilARescan) {
    openLibraryIn("rescan");
    const char *gone = writeWav("rescan/gone.wav", 1);
    writeWav("rescan/changed.wav", 2);
    ck_assert(libraryAddFolder(library, ".", &error));
    ck_assert_int_eq(libraryPreload(library, libraryFindBank(library, NULL, "gone")), 1);
    ck_assert_int_eq(lengthNamed("changed"), 2);

    writeWav("rescan/changed.wav", 3);
    writeWav("rescan/new.wav", 4);
    unlink(gone);
    ck_assert(lengthNamed("gone") == 1 && lengthNamed("changed") == 2 && lengthNamed("new") == -1);
    libraryRescan(library, NULL);
    ck_assert(lengthNamed("gone") == -1 && lengthNamed("changed") == 3 && lengthNamed("new") == 4);
}

TEST(anUnreadableFileIsNamedOnceAndKeepsItsPlace) {
    openLibraryIn("bad");
    writeText("bad/0.wav", "not audio");
    writeWav("bad/1.wav", 7);
    const Messages *messages = watchMessages();
    Bank *bank = libraryListFolder(library, ".", &error);
    ck_assert_int_eq(messages->count, 0); /* since nothing is opened before it is wanted */
    for (int i = 0; i < 2; i++) {
        ck_assert_ptr_null(libraryOpenInBank(library, bank, 0));
        ck_assert_int_eq(lengthOf(libraryOpenInBank(library, bank, 1)), 7);
        libraryRescan(library, NULL);
    }
    ck_assert_int_eq(messages->count, 1);
    ASSERT_CONTAINS(messages->last, "0.wav");
    bankDestroy(bank);
}

TEST(aMissingNameGetsTheNearestOne) {
    openLibraryIn("near");
    makeFolder("near/drums");
    writeWav("near/drums/snare.wav", 1);
    writeWav("near/amen.wav", 1);
    ck_assert(!libraryAddFolder(library, "drmus", &error));
    ASSERT_CONTAINS(error.text, "did you mean 'drums'?");
    ck_assert(libraryAddFolder(library, "drums", &error));
    const char *cases[][2] = {
        {"amne.wav", "'amen.wav'?"},
        {"drums/snar.wav", "'snare.wav'?"},
        {"snaer:2", "no such sound or file 'snaer:2'; did you mean 'snare'?"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_int_eq(lengthNamed(cases[i][0]), -1);
        ASSERT_CONTAINS(error.text, cases[i][1]);
    }
}

TEST(itKnowsWhichFilesItUses) {
    openLibraryIn("uses");
    const char *ownFolder = makeFolder("uses/own");
    makeFolder("uses/bank");
    const char *used[] = {writeWav("uses/opened.wav", 1), writeWav("uses/bank/a.wav", 1),
                          writeWav("uses/own/b.wav", 1)};
    ck_assert_int_eq(lengthNamed("./opened.wav"), 1);
    ck_assert(libraryAddFolder(library, "bank", &error));
    BankSet *own = libraryScanOwn(library, &ownFolder, 1, &error);
    for (int i = 0; i < COUNT_OF(used); i++) {
        ck_assert(libraryUses(library, used[i]));
    }
    ck_assert(!libraryUses(library, writeWav("uses/other.wav", 1)));
    ck_assert(!libraryUses(library, scratchPath("uses/absent.wav")));
    release(own);
}

TEST(trimmingDropsTheOldestSamplesThatNobodyHolds) {
    enum { HELD, PINNED, OLD, RECENT, FILES };
    SampleCache *cache = cacheCreate(true);
    const char *paths[FILES];
    Sample *held = NULL;
    for (int i = 0; i < FILES; i++) {
        paths[i] = writeWav(freedAtExit(formatText("trim%d.wav", i)), 1000);
        Sample *sample = cacheOpen(cache, paths[i], (CacheRequest){.pins = i == PINNED}, &error);
        held = i == HELD ? retain(sample) : held;
        release(sample);
        ck_assert_int_eq(link(paths[i], freedAtExit(formatText("%s.inode", paths[i]))), 0);
        unlink(paths[i]);
    }
    cacheTrim(cache, sampleBytes(held));
    for (int i = 0; i < FILES; i++) {
        Sample *sample = cacheOpen(cache, paths[i], (CacheRequest){.trustsPath = true}, &error);
        ck_assert_int_eq(lengthOf(sample), i == OLD ? -1 : 1000);
    }
    release(held);
    cacheDestroy(cache);
}

TEST(aFolderAddedAtTheWrongLevelIsExplained) {
    openLibraryIn("level");
    makeFolder("level/pack");
    makeFolder("level/pack/kick");
    writeWav("level/pack/kick/hard.wav", 1);
    const Messages *messages = watchMessages();
    ck_assert(libraryAddFolder(library, ".", &error));
    ASSERT_CONTAINS(messages->last, "only the folders directly in it");
    ck_assert_int_eq(lengthNamed("kick:2"), -1);
    ASSERT_CONTAINS(error.text, "a level too deep");
    ASSERT_CONTAINS(error.text, "pack'");
    libraryRemoveFolder(library, ".");

    ck_assert(libraryAddFolder(library, "pack/kick", &error));
    ck_assert(lengthNamed("hard") == 1 && lengthNamed("kick") == -1 && messages->count == 1);
    ASSERT_CONTAINS(error.text, "add its parent");
    ck_assert(libraryAddFolder(library, "pack", &error) &&
              libraryAddFolder(library, "pack/kick", &error));
    ASSERT_CONTAINS(messages->last, "add its parent");
}

TEST(aBanksFileIsKnownThroughLinksOfBothKinds) {
    openLibraryIn("links");
    makeFolder("links/bank");
    const char *outside = writeWav("links/outside.wav", 1);
    ck_assert_int_eq(symlink(outside, scratchPath("links/bank/soft.wav")), 0);
    ck_assert_int_eq(link(writeWav("links/bank/a.wav", 1), scratchPath("links/hard.wav")), 0);
    ck_assert(libraryAddFolder(library, "bank", &error));
    ck_assert(libraryUses(library, outside) && libraryUses(library, scratchPath("links/hard.wav")));
    ck_assert(!libraryUses(library, writeWav("links/a.wav", 1)));
}
