/* Every module there is. The build lists each `const ModuleType nameModule` under modules/. */
#pragma once

#include "core/graph/contract/module.h"

/* In order of name, ending in NULL. */
extern const ModuleType *const moduleRegistry[];
