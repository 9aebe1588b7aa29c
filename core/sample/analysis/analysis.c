#include "core/sample/analysis/analysis.h"

#include <pthread.h>

#include "core/base/clock.h"
#include "core/dsp/denormals.h"
#include "core/sample/hurry.h"

static const double POLL_SECONDS = 0.0005;
static const Patience AT_LEISURE = 2.0;
static const Patience IN_A_HURRY = 0.015; /* less than the control thread runs ahead of the music */

typedef struct Study {
    Shared shared;
    _Atomic double began;
    atomic_bool begun, done;
    Tempo stated;
    Analysis analysis;
} Study;

Patience patienceOfQuestion(bool offline) {
    return offline ? INFINITY : AT_LEISURE;
}

Patience patienceOfSound(bool offline) {
    return !offline && inHurry() ? IN_A_HURRY : patienceOfQuestion(offline);
}

static void destroyStudy(void *object) {
    Study *study = object;
    ARRAY_FREE(study->analysis.hits.onsets);
}

static void listen(Sample *sample, bool mayGiveUp) {
    Study *study = sample->study;
    Analysis *analysis = &study->analysis;
    uint64_t mode = denormalsFlush();
    if (hitsFind(sample, mayGiveUp, &analysis->hits)) {
        analysis->tempo = tempoOfHits(sample, &analysis->hits);
        atomic_store_explicit(&study->done, true, memory_order_release);
    }
    denormalsRestore(mode);
}

static void *listenInBackground(void *sample) {
    listen(sample, true);
    release(sample);
    return NULL;
}

static void begin(Sample *sample, bool inBackground) {
    pthread_t thread;
    if (!inBackground) {
        listen(sample, false);
    } else if (pthread_create(&thread, NULL, listenInBackground, retain(sample)) == 0) {
        pthread_detach(thread);
    } else {
        abort(); /* as when memory runs out */
    }
}

static Study *studyOf(Sample *sample) {
    if (!sample->study) {
        Study *none = NULL;
        Study *study = sharedCreate(sizeof *study, destroyStudy);
        study->stated = tempoStated(sample);
        if (!atomic_compare_exchange_strong(&sample->study, &none, study)) {
            release(study);
        }
    }
    return sample->study;
}

const Analysis *sampleAnalysis(const Sample *sample) {
    const Study *study = sample->study;
    return study && study->done ? &study->analysis : NULL;
}

const Analysis *sampleAnalyse(Sample *sample, Patience patience) {
    Study *study = studyOf(sample);
    if (!atomic_exchange(&study->begun, true)) {
        study->began = monotonicSeconds();
        begin(sample, !isinf(patience));
    }
    /* The wait counts from the first asking, so that many events cannot add theirs up. */
    bool waits = isinf(patience) || sampleDuration(sample) <= LONGEST_LOOP;
    while (waits && !study->done && monotonicSeconds() < study->began + patience) {
        sleepSeconds(POLL_SECONDS);
    }
    return sampleAnalysis(sample);
}

bool sampleTempo(const Sample *sample, Tempo *tempo) {
    const Study *study = sample->study;
    *tempo = study ? study->stated : NO_TEMPO;
    if (!isnan(tempo->bpm) || sampleDuration(sample) > LONGEST_LOOP) {
        return study != NULL;
    }
    const Analysis *analysis = sampleAnalysis(sample);
    *tempo = analysis ? analysis->tempo : NO_TEMPO;
    return analysis != NULL;
}

Tempo sampleDetectTempo(Sample *sample, Patience patience) {
    Tempo tempo;
    studyOf(sample);
    if (!sampleTempo(sample, &tempo)) {
        sampleAnalyse(sample, patience);
        sampleTempo(sample, &tempo);
    }
    return tempo;
}
