#include "core/voice/edge.h"

#include <complex.h>

static const double TINY_ENERGY = 1e-30;
static const double LOWEST_RADIANS = 1e-4;
static const double DAMPING_PER_ERROR = 0.25;
static const float TOLERANCE = 1.5F;
static const float ROUGH = 0.02F;
static const float INAUDIBLE = 1e-5F;

/* The sinusoid that fits best. The less of the sound it explains, the sooner it dies away. */
static Ringing fitRinging(const Edge *edge, double unexplained) {
    double radians = acos(edge->predictor / 2.0);
    radians = clampDouble(radians, LOWEST_RADIANS, M_PI - LOWEST_RADIANS);
    double sine = (edge->outer * cos(radians) - edge->inner) / sin(radians);
    return (Ringing){
        .cosine = edge->outer,
        .sine = (float)clampDouble(sine, -edge->peak, edge->peak),
        .radians = (float)radians,
        .damping = (float)(DAMPING_PER_ERROR * sqrt(unexplained)),
    };
}

Edge edgeStudy(const float *outer, int count, int direction) {
    Edge edge = {.outer = outer[0], .inner = outer[count > 1 ? direction : 0]};
    edge.peak = fabsf(edge.outer);
    double energy = TINY_ENERGY;
    double correlation = 2.0 * energy;
    for (int i = 1; i < count; i++) {
        const float *x = outer + i * direction;
        edge.peak = maxFloat(edge.peak, fabsf(x[0]));
        edge.largestStep = maxFloat(edge.largestStep, fabsf(x[0] - x[-direction]));
        if (i + 1 < count) {
            energy += (double)x[0] * x[0];
            correlation += (double)x[0] * ((double)x[-1] + x[1]);
        }
    }
    edge.predictor = (float)clampDouble(correlation / energy, -2.0, 2.0);
    double errorEnergy = 0.0;
    for (int i = 1; i + 1 < count; i++) {
        const float *x = outer + i * direction;
        float error = x[-1] + x[1] - edge.predictor * x[0];
        edge.roughness = maxFloat(edge.roughness, fabsf(error));
        errorEnergy += (double)error * error;
    }
    edge.ringing = fitRinging(&edge, errorEnergy / energy);
    return edge;
}

static float errorBeside(const Edge *edge, float neighbour) {
    return fabsf(neighbour + edge->inner - edge->predictor * edge->outer);
}

bool edgesJoin(const Edge *end, const Edge *start) {
    float error = maxFloat(errorBeside(end, start->outer), errorBeside(start, end->outer));
    return error <= TOLERANCE * maxFloat(end->roughness, start->roughness) + INAUDIBLE;
}

bool edgeIsCut(const Edge *edge) {
    return fabsf(edge->outer) > edge->largestStep + INAUDIBLE;
}

bool edgeIsRough(const Edge *edge) {
    return edge->roughness > ROUGH * edge->peak;
}

void ringingWrite(const Ringing *ringing, double distance, double step, float *out, int count,
                  int direction) {
    double complex exponent = -ringing->damping + I * (double)ringing->radians;
    double complex turn = cexp(exponent * step);
    double complex phasor = cexp(exponent * distance);
    for (int i = 0; i < count; i++) {
        out[i * direction] =
            (float)(ringing->cosine * creal(phasor) + ringing->sine * cimag(phasor));
        phasor *= turn;
    }
}
