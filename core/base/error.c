#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>

void errorSet(Error *error, const char *format, ...) {
    Error message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    *error = message;
}
