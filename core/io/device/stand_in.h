/* Keeps the engine going while its device is away. One thread watches the driver; when that falls
 * silent, a timer runs the engine and another thread tries to bring the device back. */
#pragma once

#include "core/io/device/device.h"

StandIn *standInStart(Device *device);

/* Never hangs, and accepts NULL. On false a thread is left behind, which uses the device. */
bool standInStop(StandIn *standIn);
