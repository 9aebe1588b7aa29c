pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

set(known_leaks
    "LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp:print_suppressions=0")

# One program holds every Check test; CTest runs it once for each file.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
file(GLOB_RECURSE check_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
    unit/*_test.c golden/*_test.c)
add_library(reelpatch_test_support OBJECT ${support_sources})
target_link_libraries(reelpatch_test_support PUBLIC reelpatch_core PkgConfig::CHECK)
add_dependencies(reelpatch_test_support kit)
add_executable(reelpatch_tests ${check_sources})
target_link_libraries(reelpatch_tests PRIVATE reelpatch_test_support)
set_source_files_properties(support/folders.c PROPERTIES
    COMPILE_DEFINITIONS "TESTS_FOLDER=\"${CMAKE_CURRENT_SOURCE_DIR}\"")
foreach(source IN LISTS check_sources)
    string(REGEX REPLACE "_test\\.c$" "" name "${source}")
    add_test(NAME "${name}" COMMAND reelpatch_tests "${source}")
    set_tests_properties("${name}" PROPERTIES ENVIRONMENT "${known_leaks}")
endforeach()

# A program of its own, since it replaces malloc. So do the sanitizers.
if(NOT REELPATCH_SANITIZE)
    add_executable(realtime_test realtime/realtime_test.c realtime/spy.c)
    target_link_libraries(realtime_test PRIVATE reelpatch_test_support)
    set_target_properties(realtime_test PROPERTIES ENABLE_EXPORTS ON C_VISIBILITY_PRESET default)
    add_test(NAME realtime COMMAND realtime_test)
endif()

# End-to-end tests drive the built program, and need Debian's own Python with its packages.
find_program(PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)
set(e2e_environment "REELPATCH=$<TARGET_FILE:reelpatch>" "${known_leaks}")
file(GLOB e2e_sources CONFIGURE_DEPENDS e2e/test_*.py)
foreach(source IN LISTS e2e_sources)
    get_filename_component(name "${source}" NAME_WE)
    string(REGEX REPLACE "^test_" "e2e/" name "${name}")
    add_test(NAME "${name}" COMMAND "${PYTHON}" -B -m pytest -q -p no:cacheprovider "${source}")
    set_tests_properties("${name}" PROPERTIES ENVIRONMENT "${e2e_environment}")
endforeach()

# Not for AddressSanitizer. The first two build or load the library without it. The others render
# minutes of sound, or wait for it, on paths that the shorter tests go through.
set_tests_properties(e2e/install e2e/python e2e/examples e2e/granular e2e/manual e2e/soak
                     unit/session/clicks PROPERTIES LABELS unsanitized)

# These load the library into Python, where the sanitizer has to come first, and Python's own leaks
# would drown ours.
if(REELPATCH_SANITIZE MATCHES address)
    execute_process(COMMAND "${CMAKE_C_COMPILER}" -print-file-name=libasan.so
                    OUTPUT_VARIABLE sanitizer OUTPUT_STRIP_TRAILING_WHITESPACE)
    set_property(TEST e2e/loops e2e/ramps e2e/save e2e/undo APPEND PROPERTY ENVIRONMENT
                 "LD_PRELOAD=${sanitizer} libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
endif()

# The slowest start first, so that none is left to run alone at the end.
set_tests_properties(e2e/install e2e/granular e2e/live e2e/mistakes e2e/device_loss e2e/devices
                     e2e/desktop e2e/soak e2e/save unit/session/clicks unit/session/random_edits
                     PROPERTIES COST 60)

# Those with threads to race, for ThreadSanitizer.
get_property(threaded DIRECTORY PROPERTY TESTS)
list(FILTER threaded INCLUDE REGEX
     "_threads$|/stream|/loading$|^e2e/(live|repl|send|recovery)$")
set_tests_properties(${threaded} PROPERTIES LABELS threads)

# Each C file in bench/ is a program for bench.py.
file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.c)
foreach(source IN LISTS bench_sources)
    get_filename_component(name "${source}" NAME_WE)
    add_executable(${name} "${source}")
    target_link_libraries(${name} PRIVATE reelpatch_core)
endforeach()
