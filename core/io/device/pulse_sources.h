/* Asks PulseAudio, or PipeWire in its place, what its sources are. ALSA cannot tell a microphone
 * from the speakers' monitor. Not for the audio thread or the control thread: calls may wait. */
#pragma once

#include "core/io/device/card.h"

typedef struct Pulse Pulse;

/* NULL if no server answers. */
Pulse *pulseConnect(void);
void pulseDisconnect(Pulse *pulse); /* accepts NULL */

void pulseListSources(Pulse *pulse, CardList *cards);

/* Waits until a source has come, gone or changed since the last call, or for so long. */
void pulseAwaitChange(Pulse *pulse, double seconds);

typedef enum { SOURCE_UNKNOWN, SOURCE_MISSING, SOURCE_MONITOR, SOURCE_REAL } SourceKind;

/* NULL names the default. After SOURCE_UNKNOWN the connection is of no more use. */
SourceKind pulseSourceKind(Pulse *pulse, const char *name);
