# `cmake --install` and `cpack -G DEB`. All paths are relative, so an installation can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The program describes itself.
set(described "")
foreach(pair IN ITEMS man:reelpatch.1 bash:reelpatch.bash luals:reelpatch.lua)
    string(REPLACE ":" ";" pair "${pair}")
    list(GET pair 0 form)
    list(GET pair 1 file)
    add_custom_command(OUTPUT "${GENERATED_DIR}/${file}"
        COMMAND reelpatch help --as ${form} > "${GENERATED_DIR}/${file}"
        DEPENDS reelpatch
        VERBATIM)
    list(APPEND described "${GENERATED_DIR}/${file}")
endforeach()
add_custom_target(descriptions ALL DEPENDS ${described})

# The program looks for share/reelpatch above itself, so that name is not configurable.
install(TARGETS reelpatch)
install(DIRECTORY "${KIT_DIR}" patches DESTINATION share/reelpatch)
install(FILES "${GENERATED_DIR}/reelpatch.lua" DESTINATION share/reelpatch/luals)
install(FILES "${GENERATED_DIR}/reelpatch.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${GENERATED_DIR}/reelpatch.bash" RENAME reelpatch
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md DEVELOPERS.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/reelpatch")
file(RELATIVE_PATH libdir_to_includedir
    "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/reelpatch.pc.in "${GENERATED_DIR}/reelpatch.pc" @ONLY)
write_basic_package_version_file("${GENERATED_DIR}/reelpatchConfigVersion.cmake"
    COMPATIBILITY SameMajorVersion)
install(TARGETS reelpatch_shared EXPORT reelpatch INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT reelpatch NAMESPACE reelpatch:: FILE reelpatchConfig.cmake DESTINATION "${config_dir}")
install(FILES "${GENERATED_DIR}/reelpatchConfigVersion.cmake" DESTINATION "${config_dir}")
install(FILES "${GENERATED_DIR}/reelpatch.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES core/embed/reelpatch.h TYPE INCLUDE)
install(FILES scripts/reelpatch.py DESTINATION lib/python3/dist-packages)
install(CODE "set(python_module \"${PROJECT_SOURCE_DIR}/scripts/reelpatch.py\")")
install(SCRIPT cmake/InstallPython.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The reelpatch maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "Plays, renders and live-codes patches of modules wired in Lua,\nand stands in for SuperDirt.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS fonts-dejavu-core)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, python3")
include(CPack)
