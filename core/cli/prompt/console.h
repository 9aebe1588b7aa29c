/* Where log lines go during a performance: straight out, or held until a prompt can make room for
 * them, and also to whoever sent the code that wrote them. */
#pragma once

#include "core/base/array.h"
#include "core/base/log.h"

typedef struct {
    LogStream stream;
    char *text;
} LogEntry;

/* Zeroed is empty. Past its limit of size, one last line says that the rest is left out. */
typedef struct {
    ARRAY(LogEntry) entries;
    size_t bytes;
} Transcript;

void transcriptPrint(const Transcript *transcript);
void transcriptFree(Transcript *transcript);

/* Takes over the log. With `holds`, lines wait for consoleTake. */
void consoleOpen(bool holds);

/* Prints what is still held, and gives the log back. */
void consoleClose(void);

Transcript consoleTake(void);

/* Also copies the calling thread's lines there, until it is called with NULL. */
void consoleCopyTo(Transcript *transcript);
