# Sources that the build writes. Each is replaced only when its text changes.

set(GENERATED_DIR "${CMAKE_BINARY_DIR}/generated")

# Writes `const TYPE *const NAME[]`, with every `const TYPE x = {` that the files define, and
# appends the new source to OUT_LIST. So a new module, command or binding is one file.
function(generate_registry out_list type name header)
    set(symbols "")
    foreach(source IN LISTS ARGN)
        file(STRINGS "${source}" definitions REGEX "^const ${type} [A-Za-z0-9]+ = ")
        foreach(definition IN LISTS definitions)
            string(REGEX REPLACE "^const ${type} ([A-Za-z0-9]+) = .*" "\\1" symbol "${definition}")
            list(APPEND symbols "${symbol}")
        endforeach()
    endforeach()
    list(SORT symbols)

    set(declarations "")
    set(entries "")
    foreach(symbol IN LISTS symbols)
        string(APPEND declarations "extern const ${type} ${symbol};\n")
        string(APPEND entries "    &${symbol},\n")
    endforeach()
    set(output "${GENERATED_DIR}/${name}.c")
    file(CONFIGURE OUTPUT "${output}" @ONLY CONTENT
        "#include \"${header}\"\n\n${declarations}\nconst ${type} *const ${name}[] = {\n${entries}    0,\n};\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
    set(${out_list} ${${out_list}} "${output}" PARENT_SCOPE)
endfunction()

# Writes the table of core/script/embedded.h, which holds the text of every Lua file under FOLDER.
function(generate_embedded_lua out_list folder)
    file(GLOB_RECURSE scripts CONFIGURE_DEPENDS "${folder}/*.lua")
    set(output "${GENERATED_DIR}/embedded_lua.c")
    set(embedder "${PROJECT_SOURCE_DIR}/cmake/EmbedLua.cmake")
    add_custom_command(OUTPUT "${output}"
        COMMAND "${CMAKE_COMMAND}" "-DFOLDER=${folder}" "-DOUTPUT=${output}" -P "${embedder}"
        DEPENDS ${scripts} "${embedder}"
        COMMENT "Embedding the Lua library"
        VERBATIM)
    set(${out_list} ${${out_list}} "${output}" PARENT_SCOPE)
endfunction()
