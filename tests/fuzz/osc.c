/* Fuzzes all that a datagram passes through before the Sampler. From the repository's root:
 *
 *   clang -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GNU_SOURCE -I. \
 *       tests/fuzz/osc.c core/io/osc_*.c core/io/osc/dirt_follow.c core/base/{error,memory}.c \
 *       core/base/{shared,worker}.c -llo -o /tmp/fuzz_osc
 *   /tmp/fuzz_osc -dict=tests/fuzz/osc.dict -max_total_time=300 */
#undef NDEBUG
#include <assert.h>
#include <string.h>

#include "core/io/osc/dirt_follow.h"

static void readEvent(const OscMessage *message) {
    Field fields[DIRT_MAX_FIELDS];
    for (int i = dirtFields(message, fields) - 1; i >= 0; i--) {
        size_t length = strlen(fields[i].name) + (fields[i].text ? strlen(fields[i].text) : 0);
        assert(length < OSC_MAX_MESSAGE_BYTES);
    }
    assert(isfinite(dirtLag(message)));

    TransportState transport = {.playing = true, .bpm = DEFAULT_BPM};
    Corrections corrections = followerCorrect(&(Follower){0}, &transport, dirtPosition(message), 0);
    for (int i = 0; i < corrections.count; i++) {
        assert(isfinite(corrections.items[i].a) && corrections.items[i].a >= 0.0);
    }
}

/* NOLINTNEXTLINE(readability-identifier-naming): libFuzzer looks for this name. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    OscMessages messages = {0};
    bool parsed = oscParse(data, size, &messages);
    assert(parsed || messages.count == 0);
    for (int i = 0; i < messages.count; i++) {
        if (dirtKindOf(messages.items[i]) == DIRT_PLAY) {
            readEvent(messages.items[i]);
        }
    }
    oscDiscard(&messages, 0);
    ARRAY_FREE(messages);
    collectGarbage();
    return 0;
}
