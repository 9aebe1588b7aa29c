#include <stdio.h>

#include "core/cli/command.h"
#include "core/io/device/card_list.h"
#include "core/io/midi/ports.h"

/* Each line starts with its kind, so that a script can look for "^output". */
static void printCard(const Card *card, int number) {
    int inputs = card->outputs ? card->inputs : card->inputs + card->monitors;
    printf("%-8s %2d  %s (%s): %d out, %d in, %g Hz%s\n", card->outputs ? "output" : "input",
           number, card->name, card->system, card->outputs, inputs, card->sampleRate,
           card->isDefault ? ", the default" : "");
}

static bool listAudio(Error *error) {
    CardList cards = {0};
    if (!cardsList(&cards, error)) {
        return false;
    }
    int outputs = 0;
    for (int i = 0; i < cards.count; i++) {
        printCard(&cards.items[i], i);
        outputs += cards.items[i].outputs > 0;
    }
    ARRAY_FREE(cards);
    if (outputs == 0) {
        puts("no audio device");
    }
    return true;
}

static void printMidiPort(const char *name, const char *system, void *context) {
    (void)context;
    printf("%-12s %s (%s)\n", "midi", name, system);
}

static int runDevices(const Options *options) {
    (void)options;
    Error error;
    if (!listAudio(&error)) {
        return reportFailure(&error);
    }
    midiVisitPorts(printMidiPort, NULL);
    return STATUS_DONE;
}

const CliCommand devicesCommand = {
    .name = "devices",
    .doc = "List the audio and MIDI devices.",
    .run = runDevices,
};
