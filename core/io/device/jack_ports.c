#include "core/io/device/jack_ports.h"

#include <stdio.h>
#include <string.h>

typedef enum { ROLE_PLAYBACK, ROLE_CAPTURE, ROLE_MONITOR } Role;

typedef struct {
    const char *name;
    char owner[LONGEST_CARD_NAME];
    Role role;
    bool isPhysical;
} Port;

typedef struct {
    const char **names;
    ARRAY(Port) ports;
    double sampleRate;
} Survey;

static Survey takeSurvey(jack_client_t *client) {
    Survey survey = {.names = jack_get_ports(client, NULL, JACK_DEFAULT_AUDIO_TYPE, 0),
                     .sampleRate = jack_get_sample_rate(client)};
    for (const char **name = survey.names; name && *name; name++) {
        const jack_port_t *handle = jack_port_by_name(client, *name);
        const char *colon = strrchr(*name, ':');
        if (!handle || !colon || jack_port_is_mine(client, handle)) {
            continue;
        }
        int flags = jack_port_flags(handle);
        Port port = {*name, .role = ROLE_PLAYBACK, .isPhysical = flags & JackPortIsPhysical};
        if (flags & JackPortIsOutput) {
            port.role = strstr(colon, ":monitor") ? ROLE_MONITOR : ROLE_CAPTURE;
        }
        snprintf(port.owner, sizeof port.owner, "%.*s", (int)(colon - *name), *name);
        ARRAY_PUSH(survey.ports, port);
    }
    return survey;
}

static void freeSurvey(Survey *survey) {
    jack_free((void *)survey->names);
    ARRAY_FREE(survey->ports);
}

static const char *firstHardware(const Survey *survey, Role role) {
    for (int i = 0; i < survey->ports.count; i++) {
        if (survey->ports.items[i].role == role && survey->ports.items[i].isPhysical) {
            return survey->ports.items[i].owner;
        }
    }
    return "";
}

static Card describe(const Survey *survey, const char *owner) {
    Card card = {
        .kind = CARD_JACK,
        .system = "JACK Audio Connection Kit",
        .sampleRate = survey->sampleRate,
        .isDefault = strcmp(owner, firstHardware(survey, ROLE_PLAYBACK)) == 0,
    };
    snprintf(card.name, sizeof card.name, "%s", owner);
    for (int i = 0; i < survey->ports.count; i++) {
        const Port *port = &survey->ports.items[i];
        if (strcmp(port->owner, owner) == 0) {
            card.outputs += port->role == ROLE_PLAYBACK;
            card.inputs += port->role == ROLE_CAPTURE;
            card.inputsAreHardware |= port->role == ROLE_CAPTURE && port->isPhysical;
            card.monitors += port->role == ROLE_MONITOR;
        }
    }
    return card;
}

void jackFindPeer(jack_client_t *client, const char *name, bool forInput, JackPeer *peer) {
    Survey survey = takeSurvey(client);
    Role role = forInput ? ROLE_CAPTURE : ROLE_PLAYBACK;
    memset(peer, 0, sizeof *peer);
    peer->card = describe(&survey, name ? name : firstHardware(&survey, role));
    role = forInput && peer->card.inputs == 0 ? ROLE_MONITOR : role;
    for (int i = 0; i < survey.ports.count && peer->count < MAX_CHANNELS; i++) {
        const Port *port = &survey.ports.items[i];
        if (port->role == role && strcmp(port->owner, peer->card.name) == 0) {
            snprintf(peer->ports[peer->count++], sizeof peer->ports[0], "%s", port->name);
        }
    }
    freeSurvey(&survey);
}

typedef struct {
    JackUser user;
    CardList cards;
} Listing;

static void list(void *context, jack_client_t *client) {
    CardList *cards = context;
    Survey survey = takeSurvey(client);
    for (int i = 0; i < survey.ports.count; i++) {
        const char *owner = survey.ports.items[i].owner;
        bool isNew = true;
        for (int known = 0; known < cards->count; known++) {
            isNew = isNew && strcmp(cards->items[known].name, owner) != 0;
        }
        if (isNew) {
            ARRAY_PUSH(*cards, describe(&survey, owner));
        }
    }
    freeSurvey(&survey);
}

void jackListCards(CardList *cards) {
    Listing *listing = allocate(sizeof *listing);
    listing->user.context = &listing->cards;
    listing->user.attach = list;
    jackJoin(&listing->user);
    if (!jackLeave(&listing->user)) {
        return;
    }
    for (int i = 0; i < listing->cards.count; i++) {
        ARRAY_PUSH(*cards, listing->cards.items[i]);
    }
    ARRAY_FREE(listing->cards);
    free(listing);
}
