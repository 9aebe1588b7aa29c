/* The driver that plays through libjack, and hears its own input ports in the same cycle. */
#pragma once

#include "core/io/device/device.h"

/* With no card it plays on the server's hardware. If there is none, it fails and leaves it so. */
extern const Driver jackDriver;
