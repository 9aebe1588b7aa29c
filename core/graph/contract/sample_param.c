#include "core/graph/contract/module.h"
#include "core/sample/library.h"

void *loadSampleParam(Host *host, const ValueData *data, Error *error) {
    return libraryOpen(host->sounds, data->texts[0], error);
}
