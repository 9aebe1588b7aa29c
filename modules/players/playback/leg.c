#include "modules/players/playback/leg.h"

#include "modules/players/playback/deck.h"

/* Where a cable leaps to a value that it then holds, or else `end`. */
static int leapOf(const Param *param, int first, int end) {
    int leap = first + 1;
    while (param->frames && leap < end && param->frames[leap] == param->frames[first]) {
        leap++;
    }
    return param->frames && leap < end && param->frames[leap] == param->frames[end - 1] ? leap
                                                                                        : end;
}

Leg legFrom(const Block *block, int first, bool high) {
    const float *trigger = block->in[IN_TRIGGER];
    int end = inputIsPlugged(block, IN_TRIGGER) ? first + 1 : block->frames;
    gateRises(&high, trigger[first]);
    while (end < block->frames && !gateRises(&high, trigger[end])) {
        end++;
    }
    end = leapOf(&block->param[P_FROM], first, end);
    end = leapOf(&block->param[P_TO], first, end);
    return (Leg){first, end - first};
}

bool legSlides(const Block *block, Leg leg) {
    int last = leg.first + leg.frames - 1;
    const Param *from = &block->param[P_FROM];
    const Param *to = &block->param[P_TO];
    return paramAt(from, leg.first) != paramAt(from, last) ||
           paramAt(to, leg.first) != paramAt(to, last);
}
