/* The driver that plays through PortAudio. */
#pragma once

#include "core/io/device/device.h"

extern const Driver soundCardDriver;
