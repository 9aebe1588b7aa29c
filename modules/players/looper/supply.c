#include "modules/players/looper/supply.h"

#include <utlist.h>

#include "core/base/memory.h"
#include "core/base/worker.h"

enum { SHELF_SIZE = 32, IDLE_PAGES = 3, BUSY_PAGES = 24, SPARE_LOOPS = 6 };

static const double REST_SECONDS = 0.02;

/* A ring that one thread stocks and the audio thread takes from. */
typedef struct {
    void *items[SHELF_SIZE];
    atomic_uint stocked, taken;
} Shelf;

struct Supply {
    Shelf pages, loops;
    atomic_bool busy, ranOut;
    double sampleRate;
    bool offline;
    Supply *prev, *next;
};

/* The thread runs while there is a live supply. It never takes the first lock, so it can be stopped
 * under that. */
static pthread_mutex_t workerLock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t listLock = PTHREAD_MUTEX_INITIALIZER;
static Worker *worker;
static Supply *liveSupplies;

static int shelfCount(const Shelf *shelf) {
    return (int)(atomic_load(&shelf->stocked) - atomic_load(&shelf->taken));
}

static void shelfPut(Shelf *shelf, void *item) {
    shelf->items[atomic_load(&shelf->stocked) % SHELF_SIZE] = item;
    atomic_fetch_add(&shelf->stocked, 1);
}

static void *shelfTake(Shelf *shelf) {
    if (shelfCount(shelf) == 0) {
        return NULL;
    }
    void *item = shelf->items[atomic_load(&shelf->taken) % SHELF_SIZE];
    atomic_fetch_add(&shelf->taken, 1);
    return item;
}

static void shelfEmpty(Shelf *shelf) {
    while (shelfCount(shelf) > 0) {
        release(shelfTake(shelf));
    }
}

void supplyRefill(Supply *supply) {
    while (shelfCount(&supply->pages) < (atomic_load(&supply->busy) ? BUSY_PAGES : IDLE_PAGES)) {
        shelfPut(&supply->pages, loopPageCreate());
    }
    while (shelfCount(&supply->loops) < SPARE_LOOPS) {
        shelfPut(&supply->loops, loopCreate(supply->sampleRate));
    }
}

static void refillAll(void *context) {
    (void)context;
    pthread_mutex_lock(&listLock);
    for (Supply *supply = liveSupplies; supply; supply = supply->next) {
        supplyRefill(supply);
    }
    pthread_mutex_unlock(&listLock);
}

static void enlist(Supply *supply) {
    DL_APPEND(liveSupplies, supply);
}

static void delist(Supply *supply) {
    DL_DELETE(liveSupplies, supply);
}

static void changeList(void (*change)(Supply *supply), Supply *supply) {
    pthread_mutex_lock(&workerLock);
    pthread_mutex_lock(&listLock);
    change(supply);
    pthread_mutex_unlock(&listLock);
    if (!liveSupplies) {
        workerStop(worker);
        worker = NULL;
    } else if (!worker) {
        worker = workerStart(refillAll, NULL, REST_SECONDS);
    }
    pthread_mutex_unlock(&workerLock);
}

Supply *supplyCreate(double sampleRate, bool offline) {
    Supply *supply = allocate(sizeof *supply);
    supply->sampleRate = sampleRate;
    supply->offline = offline;
    supplyRefill(supply);
    if (!offline) {
        changeList(enlist, supply);
    }
    return supply;
}

void supplyDestroy(Supply *supply) {
    if (!supply->offline) {
        changeList(delist, supply);
    }
    shelfEmpty(&supply->pages);
    shelfEmpty(&supply->loops);
    free(supply);
}

LoopPage *supplyTakePage(Supply *supply) {
    LoopPage *page = shelfTake(&supply->pages);
    atomic_store(page ? &supply->busy : &supply->ranOut, true);
    return page;
}

Loop *supplyTakeLoop(Supply *supply) {
    return shelfTake(&supply->loops);
}

int supplyLoopsLeft(const Supply *supply) {
    return shelfCount(&supply->loops);
}

bool supplyRanOut(Supply *supply) {
    return atomic_exchange(&supply->ranOut, false);
}
