#include "core/voice/speed.h"

#include <stddef.h>

const char *const interpolationChoices[] = {"sinc", "cubic", "linear", "none", NULL};
const char *const engineChoices[] = {"varispeed", "rubberband", NULL};
