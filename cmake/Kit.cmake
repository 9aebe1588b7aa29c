# The built-in kit: the program renders each patches/kit/NAME.lua, for as long as its
# "-- seconds:" line says. It finds the result in share/reelpatch/kit, built or installed.

set(KIT_DIR "${CMAKE_BINARY_DIR}/share/reelpatch/kit")
set(kit_staging "${CMAKE_BINARY_DIR}/kit-staging")
file(GLOB kit_patches CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/patches/kit/*.lua")
file(GLOB kit_parts CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/patches/kit/parts/*.lua")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${kit_patches})

set(kit_sounds "")
foreach(patch IN LISTS kit_patches)
    get_filename_component(name "${patch}" NAME_WE)
    file(STRINGS "${patch}" length REGEX "^-- seconds: ")
    string(REPLACE "-- seconds: " "" seconds "${length}")
    # Rendered aside, because the program refuses to write over a sound of its own banks.
    add_custom_command(OUTPUT "${KIT_DIR}/${name}.wav"
        COMMAND "${CMAKE_COMMAND}" -E make_directory "${kit_staging}" "${KIT_DIR}"
        COMMAND reelpatch render "${patch}" -o "${kit_staging}/${name}.wav"
                --seconds "${seconds}" --channels 1
        COMMAND "${CMAKE_COMMAND}" -E rename "${kit_staging}/${name}.wav" "${KIT_DIR}/${name}.wav"
        DEPENDS reelpatch "${patch}" ${kit_parts}
        COMMENT "Rendering the kit's ${name}"
        VERBATIM)
    list(APPEND kit_sounds "${KIT_DIR}/${name}.wav")
endforeach()
add_custom_target(kit ALL DEPENDS ${kit_sounds})
