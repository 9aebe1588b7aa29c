#include "modules/players/sampler/desk.h"

#include <stdio.h>
#include <uthash.h>

#include "core/base/log.h"

/* Names may come from the network, so neither the log nor the table grows without end. */
enum { MOST_MENTIONS = 1000, LONGEST_MENTION = 127 };

typedef struct Mention {
    UT_hash_handle hh;
    char key[LONGEST_MENTION + 1];
} Mention;

static void destroyDesk(void *object) {
    Desk *desk = object;
    Mention *mention = desk->mentions;
    HASH_CLEAR(hh, desk->mentions);
    while (mention) {
        Mention *next = mention->hh.next;
        free(mention);
        mention = next;
    }
    for (int i = 0; i < ORBITS; i++) {
        release(desk->echoes[i]);
        release(desk->rooms[i]);
    }
    valueRelease(desk->folders);
    release(desk->banks);
    release(desk->silence);
}

static bool scanFolders(Desk *desk, SoundLibrary *library, Value folders, Error *error) {
    BankSet *banks = NULL;
    if (folders.data) {
        const char *const *names = (const char *const *)folders.data->texts;
        banks = libraryScanOwn(library, names, folders.data->count, error);
        if (!banks) {
            return false;
        }
    }
    release(desk->banks);
    valueRelease(desk->folders);
    desk->banks = banks;
    desk->folders = valueRetain(folders);
    return true;
}

Desk *deskOpen(const Setup *setup, Value folders, Error *error) {
    if (!*setup->notes) {
        *setup->notes = sharedCreate(sizeof(Desk), destroyDesk);
    }
    Desk *desk = *setup->notes;
    bool scanned = desk->folders.data == folders.data;
    return scanned || scanFolders(desk, setup->host->sounds, folders, error) ? desk : NULL;
}

const char *deskFirstMention(Desk *desk, const char *topic, const char *name) {
    char key[LONGEST_MENTION + 1];
    snprintf(key, sizeof key, "%s %s", topic, name);
    for (char *c = key; *c; c++) {
        *c = (char)((unsigned char)*c < ' ' ? '?' : *c);
    }
    Mention *mention = NULL;
    HASH_FIND_STR(desk->mentions, key, mention);
    if (mention || HASH_COUNT(desk->mentions) > MOST_MENTIONS) {
        return NULL;
    }
    mention = allocate(sizeof *mention);
    memcpy(mention->key, key, sizeof key);
    HASH_ADD_STR(desk->mentions, key, mention);
    if (HASH_COUNT(desk->mentions) > MOST_MENTIONS) {
        logWarning("the Sampler has met %d unknown names, and will name no more", MOST_MENTIONS);
        return NULL;
    }
    return mention->key + strlen(topic) + 1;
}

Sample *deskSilence(Desk *desk, double sampleRate) {
    if (!desk->silence) {
        desk->silence = sampleCreate(1, 1, sampleRate);
    }
    return desk->silence;
}

OrbitEcho *deskEcho(Desk *desk, int orbit, double sampleRate) {
    if (!desk->echoes[orbit]) {
        desk->echoes[orbit] = orbitEchoCreate(sampleRate);
    }
    return desk->echoes[orbit];
}

OrbitRoom *deskRoom(Desk *desk, int orbit, double sampleRate) {
    if (!desk->rooms[orbit]) {
        desk->rooms[orbit] = orbitRoomCreate(sampleRate);
    }
    return desk->rooms[orbit];
}
