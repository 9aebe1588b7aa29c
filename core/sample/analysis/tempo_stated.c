/* The tempo that a file gives for itself, in its tags or in its name. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "core/sample/analysis/tempo.h"

typedef struct {
    double slowest, fastest;
} TempoRange;

/* Of a number next to "bpm", and of one that stands alone. */
static const TempoRange LABELLED = {20.0, 999.0};
static const TempoRange BARE = {58.0, 202.0};

static const double WHOLE_WITHIN = 0.012; /* seconds */
static const double FEWEST_BARE_BEATS = 2.0;

static const char LABEL[] = "bpm";
static const char SEPARATORS[] = " _-=";
static const char DIGITS[] = "0123456789";

/* A length that is all but whole counts as whole. */
static Tempo tempoAt(const Sample *sample, double bpm) {
    double beats = sampleDuration(sample) * bpm / 60.0;
    bool isWhole = beats > 0.5 && fabs(beats - round(beats)) * 60.0 / bpm <= WHOLE_WITHIN;
    return (Tempo){bpm, isWhole ? round(beats) : beats};
}

/* Reads digits with perhaps a point, whatever the locale, and gives their end. */
static const char *readDecimal(const char *text, double *number) {
    const double base = 10.0;
    for (*number = 0.0; isdigit((unsigned char)*text); text++) {
        *number = *number * base + (*text - '0');
    }
    if (text[0] != '.' || !isdigit((unsigned char)text[1])) {
        return text;
    }
    double scale = 1.0;
    for (text++; isdigit((unsigned char)*text); text++) {
        *number = *number * base + (*text - '0');
        scale *= base;
    }
    *number /= scale;
    return text;
}

static bool labelFollows(const char *text) {
    return strncasecmp(text + strspn(text, SEPARATORS), LABEL, strlen(LABEL)) == 0;
}

static bool labelPrecedes(const char *name, const char *at) {
    while (at > name && strchr(SEPARATORS, at[-1])) {
        at--;
    }
    size_t length = strlen(LABEL);
    return (size_t)(at - name) >= length && strncasecmp(at - length, LABEL, length) == 0;
}

static bool holds(TempoRange range, double bpm) {
    return bpm >= range.slowest && bpm <= range.fastest;
}

/* A bare number may as well be an index or a drum machine, so the length has to bear it out. */
static bool lengthAgrees(Tempo tempo) {
    return holds(BARE, tempo.bpm) && tempo.beats == round(tempo.beats) &&
           tempo.beats >= FEWEST_BARE_BEATS;
}

static Tempo tempoInName(const Sample *sample) {
    const char *slash = strrchr(sample->path, '/');
    const char *name = slash ? slash + 1 : sample->path;
    Tempo labelled = NO_TEMPO;
    Tempo bare = NO_TEMPO;
    for (const char *at = strpbrk(name, DIGITS); at;) {
        double bpm = 0.0;
        const char *end = readDecimal(at, &bpm);
        if (holds(LABELLED, bpm)) {
            Tempo tempo = tempoAt(sample, bpm);
            if (labelFollows(end)) {
                return tempo;
            }
            labelled = labelPrecedes(name, at) ? tempo : labelled;
            bare = lengthAgrees(tempo) ? tempo : bare;
        }
        at = strpbrk(end, DIGITS);
    }
    return isnan(labelled.bpm) ? bare : labelled;
}

Tempo tempoStated(const Sample *sample) {
    if (sample->bpm > 0.0) {
        return sample->beats > 0.0 ? (Tempo){sample->bpm, sample->beats}
                                   : tempoAt(sample, sample->bpm);
    }
    if (sample->beats > 0.0 && sample->frames > 0) {
        return (Tempo){60.0 * sample->beats / sampleDuration(sample), sample->beats};
    }
    return tempoInName(sample);
}

double tempoToSync(const Sample *sample, Tempo tempo) {
    double seconds = sampleDuration(sample);
    bool fits = fabs(60.0 * tempo.beats / tempo.bpm - seconds) <= WHOLE_WITHIN && seconds > 0.0;
    return fits ? 60.0 * tempo.beats / seconds : tempo.bpm;
}
