cmake_minimum_required(VERSION 3.18)
project(reelpatch VERSION 1.0.0 DESCRIPTION "A modular synth patch host" LANGUAGES C)

option(REELPATCH_TESTS "Build the tests" OFF)
option(REELPATCH_WERROR "Fail on warnings" OFF)
set(REELPATCH_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Descriptors leave out the fields they don't need. The maths flags let loops with clamps and
# square roots be vectorised; unlike -ffast-math they change no result.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers
                    -fno-math-errno -fno-trapping-math)
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 REELPATCH_VERSION="${PROJECT_VERSION}")
add_link_options(-Wl,--as-needed)
if(REELPATCH_WERROR)
    add_compile_options(-Werror)
endif()
if(REELPATCH_SANITIZE)
    add_compile_options(-fsanitize=${REELPATCH_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer -g1)
    add_link_options(-fsanitize=${REELPATCH_SANITIZE})
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET
    alsa cairo fftw3f jack liblo libmpg123 lua5.4 lua5.4-lpeg portaudio-2.0 rtmidi rubberband
    sndfile)
pkg_check_modules(PULSE REQUIRED libpulse) # its headers alone: it is loaded when it is needed
pkg_check_modules(READLINE REQUIRED IMPORTED_TARGET readline)

include(cmake/Generate.cmake)

file(GLOB_RECURSE module_sources CONFIGURE_DEPENDS modules/*.c)
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS core/*.c)
file(GLOB_RECURSE binding_sources CONFIGURE_DEPENDS core/bindings/*.c)
file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS core/cli/*.c)
list(REMOVE_ITEM core_sources ${cli_sources} "${PROJECT_SOURCE_DIR}/core/embed/reelpatch.c")
generate_registry(core_sources Binding bindingRegistry core/session/binding.h ${binding_sources})
generate_registry(cli_sources CliCommand commandRegistry core/cli/command.h ${cli_sources})
generate_registry(core_sources ModuleType moduleRegistry core/graph/contract/registry.h
                  ${module_sources})
generate_registry(core_sources FieldInfo controlRegistry modules/players/sampler/catalogue.h
                  ${module_sources})
generate_registry(core_sources VoiceEffect effectRegistry modules/players/sampler/catalogue.h
                  ${module_sources})
generate_embedded_lua(core_sources "${PROJECT_SOURCE_DIR}/scripts/lua")

add_library(reelpatch_core STATIC ${core_sources} ${module_sources})
target_include_directories(reelpatch_core PUBLIC "${PROJECT_SOURCE_DIR}")
target_include_directories(reelpatch_core PRIVATE ${PULSE_INCLUDE_DIRS})
target_link_libraries(reelpatch_core PUBLIC PkgConfig::LIBRARIES Threads::Threads m ${CMAKE_DL_LIBS})

add_executable(reelpatch ${cli_sources})
target_link_libraries(reelpatch PRIVATE reelpatch_core PkgConfig::READLINE)

# The library for embedding exports its one header's functions and nothing else.
add_library(reelpatch_shared SHARED core/embed/reelpatch.c)
target_link_libraries(reelpatch_shared PRIVATE reelpatch_core)
target_link_options(reelpatch_shared PRIVATE
    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/core/embed/exports.map"
    "LINKER:-z,nodelete") # errands may still be running when a host unloads it
set_target_properties(reelpatch_shared PROPERTIES
    OUTPUT_NAME reelpatch EXPORT_NAME reelpatch C_VISIBILITY_PRESET default
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

include(cmake/Kit.cmake)
include(cmake/Install.cmake)

if(REELPATCH_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
