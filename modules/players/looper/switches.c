#include "modules/players/looper/switches.h"

/* A switch that rises again this soon after it fell is bouncing. */
static const double BOUNCE_SECONDS = 0.01;

static bool isPressed(FootSwitch *footSwitch, const Block *block, int port, int offset) {
    int64_t frame = block->frame + offset;
    bool pressed =
        gateRises(&footSwitch->high, block->in[port][offset]) && frame >= footSwitch->calmFrom;
    if (footSwitch->high) {
        footSwitch->calmFrom = frame + (int64_t)(BOUNCE_SECONDS * block->sampleRate);
    }
    return pressed;
}

bool switchesFindPresses(FootSwitch *switches, const Block *block, int firstPort,
                         uint8_t *presses) {
    bool any = false;
    for (int order = 0; order < SWITCH_COUNT; order++) {
        FootSwitch *footSwitch = &switches[order];
        int port = firstPort + order;
        int frames = footSwitch->high || inputIsPlugged(block, port) ? block->frames : 0;
        for (int i = 0; i < frames; i++) {
            if (isPressed(footSwitch, block, port, i)) {
                presses[i] |= (uint8_t)(1U << order);
                any = true;
            }
        }
    }
    return any;
}

static Order meaningOf(Order label, Mode mode) {
    if ((label == ORDER_RECORD && mode == MODE_RECORDING) ||
        (label == ORDER_OVERDUB && mode == MODE_DUBBING)) {
        return ORDER_PLAY;
    }
    return label == ORDER_PLAY && mode == MODE_PLAYING ? ORDER_STOP : label;
}

/* Pressed again while its call waits, a switch calls that off. */
static void press(Order label, Calls *calls, Deck *deck) {
    Wish *change = &calls->waiting[WISH_MODE];
    if (change->switchBit == 1U << label) {
        *change = (Wish){0};
        return;
    }
    callsObey(calls, deck, meaningOf(label, deck->mode), 0);
    if (label <= ORDER_STOP) {
        change->switchBit = 1U << label;
    }
}

void switchesObey(unsigned presses, Calls *calls, Deck *deck) {
    for (int order = 0; order < SWITCH_COUNT; order++) {
        if (presses >> order & 1U) {
            press(order, calls, deck);
        }
    }
    callsTakeDue(calls, deck);
}
