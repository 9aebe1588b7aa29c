# cmake -DFOLDER=... -DOUTPUT=... -P EmbedLua.cmake: a/b.lua becomes the script named "a.b".

file(GLOB_RECURSE scripts RELATIVE "${FOLDER}" "${FOLDER}/*.lua")
list(SORT scripts)

set(entries "")
foreach(script IN LISTS scripts)
    file(READ "${FOLDER}/${script}" bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" text "${bytes}")
    string(REGEX REPLACE "\\.lua$" "" name "${script}")
    string(REPLACE "/" "." name "${name}")
    string(APPEND entries "    {\"${name}\", \"${text}\"},\n")
endforeach()

file(WRITE "${OUTPUT}"
    "#include \"core/script/embedded.h\"\n\nconst EmbeddedScript embeddedScripts[] = {\n${entries}    {0, 0},\n};\n")
