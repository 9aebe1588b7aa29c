/* Playhead: the half of SampleLoader that moves, for readers to follow. */
#include "modules/playback/drive.h"

static const PortInfo outputs[] = {DRIVE_OUTPUTS};

static const ParamInfo params[] = {
    DRIVE_PARAMS("A file to take the length from. Without one, only `to` ends the range."),
};

static const ReadoutInfo readouts[] = {DRIVE_READOUTS};

/* [audio] */
static void processBlock(void *state, const Block *block) {
    driveProcess(state, block, &(DriveOptions){0});
}

const ModuleType playheadModule = {
    .name = "Playhead",
    .doc = "A position that moves, loops and syncs like SampleLoader's, for SampleReaders to play.",
    .family = "Players",
    .inputs = LIST_OF(driveInputs),
    .outputs = LIST_OF(outputs),
    .params = LIST_OF(params),
    .methods = LIST_OF(driveMethods),
    .readouts = LIST_OF(readouts),
    .stateSize = sizeof(Drive),
    .setTimingInfo = driveSetTiming,
    .handleEvent = driveHandleEvent,
    .processBlock = processBlock,
};
