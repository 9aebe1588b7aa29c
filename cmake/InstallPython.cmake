# Runs at install time. lib/python3/dist-packages is searched only under /usr, and only on Debian,
# so each Python is asked where it looks under this prefix, and gets a copy of `python_module` there.

set(ask [[
import os, site, sys
prefix = os.path.abspath(sys.argv[1])
searched = [*site.getsitepackages(), site.getusersitepackages()]
under_prefix = [path for path in searched if os.path.normpath(path + "/../../..") == prefix]
if under_prefix and prefix + "/lib/python3/dist-packages" not in searched:
    print(under_prefix[0], end="")
]])

foreach(python IN ITEMS /usr/bin/python3 python3)
    execute_process(COMMAND "${python}" -c "${ask}" "${CMAKE_INSTALL_PREFIX}/"
                    OUTPUT_VARIABLE folder RESULT_VARIABLE failure ERROR_QUIET)
    if(folder AND NOT failure)
        file(INSTALL "${python_module}" DESTINATION "${folder}")
    endif()
endforeach()
