/* Which callback holds which note or gate, so that none outlasts a callback that is cut short. */
#include "core/graph/control/patch_internal.h"

/* Far more than any module can sound. Beyond it the oldest is forgotten. */
enum { MAX_HOLDS = 4096 };

static void forget(Patch *patch, int index) {
    Hold *hold = &patch->holds.items[index];
    release(hold->node);
    release(hold->call);
    release(hold->letGo);
    memmove(hold, hold + 1, (size_t)(--patch->holds.count - index) * sizeof *hold);
}

/* Whoever presses a note again takes it over. */
void patchTrackHold(Patch *patch, const Message *message) {
    Node *node = message->node;
    const MethodInfo *method = &node->type->methods.items[message->call->method];
    const char *letGoBy = method->letGoBy;
    Setup setup = nodeSetup(patch, node);
    Call *letGo =
        letGoBy ? callCreateCounterpart(&setup, message->call, letGoBy) : retain(message->call);
    for (int i = patch->holds.count - 1; letGo && i >= 0; i--) {
        const Hold *hold = &patch->holds.items[i];
        if (hold->node == node && (method->letsGoOfAll || callsEqual(hold->letGo, letGo))) {
            forget(patch, i);
        }
    }
    if (letGo && letGoBy) {
        ARRAY_PUSH(patch->holds,
                   (Hold){retain(node), retain(message->call), retain(letGo), message->holder});
    }
    if (patch->holds.count > MAX_HOLDS) {
        forget(patch, 0);
    }
    release(letGo);
}

void patchLetGo(Patch *patch) {
    for (int i = patch->holds.count - 1; i >= 0; i--) {
        const Hold *hold = &patch->holds.items[i];
        bool isOrphan = hold->holder && !patch->holderLives(patch->holderContext, hold->holder);
        if (isOrphan || !hold->node->unit) {
            if (hold->node->unit) {
                patchPostCall(patch, hold->node->unit, hold->letGo);
            }
            forget(patch, i);
        }
    }
}

static void pass(int64_t *holder, int64_t from, int64_t to) {
    *holder = *holder == from ? to : *holder;
}

void patchPassHolds(Patch *patch, int64_t holder, int64_t heir) {
    for (int i = patch->holds.count - 1; i >= 0; i--) {
        pass(&patch->holds.items[i].holder, holder, heir);
    }
    for (int i = 0; i < patch->messages.count; i++) {
        pass(&patch->messages.items[i].holder, holder, heir);
    }
    for (int i = 0; i < patch->journal.count; i++) {
        pass(&patch->journal.items[i].holder, holder, heir);
    }
}

void patchFreeHolds(Patch *patch) {
    while (patch->holds.count > 0) {
        forget(patch, patch->holds.count - 1);
    }
    ARRAY_FREE(patch->holds);
}
