#include "modules/players/sampler/knob.h"

static const double GLIDE_SECONDS = 0.01;

INLINE float glideAt(const Glide *glide, int64_t frame) {
    if (frame >= glide->end) {
        return glide->to;
    }
    float share = (float)(frame - glide->start) / (float)(glide->end - glide->start);
    return glide->from + (glide->to - glide->from) * clampFloat(share, 0.0F, 1.0F);
}

void glideTo(Glide *glide, float target, int64_t frame, double sampleRate) {
    if (target != glide->to) {
        int64_t end = frame + (int64_t)ceil(GLIDE_SECONDS * sampleRate);
        *glide = (Glide){glideAt(glide, frame), target, frame, end};
    }
}

Control glideRead(const Glide *glide, const Moment *now, float scratch[BLOCK_FRAMES]) {
    if (now->frame >= glide->end) {
        return (Control){glide->to};
    }
    for (int i = 0; i < now->frames; i++) {
        scratch[i] = glideAt(glide, now->frame + i);
    }
    return (Control){scratch[0], scratch};
}

float knobTarget(Knob knob, const Moment *now) {
    return knob.bus == NO_BUS ? knob.value
                              : (float)controlClamp(knob.control, now->buses[knob.bus].to);
}

Control knobRead(Knob knob, int64_t onset, const Moment *now, float scratch[BLOCK_FRAMES]) {
    if (knob.bus == NO_BUS) {
        return (Control){knob.value};
    }
    const Glide *bus = &now->buses[knob.bus];
    if (now->frame >= bus->end || onset >= bus->start) {
        return (Control){knobTarget(knob, now)};
    }
    for (int i = 0; i < now->frames; i++) {
        scratch[i] = (float)controlClamp(knob.control, glideAt(bus, now->frame + i));
    }
    return (Control){scratch[0], scratch};
}
