#include "modules/players/looper/loop.h"

#include <string.h>

static int64_t pagesFor(int64_t frames) {
    return (frames + LOOP_PAGE_FRAMES - 1) / LOOP_PAGE_FRAMES;
}

static int fewer(int count, int64_t most) {
    return most < count ? (int)most : count;
}

/* Reads from one place on, and gives how many frames that was. */
static int readPiece(const Loop *loop, int64_t first, int count, float *const *sides) {
    const LoopPage *page = loop->pages[first / LOOP_PAGE_FRAMES];
    int64_t within = first % LOOP_PAGE_FRAMES;
    count = fewer(count, LOOP_PAGE_FRAMES - within);
    if (!page && loop->under) {
        int64_t place = first % loop->under->frames;
        count = fewer(count, loop->under->frames - place);
        sampleRead(loop->under, place, count, sides);
        return count;
    }
    for (int c = 0; c < 2; c++) {
        if (page) {
            memcpy(sides[c], page->sides[c] + within, (size_t)count * sizeof(float));
        } else {
            memset(sides[c], 0, (size_t)count * sizeof(float));
        }
    }
    return count;
}

static void assemble(const Sample *sample, FrameSpan span, float *const *planes, int64_t offset) {
    for (int done = 0; done < span.count;) {
        float *sides[] = {planes[0] + offset + done, planes[1] + offset + done};
        done += readPiece((const Loop *)sample, span.first + done, (int)span.count - done, sides);
    }
}

static void destroyLoop(void *object) {
    Loop *loop = object;
    for (int64_t i = 0; i < pagesFor(longestLoop(loop->sample.sampleRate)); i++) {
        release(loop->pages[i]);
    }
    release(loop->under);
}

Loop *loopCreate(double sampleRate) {
    size_t tableBytes = (size_t)pagesFor(longestLoop(sampleRate)) * sizeof(LoopPage *);
    Loop *loop = sharedCreate(sizeof *loop + tableBytes, destroyLoop);
    explicit_bzero(loop->pages, tableBytes);
    loop->sample.channels = 2;
    loop->sample.sampleRate = sampleRate;
    loop->sample.assemble = assemble;
    return loop;
}

LoopPage *loopPageCreate(void) {
    LoopPage *page = sharedCreate(sizeof *page, NULL);
    explicit_bzero(page->sides, sizeof page->sides);
    return page;
}

void loopRepeat(Loop *loop, Sample *under, int times) {
    loop->under = retain(under);
    loop->sample.frames = under->frames * times;
}

void loopFollow(Loop *loop, Loop *original) {
    loopRepeat(loop, &original->sample, 1);
    loop->awaitsCopy = true;
}

void loopDetach(Loop *loop) {
    while (loop->awaitsCopy) {
        Loop *original = (Loop *)loop->under;
        for (int64_t i = 0; i < pagesFor(loop->sample.frames); i++) {
            loop->pages[i] = retain(original->pages[i]);
        }
        loop->under = retain(original->under);
        loop->awaitsCopy = original->awaitsCopy;
        release(original);
    }
}

bool loopShows(const Loop *loop, const Loop *other) {
    while (loop != other && loop->under && loop->under->assemble) {
        loop = (const Loop *)loop->under;
    }
    return loop == other;
}

void loopAdoptPage(Loop *loop, int64_t frame, LoopPage *page) {
    LoopPage **place = &loop->pages[frame / LOOP_PAGE_FRAMES];
    if (*place || loop->under) {
        float *sides[] = {page->sides[0], page->sides[1]};
        sampleRead(&loop->sample, frame - frame % LOOP_PAGE_FRAMES, LOOP_PAGE_FRAMES, sides);
    }
    release(*place);
    *place = page;
    loop->written += LOOP_PAGE_FRAMES;
}
