#include "core/graph/contract/ramp.h"

#include "core/base/hash.h"
#include "core/base/memory.h"
#include "core/dsp/dsp.h"

/* No ratio reaches 0, so a curve to or from there spans 60 dB and is lowered by what is left. */
static const double FADE_FLOOR = 1e-3;

static double progress(const Ramp *ramp, Moment now) {
    double gone =
        ramp->inBeats ? now.beats - ramp->start.beats : (double)(now.frame - ramp->start.frame);
    return clampDouble(gone / ramp->length, 0.0, 1.0);
}

bool rampIsOver(const Ramp *ramp, Moment now) {
    return progress(ramp, now) == 1.0;
}

static double fadeCurve(double share) {
    return (pow(FADE_FLOOR, share) - FADE_FLOOR) / (1.0 - FADE_FLOOR);
}

double rampValue(const Ramp *ramp, Moment now) {
    double share = progress(ramp, now);
    if (share == 0.0 || share == 1.0) {
        return share == 0.0 ? ramp->from : ramp->to;
    }
    if (!ramp->exponential || ramp->from * ramp->to < 0.0) {
        return ramp->from + (ramp->to - ramp->from) * share;
    }
    if (ramp->from == 0.0 || ramp->to == 0.0) {
        return ramp->from * fadeCurve(share) + ramp->to * fadeCurve(1.0 - share);
    }
    double size = exp((1.0 - share) * log(fabs(ramp->from)) + share * log(fabs(ramp->to)));
    return copysign(size, ramp->to);
}

Value valueOfRamp(Ramp ramp) {
    Value value = valueOfNumbers(NULL, 0);
    value.number = ramp.to;
    value.data->ramp = allocate(sizeof ramp);
    *value.data->ramp = ramp;
    uint64_t manner = hashNumber(hashNumber(0, ramp.inBeats), ramp.exponential);
    value.data->identity = hashNumber(hashNumber(manner, ramp.to), ramp.length);
    return value;
}
