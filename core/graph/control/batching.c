/* Units on one level never feed each other, so sorting by level and type forms batches. Sorting
 * the whole patch that way would keep every signal alive at once and outgrow the cache, so the
 * order is cut into windows that each fill about one batch, and sorted inside those. */
#include "core/graph/control/batching.h"

enum { LONGEST_WINDOW = 256 };

static bool mayShareBatch(const Unit *a, const Unit *b) {
    return a->type == b->type && a->level == b->level;
}

/* Any type saves the host some work in a batch, but only those that run side by side gain enough
 * to decide where a window ends. */
static bool overfillsBatch(Unit *const *window, int count, const Unit *unit) {
    int lanes = unit->lanes;
    for (int i = 0; i < count && unit->type->processBatch; i++) {
        lanes += mayShareBatch(window[i], unit) ? window[i]->lanes : 0;
    }
    return lanes > BATCH_LANES;
}

static int compareUnits(const void *first, const void *second) {
    const Unit *a = *(Unit *const *)first;
    const Unit *b = *(Unit *const *)second;
    if (a->level != b->level) {
        return a->level - b->level;
    }
    int byType = a->type == b->type ? 0 : strcmp(a->type->name, b->type->name);
    return byType ? byType : a->rank - b->rank;
}

void batchingArrange(UnitArray order) {
    for (int i = 0; i < order.count; i++) {
        order.items[i]->rank = i;
    }
    for (int start = 0; start < order.count;) {
        Unit **window = order.items + start;
        int count = 1;
        while (start + count < order.count && count < LONGEST_WINDOW &&
               !overfillsBatch(window, count, window[count])) {
            count++;
        }
        qsort(window, (size_t)count, sizeof(Unit *), compareUnits);
        start += count;
    }
}

int batchingSizeAt(UnitArray order, int first) {
    int end = first + 1;
    for (int lanes = order.items[first]->lanes; end < order.count; end++) {
        lanes += order.items[end]->lanes;
        if (!mayShareBatch(order.items[first], order.items[end]) || lanes > BATCH_LANES) {
            break;
        }
    }
    return end - first;
}
