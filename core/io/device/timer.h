/* Pulls the engine in real time and plays nothing: the driver of `--no-audio`, and the stand-in for
 * a device that is away. */
#pragma once

#include "core/io/device/device.h"

extern const Driver timerDriver;

typedef struct Timer Timer;

Timer *timerStart(Pump *pump, Runner runner, int periodFrames);

/* Accepts NULL. On false it is left to run. */
bool timerStop(Timer *timer);
