#include <string.h>

#include "core/io/osc/osc_dirt.h"
#include "tests/support/test.h"

/* Both as Tidal 1.7.10 sent them. */
static const char TIDAL_EVENT[] =
    "#bundle\0\xee\xd0\x1b\x88\x1aN8\0\0\0\0\x98/dirt/play\0\0,sssfsisssfsfsfsfsisssf\0"
    "_id_\0\0\0\0"
    "1\0\0\0"
    "cps\0?\x80\0\0"
    "cut\0\0\0\0\x01"
    "cutoff\0\0c2\0\0"
    "cycle\0\0\0?\0\0\0"
    "delta\0\0\0?\0\0\0"
    "n\0\0\0@@\0\0"
    "nudge\0\0\0<#\xd7\n"
    "orbit\0\0\0\0\0\0\0"
    "s\0\0\0sn\0\0"
    "speed\0\0\0\xc0\0\0\0";
static const char TIDAL_BUS[] =
    "#bundle\0\xee\xd0\x1b\x87\x9aN8\0\0\0\0\x14/c_set\0\0,if\0\0\0\0\x02"
    "C\xfa\0\0";

#define PARSE(text) parse(text, sizeof(text) - 1)

static OscMessages messages;

/* From a copy of the exact size, so that a sanitizer sees any read past the end. */
static bool parse(const char *data, size_t size) {
    oscDiscard(&messages, 0);
    uint8_t *copy = allocate(size ? size : 1);
    memcpy(copy, data, size);
    bool parsed = oscParse(copy, size, &messages);
    free(copy);
    return parsed;
}

static Field fieldNamed(const char *name) {
    Field fields[DIRT_MAX_FIELDS];
    for (int i = dirtFields(messages.items[0], fields) - 1; i >= 0; i--) {
        if (strcmp(fields[i].name, name) == 0) {
            return fields[i];
        }
    }
    return (Field){.number = NAN};
}

TEST(tidalsEventIsRead) {
    ck_assert(PARSE(TIDAL_EVENT));
    const OscMessage *message = messages.items[0];
    ck_assert_uint_eq(message->time, 0xeed01b881a4e3800U);
    ck_assert_int_eq(dirtKindOf(message), DIRT_PLAY);
    ck_assert_str_eq(fieldNamed("s").text, "sn");
    ck_assert_str_eq(fieldNamed("cutoff").text, "c2");
    ck_assert_double_eq(fieldNamed("cut").number, 1);
    ck_assert_double_eq(fieldNamed("speed").number, -2);

    DirtPosition position = dirtPosition(message);
    ck_assert(position.isKnown && position.isFromSlot);
    ck_assert_double_eq_tol(position.cycle, 0.51, 1e-6); /* the nudge is in its time tag */
}

TEST(tidalsBusIsRead) {
    ck_assert(PARSE(TIDAL_BUS));
    ck_assert_int_eq(dirtKindOf(messages.items[0]), DIRT_SET_BUSES);
    ck_assert_double_eq(messages.items[0]->args[1].number, 500);
}

TEST(numbersOfAnyTypeAreReadAndOtherValuesSkipped) {
    ck_assert(PARSE("/play2\0\0,sdshsTsb\0\0\0"
                    "a\0\0\0\x3f\xe0\0\0\0\0\0\0"
                    "b\0\0\0\0\0\0\0\0\0\0\x07"
                    "c\0\0\0"
                    "d\0\0\0\0\0\0\x01x\0\0\0"));
    ck_assert_uint_eq(messages.items[0]->time, OSC_AT_ONCE);
    ck_assert_double_eq(fieldNamed("a").number, 0.5);
    ck_assert_double_eq(fieldNamed("b").number, 7);
    ck_assert_double_eq(fieldNamed("c").number, 1);
    ck_assert_double_nan(fieldNamed("d").number);
}

TEST(aPacketCutAnywhereGivesNoMessage) {
    enum { EMPTY_BUNDLE = 16 };
    for (size_t size = 0; size < sizeof TIDAL_EVENT - 1; size++) {
        ck_assert_int_eq(parse(TIDAL_EVENT, size), size == EMPTY_BUNDLE);
        ck_assert_int_eq(messages.count, 0);
    }
}

TEST(oneBadElementDropsTheWholeBundle) {
    ck_assert(!PARSE("#bundle\0\0\0\0\0\0\0\0\x01"
                     "\0\0\0\x08/a\0\0,\0\0\0"
                     "\xff\xff\xff\xfc"));
    ck_assert_int_eq(messages.count, 0);
}

TEST(bundlesNestUpToTheLimitAndPassOnTheirTime) {
    enum { HEADER = 20, TIME_BYTE = 11, CORE = 8, DEEPEST = OSC_MAX_BUNDLE_DEPTH + 1 };
    char packet[DEEPEST * HEADER + CORE] = {0};
    for (int level = 0; level < DEEPEST; level++) {
        memcpy(packet + level * HEADER, "#bundle", sizeof "#bundle");
        packet[(level + 1) * HEADER - 1] = (char)((DEEPEST - 1 - level) * HEADER + CORE);
    }
    memcpy(packet + DEEPEST * HEADER, "/a\0\0,\0\0", CORE);
    packet[HEADER + TIME_BYTE] = 5;
    ck_assert(!parse(packet, sizeof packet));
    ck_assert(parse(packet + HEADER, sizeof packet - HEADER));
    ck_assert_uint_eq(messages.items[0]->time, (OscTime)5 << 32);
}

TEST(knownAddressesNeedTheirArguments) {
    ck_assert(PARSE("/dirt/play\0\0,s\0\0s\0\0\0"));
    ck_assert_int_eq(dirtKindOf(messages.items[0]), DIRT_MALFORMED);
    ck_assert(PARSE("/dirt/play\0\0,ii\0\0\0\0\x01\0\0\0\x01"));
    ck_assert_int_eq(dirtKindOf(messages.items[0]), DIRT_MALFORMED);
    ck_assert(PARSE("/c_set\0\0,ii\0\0\0\0\x80\0\0\0\x01"));
    ck_assert_int_eq(dirtKindOf(messages.items[0]), DIRT_MALFORMED);
    ck_assert(PARSE("/eval\0\0\0,s\0\0x=1\0"));
    ck_assert_int_eq(dirtKindOf(messages.items[0]), DIRT_UNKNOWN);
}
