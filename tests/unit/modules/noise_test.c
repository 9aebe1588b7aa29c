#include <math.h>

#include "core/base/memory.h"
#include "tests/support/render.h"
#include "tests/support/test.h"
#include "tests/support/tones.h"

/* The mean power of many bins across the octave above `hz`, in dB. */
static double densityAbove(Signal noise, double hz) {
    enum { PARTS = 20, BINS = 16 };
    const double seconds = 0.05;
    double power = 0;
    for (int part = 0; part < PARTS; part++) {
        for (int bin = 0; bin < BINS; bin++) {
            Signal slice = between(noise, part * seconds, (part + 1) * seconds);
            power += pow(amplitudeAt(slice, hz * exp2((double)bin / BINS)), 2);
        }
    }
    return decibels(sqrt(power));
}

TEST(noiseColorsFallByThreeAndSixDecibelsAnOctave) {
    const char *const colors[] = {"white", "pink", "brown"};
    for (int c = 0; c < COUNT_OF(colors); c++) {
        Signal noise = renderMono(1, "connect(Noise{ color = '%s' }, out)", colors[c]);
        double slope = (densityAbove(noise, 4800) - densityAbove(noise, 300)) / 4;
        ck_assert_double_eq_tol(slope, -3.0 * c, 0.5);
        ck_assert_double_le(peakOf(noise), 1);
        ck_assert_double_gt(rmsOf(noise), 0.15);
    }
}

TEST(noiseRepeatsForItsNameAndDiffersByNameAndChannel) {
    Audio stereo = renderPatch("connect(Noise{ name = 'a', channels = 2 }, out)", 2, 0.01);
    Signal same = renderMono(0.01, "Noise{} connect(Noise{ name = 'a' }, out)");
    Signal other = renderMono(0.01, "connect(Noise{ name = 'b' }, out)");
    ck_assert_double_eq(largestDifference(channelOf(stereo, 0), same), 0);
    ck_assert_double_gt(largestDifference(channelOf(stereo, 1), same), 1);
    ck_assert_double_gt(largestDifference(other, same), 1);
}
