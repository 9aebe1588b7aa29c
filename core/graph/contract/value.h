/* The value of a parameter or of a method's argument. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/base/shared.h"

/* Text, a list or a ramp. It never changes once it is made, so any thread may read it. */
typedef struct {
    Shared shared;
    int count;
    char **texts;      /* for text and lists of text */
    double *numbers;   /* for lists of numbers */
    struct Ramp *ramp; /* for a knob that is on its way to the number */
    void *loaded;      /* the shared object that ParamInfo.load made of it */
    uint64_t identity; /* of that object: its fingerprint, or else its address */
} ValueData;

/* Switches are 0 or 1 and choices their index. Unset is NaN with no data. */
typedef struct {
    double number;
    ValueData *data;
} Value;

#define UNSET_VALUE ((Value){.number = NAN})

static inline bool valueIsSet(Value value) {
    return value.data || !isnan(value.number);
}

/* Its first text, or NULL. */
static inline const char *valueText(Value value) {
    return value.data && value.data->texts && value.data->count ? value.data->texts[0] : NULL;
}

static inline void *valueLoaded(Value value) {
    return value.data ? value.data->loaded : NULL;
}

static inline Value valueRetain(Value value) {
    retain(value.data);
    return value;
}

static inline void valueRelease(Value value) {
    release(value.data);
}

/* [control] Both copy their input. */
Value valueOfTexts(const char *const *texts, int count);
Value valueOfNumbers(const double *numbers, int count);

bool valuesEqual(Value a, Value b);

/* Extends `hash` by the value as it was written. */
uint64_t hashValue(uint64_t hash, Value value);
