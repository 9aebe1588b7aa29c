#include "core/io/device/pulse_sources.h"

#include <dlfcn.h>
#include <pthread.h>
#include <pulse/pulseaudio.h>
#include <stdio.h>

#include "core/base/clock.h"

enum { POLL_MICROSECONDS = 100000 };

static const double ANSWER_SECONDS = 2.0;

/* Linking libpulse would load two dozen libraries at every start. */
#define FUNCTIONS(each)                                                                            \
    each(mainloop_new) each(mainloop_free) each(mainloop_get_api) each(mainloop_prepare)           \
        each(mainloop_poll) each(mainloop_dispatch) each(context_new) each(context_connect)        \
            each(context_get_state) each(context_disconnect) each(context_unref)                   \
                each(context_get_source_info_by_name) each(context_get_source_info_list)           \
                    each(operation_cancel) each(operation_unref) each(context_subscribe)           \
                        each(context_set_subscribe_callback)

#define DECLARE(name) __typeof__(pa_##name) *(name);
#define LOAD(name) isLoaded = isLoaded && (pa.name = dlsym(library, "pa_" #name));

static struct { FUNCTIONS(DECLARE) } pa;
static bool isLoaded;

struct Pulse {
    pa_mainloop *loop;
    pa_context *context;
    CardList *answers;
    bool answered, isSubscribed, hasChanged;
};

static void load(void) {
    void *library = dlopen("libpulse.so.0", RTLD_NOW);
    isLoaded = library != NULL;
    FUNCTIONS(LOAD)
}

/* Gives whether it is worth waiting on. */
static bool takeTurn(Pulse *pulse, double end) {
    return PA_CONTEXT_IS_GOOD(pa.context_get_state(pulse->context)) && monotonicSeconds() < end &&
           pa.mainloop_prepare(pulse->loop, POLL_MICROSECONDS) >= 0 &&
           pa.mainloop_poll(pulse->loop) >= 0 && pa.mainloop_dispatch(pulse->loop) >= 0;
}

Pulse *pulseConnect(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    pa_mainloop *loop = isLoaded ? pa.mainloop_new() : NULL;
    if (!loop) {
        return NULL;
    }
    Pulse *pulse = allocate(sizeof *pulse);
    pulse->loop = loop;
    pulse->context = pa.context_new(pa.mainloop_get_api(loop), "reelpatch");
    bool going =
        pulse->context && pa.context_connect(pulse->context, NULL, PA_CONTEXT_NOAUTOSPAWN, 0) >= 0;
    double end = monotonicSeconds() + ANSWER_SECONDS;
    while (going && pa.context_get_state(pulse->context) != PA_CONTEXT_READY) {
        going = takeTurn(pulse, end);
    }
    if (!going) {
        pulseDisconnect(pulse);
        return NULL;
    }
    return pulse;
}

void pulseDisconnect(Pulse *pulse) {
    if (!pulse) {
        return;
    }
    if (pulse->context) {
        pa.context_disconnect(pulse->context);
        pa.context_unref(pulse->context);
    }
    pa.mainloop_free(pulse->loop);
    free(pulse);
}

static void noteChange(pa_context *context, pa_subscription_event_type_t what, uint32_t source,
                       void *asker) {
    (void)context, (void)what, (void)source;
    ((Pulse *)asker)->hasChanged = true;
}

static void subscribe(Pulse *pulse) {
    pa.context_set_subscribe_callback(pulse->context, noteChange, pulse);
    pa_operation *request = pa.context_subscribe(
        pulse->context, PA_SUBSCRIPTION_MASK_SOURCE | PA_SUBSCRIPTION_MASK_SERVER, NULL, NULL);
    if (request) {
        pa.operation_unref(request);
    }
    pulse->isSubscribed = true;
}

void pulseAwaitChange(Pulse *pulse, double seconds) {
    if (!pulse->isSubscribed) {
        subscribe(pulse);
    }
    double end = monotonicSeconds() + seconds;
    while (!pulse->hasChanged && takeTurn(pulse, end)) {
    }
    pulse->hasChanged = false;
}

static void noteSource(pa_context *context, const pa_source_info *info, int isEnd, void *asker) {
    (void)context;
    Pulse *pulse = asker;
    if (isEnd) {
        pulse->answered = true;
        return;
    }
    bool isMonitor = info->monitor_of_sink != PA_INVALID_INDEX;
    Card card = {
        .kind = CARD_SOURCE,
        .system = isMonitor ? "monitor" : "source",
        .inputs = isMonitor ? 0 : info->sample_spec.channels,
        .monitors = isMonitor ? info->sample_spec.channels : 0,
        .sampleRate = info->sample_spec.rate,
    };
    snprintf(card.name, sizeof card.name, "%s", info->name);
    ARRAY_PUSH(*pulse->answers, card);
}

static bool collect(Pulse *pulse, pa_operation *question, CardList *answers) {
    if (!question) {
        return false;
    }
    pulse->answers = answers;
    pulse->answered = false;
    double end = monotonicSeconds() + ANSWER_SECONDS;
    while (!pulse->answered && takeTurn(pulse, end)) {
    }
    pa.operation_cancel(question);
    pa.operation_unref(question);
    return pulse->answered;
}

void pulseListSources(Pulse *pulse, CardList *cards) {
    collect(pulse, pa.context_get_source_info_list(pulse->context, noteSource, pulse), cards);
}

SourceKind pulseSourceKind(Pulse *pulse, const char *name) {
    CardList found = {0};
    pa_operation *question = pa.context_get_source_info_by_name(
        pulse->context, name ? name : "@DEFAULT_SOURCE@", noteSource, pulse);
    SourceKind kind = collect(pulse, question, &found) ? SOURCE_MISSING : SOURCE_UNKNOWN;
    if (found.count > 0) {
        kind = found.items[0].monitors ? SOURCE_MONITOR : SOURCE_REAL;
    }
    ARRAY_FREE(found);
    return kind;
}
