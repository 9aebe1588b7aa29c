#include "core/io/device/card_list.h"

#include <string.h>

#include "core/io/device/jack_ports.h"
#include "core/io/device/port_audio.h"
#include "core/io/device/pulse_sources.h"

static void listSources(CardList *cards) {
    Card input;
    if (!portAudioDefault(true, &input) || portAudioServerOf(&input) == SERVER_NONE) {
        return;
    }
    Pulse *pulse = pulseConnect();
    if (pulse) {
        pulseListSources(pulse, cards);
        pulseDisconnect(pulse);
    }
}

bool cardsList(CardList *cards, Error *error) {
    if (!portAudioHold(error)) {
        return false;
    }
    portAudioList(cards);
    int firstOfJack = cards->count;
    jackListCards(cards);
    /* A running JACK server usually holds the hardware, so it comes first. */
    for (int i = firstOfJack; i < cards->count; i++) {
        for (int earlier = 0; cards->items[i].isDefault && earlier < i; earlier++) {
            cards->items[earlier].isDefault = false;
        }
    }
    listSources(cards);
    portAudioRelease();
    return true;
}

static int indexOf(const CardList *cards, const char *name, bool forInput) {
    char *end;
    long number = strtol(name, &end, 10);
    int found = -1;
    for (int i = 0; i < cards->count; i++) {
        const Card *card = &cards->items[i];
        if ((forInput ? card->inputs + card->monitors : card->outputs) == 0) {
            continue;
        }
        if (*end ? strcmp(card->name, name) == 0 : number == i) {
            return i;
        }
        bool isBetter = found < 0 || (forInput && card->inputs && !cards->items[found].inputs);
        if (*end && isBetter && strcasestr(card->name, name)) {
            found = i;
        }
    }
    return found;
}

bool cardFind(const char *name, bool forInput, Card *found, Error *error) {
    CardList cards = {0};
    if (!cardsList(&cards, error)) {
        return false;
    }
    int index = indexOf(&cards, name, forInput);
    if (index >= 0) {
        *found = cards.items[index];
    }
    ARRAY_FREE(cards);
    return index >= 0 || FAIL(error, "there is no %s device '%s'; 'reelpatch devices' lists them",
                              forInput ? "input" : "audio", name);
}
