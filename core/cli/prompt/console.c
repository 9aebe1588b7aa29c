#include "core/cli/prompt/console.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { MAX_TRANSCRIPT_BYTES = 16 << 20 };

static pthread_mutex_t heldLock = PTHREAD_MUTEX_INITIALIZER;
static Transcript held;
static _Thread_local Transcript *copy;

static void transcriptAdd(Transcript *transcript, LogStream stream, const char *line) {
    if (transcript->bytes > MAX_TRANSCRIPT_BYTES) {
        return;
    }
    ARRAY_PUSH(transcript->entries, (LogEntry){stream, copyText(line)});
    transcript->bytes += sizeof(LogEntry) + strlen(line);
    if (transcript->bytes > MAX_TRANSCRIPT_BYTES) {
        ARRAY_PUSH(transcript->entries,
                   (LogEntry){LOG_MESSAGE, copyText("warning: too much output; some is left out")});
    }
}

static void printLine(LogStream stream, const char *line) {
    FILE *file = stream == LOG_PRINT ? stdout : stderr;
    fprintf(file, "%s\n", line);
    fflush(file);
}

void transcriptPrint(const Transcript *transcript) {
    for (int i = 0; i < transcript->entries.count; i++) {
        printLine(transcript->entries.items[i].stream, transcript->entries.items[i].text);
    }
}

void transcriptFree(Transcript *transcript) {
    for (int i = 0; i < transcript->entries.count; i++) {
        free(transcript->entries.items[i].text);
    }
    ARRAY_FREE(transcript->entries);
    transcript->bytes = 0;
}

static void route(void *holder, LogStream stream, const char *line) {
    if (copy) {
        transcriptAdd(copy, stream, line);
    }
    if (!holder) {
        printLine(stream, line);
        return;
    }
    pthread_mutex_lock(&heldLock);
    transcriptAdd(holder, stream, line);
    pthread_mutex_unlock(&heldLock);
}

void consoleOpen(bool holds) {
    logSetSink(route, holds ? &held : NULL);
}

void consoleClose(void) {
    logSetSink(NULL, NULL);
    Transcript rest = consoleTake();
    transcriptPrint(&rest);
    transcriptFree(&rest);
}

Transcript consoleTake(void) {
    pthread_mutex_lock(&heldLock);
    Transcript taken = held;
    held = (Transcript){0};
    pthread_mutex_unlock(&heldLock);
    return taken;
}

void consoleCopyTo(Transcript *transcript) {
    copy = transcript;
}
