/* An input through PortAudio. It is a stream of its own, which a thread of its own opens, watches
 * and closes, so that nothing that befalls it can reach the output or Lua. */
#pragma once

#include "core/io/device/device.h"

/* Sets the device's input channels, and opens nothing yet. `card` may be NULL, for none. Unless it
 * was `asked` for, it is not listened to while a monitor stands behind it. Needs a hold. */
Capture *captureCreate(Device *device, const Card *card, bool asked);

/* [control] Has the thread look at device->inputIsWanted. */
void captureWake(Capture *capture);

/* Never hangs, and accepts NULL. On false a thread is left behind, which uses the device. */
bool captureDestroy(Capture *capture);
