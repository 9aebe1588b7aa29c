pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

# One program holds every Check test; CTest runs it once for each file.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
file(GLOB_RECURSE check_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
    unit/*_test.c golden/*_test.c)
add_executable(reelpatch_tests ${support_sources} ${check_sources})
target_link_libraries(reelpatch_tests PRIVATE reelpatch_core PkgConfig::CHECK)
set_source_files_properties(support/folders.c PROPERTIES
    COMPILE_DEFINITIONS "TESTS_FOLDER=\"${CMAKE_CURRENT_SOURCE_DIR}\"")
foreach(source IN LISTS check_sources)
    string(REGEX REPLACE "_test\\.c$" "" name "${source}")
    add_test(NAME "${name}" COMMAND reelpatch_tests "${source}")
endforeach()
