# What the package needs besides the libraries that dpkg-shlibdeps sees. CPack runs this.

set(depends tzdata "init-system-helpers (>= 1.52)" "systemd-standalone-sysusers | systemd-sysusers | systemd")

# Each library that loads on first use names its package in the source; see engine/base/library.h.
file(GLOB_RECURSE sources ${CPACK_PROJECTOR_SOURCE}/engine/*.c)
foreach(source IN LISTS sources)
  file(READ ${source} text)
  string(REGEX MATCHALL "LIBRARY_(DEFINE|IMPLEMENT)\\([^)]*\\)" uses "${text}")
  foreach(use IN LISTS uses)
    if(NOT use MATCHES "\"[^\"]+\",[ \n]*\"([^\"]+)\"")
      message(FATAL_ERROR "${source}: ${use} names no package")
    endif()
    # Debian 13 and Ubuntu 24.04 have renamed the libraries whose time_t grew.
    list(APPEND depends "${CMAKE_MATCH_1} | ${CMAKE_MATCH_1}t64")
  endforeach()
endforeach()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
