/* Check tests that register themselves. Each runs in a process of its own. */
#pragma once

#include <check.h>

void testRegister(const TTest *test);

#define TEST(name)                                                                                 \
    static void name(int iteration);                                                               \
    __attribute__((constructor)) static void name##Register(void) {                                \
        static const TTest test = {#name, name, __FILE__, __LINE__};                               \
        testRegister(&test);                                                                       \
    }                                                                                              \
    static void name(__attribute__((unused)) int iteration)

/* A path in a folder that goes when the run ends. It stays valid, and is not to be freed. */
const char *scratchPath(const char *name);

/* The same for a path under tests/. */
const char *testsPath(const char *name);

void scratchCreate(void);
void scratchRemove(void);

/* Frees `memory` when the test's process ends. */
void *freedAtExit(void *memory);
