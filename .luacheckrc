std = "lua54"
max_line_length = 100
exclude_files = { "build*/" }

-- Patches name their modules by assigning to globals, and get the rest from the host. The tests
-- run every one of them, which finds a wrong name.
local patch = { allow_defined = true, ignore = { "112", "113", "131" } }
files["patches/"] = patch
files["tests/"] = patch

-- These only describe functions, for editors and for help().
files["scripts/lua/definitions/"] = { allow_defined = true, ignore = { "131", "212", "241" } }
