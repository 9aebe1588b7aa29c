/* A driver with no device: it pulls the engine in real time and plays nothing. */
#pragma once

#include "core/io/device/device.h"

extern const Driver timerDriver;
