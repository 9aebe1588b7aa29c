#include "core/io/midi/links.h"

#include <string.h>

#include "core/base/log.h"

static void freeNames(PortNames ports) {
    for (int i = 0; i < ports.count; i++) {
        free(ports.items[i]);
    }
    ARRAY_FREE(ports);
}

void portNamesVisit(PortNames ports, const char *system, MidiPortVisitor visit, void *context) {
    for (int i = 0; i < ports.count; i++) {
        visit(ports.items[i], system, context);
    }
    freeNames(ports);
}

static bool isListed(PortNames ports, const char *port) {
    for (int i = 0; i < ports.count; i++) {
        if (strcmp(ports.items[i], port) == 0) {
            return true;
        }
    }
    return false;
}

static bool isLinked(const MidiLinks *links, const char *port) {
    for (int i = 0; i < links->open.count; i++) {
        if (strcmp(links->open.items[i].port, port) == 0) {
            return true;
        }
    }
    return false;
}

static void endLink(MidiLinks *links, int index) {
    MidiLink *link = &links->open.items[index];
    links->disconnect(links, link);
    midiPlayerReturnLine(link->line);
    free(link->port);
    *link = links->open.items[--links->open.count];
    links->wish->linkCount--;
}

static bool connectLink(MidiLinks *links, const char *port) {
    MidiLink link = {copyText(port), midiPlayerTakeLine(links->wish->player)};
    if (link.line && links->connect(links, &link)) {
        ARRAY_PUSH(links->open, link);
        return true;
    }
    if (link.line) {
        midiPlayerReturnLine(link.line);
    }
    free(link.port);
    return false;
}

/* The link is counted first, as another system's thread may have found the name too. */
static void beginLink(MidiLinks *links, const char *port) {
    MidiWish *wish = links->wish;
    bool isSpare = wish->linkCount++ > 0 && wish->name;
    if (isSpare || !connectLink(links, port)) {
        wish->linkCount--;
    } else if (wish->announces) {
        logMessage("listening to the MIDI port '%s'", port);
    }
}

void midiLinksUpdate(MidiLinks *links, PortNames ports) {
    for (int i = links->open.count - 1; i >= 0; i--) {
        const MidiLink *link = &links->open.items[i];
        if (!isListed(ports, link->port) || (links->holds && !links->holds(links, link))) {
            logWarning("the MIDI port '%s' has gone; its keys are let go until it returns",
                       link->port);
            endLink(links, i);
        }
    }
    const char *wanted = links->wish->name;
    for (int i = 0; i < ports.count; i++) {
        if ((!wanted || strcasestr(ports.items[i], wanted)) && !isLinked(links, ports.items[i])) {
            beginLink(links, ports.items[i]);
        }
    }
    freeNames(ports);
}

void midiLinksClose(MidiLinks *links) {
    while (links->open.count > 0) {
        endLink(links, 0);
    }
    ARRAY_FREE(links->open);
}
