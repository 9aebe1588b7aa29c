#include "core/graph/contract/value.h"

#include "core/base/hash.h"
#include "core/base/memory.h"

static void destroyData(void *object) {
    ValueData *data = object;
    for (int i = 0; data->texts && i < data->count; i++) {
        free(data->texts[i]);
    }
    free(data->texts);
    free(data->numbers);
    free(data->ramp);
    release(data->loaded);
}

static ValueData *createData(int count) {
    ValueData *data = sharedCreate(sizeof *data, destroyData);
    data->count = count;
    return data;
}

Value valueOfTexts(const char *const *texts, int count) {
    ValueData *data = createData(count);
    data->texts = allocate((size_t)count * sizeof *data->texts);
    for (int i = 0; i < count; i++) {
        data->texts[i] = copyText(texts[i]);
    }
    return (Value){.data = data};
}

Value valueOfNumbers(const double *numbers, int count) {
    ValueData *data = createData(count);
    data->numbers = allocate((size_t)count * sizeof *data->numbers);
    for (int i = 0; i < count; i++) {
        data->numbers[i] = numbers[i];
    }
    return (Value){.data = data};
}

static bool numbersEqual(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

bool valuesEqual(Value a, Value b) {
    if (!a.data || !b.data) {
        return a.data == b.data && numbersEqual(a.number, b.number);
    }
    if (a.data->count != b.data->count || a.data->identity != b.data->identity) {
        return false;
    }
    for (int i = 0; i < a.data->count; i++) {
        bool same = a.data->texts ? strcmp(a.data->texts[i], b.data->texts[i]) == 0
                                  : numbersEqual(a.data->numbers[i], b.data->numbers[i]);
        if (!same) {
            return false;
        }
    }
    return true;
}

uint64_t hashValue(uint64_t hash, Value value) {
    for (int i = 0; value.data && i < value.data->count; i++) {
        hash = value.data->texts ? hashText(hash, value.data->texts[i])
                                 : hashNumber(hash, value.data->numbers[i]);
    }
    return hashNumber(hash, value.number);
}
