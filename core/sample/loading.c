#include "core/sample/loading.h"

#include <inttypes.h>

#include "core/base/errand.h"
#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/pages.h"

enum { PAGES_IN_A_STEP = 4, UNDAMAGED = -1 };

typedef struct {
    Sample *sample;
    SoundReader *reader;
    float *planes[MAX_CHANNELS];
    int64_t done, read, damagedAt; /* in frames */
} Loading;

/* A page at a time, so that after damage it picks up where a stream would. */
static void loadPage(Loading *loading) {
    int64_t left = loading->sample->frames - loading->done;
    int64_t wanted = left < PAGE_FRAMES ? left : PAGE_FRAMES;
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < loading->sample->channels; c++) {
        planes[c] = loading->planes[c] + loading->done;
    }
    int64_t got = readerRead(loading->reader, loading->done, wanted, planes);
    if (got < wanted && loading->damagedAt == UNDAMAGED) {
        loading->damagedAt = loading->done + got;
    }
    loading->read += got;
    loading->done += wanted;
}

static void warnOfDamage(const Loading *loading) {
    int64_t zeroed = readerZeroedSamples(loading->reader);
    if (loading->damagedAt != UNDAMAGED) {
        readerWarnOfDamage(loading->reader, loading->damagedAt);
    }
    if (zeroed > 0) {
        logWarning("'%s' has samples that are not finite or absurdly large; zeroed %" PRId64,
                   readerInfo(loading->reader).path, zeroed);
    }
}

bool loadNow(Sample *sample, SoundReader *reader) {
    Loading loading = {sample, reader, .damagedAt = UNDAMAGED};
    for (int c = 0; c < sample->channels; c++) {
        loading.planes[c] = sample->planes[c];
    }
    while (loading.done < sample->frames) {
        loadPage(&loading);
    }
    if (loading.read > 0) {
        warnOfDamage(&loading);
    }
    return loading.read > 0;
}

static bool finish(Loading *loading) {
    readerClose(loading->reader);
    release(loading->sample);
    free(loading);
    return false;
}

static bool loadSomeMore(void *context) {
    Loading *loading = context;
    Sample *sample = loading->sample;
    if (atomic_load(&sample->shared.references) == 1) {
        samplePlanesFree(loading->planes);
        sampleLeaveStream(sample, NULL);
        return finish(loading);
    }
    if (!loading->planes[0]) {
        samplePlanesCreate(sample, loading->planes);
    }
    for (int i = 0; i < PAGES_IN_A_STEP && loading->done < sample->frames; i++) {
        loadPage(loading);
    }
    if (loading->done < sample->frames) {
        return true;
    }
    warnOfDamage(loading);
    sampleLeaveStream(sample, loading->planes);
    return finish(loading);
}

void loadInBackground(Sample *sample, SoundReader *reader) {
    Loading *loading = allocate(sizeof *loading);
    *loading = (Loading){retain(sample), reader, .damagedAt = UNDAMAGED};
    errandQueue(loadSomeMore, loading);
}
