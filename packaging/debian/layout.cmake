# Turns the installed tree into what Debian's policy asks for. CPack runs this before it packs.

set(share ${CPACK_TEMPORARY_DIRECTORY}/usr/share)

# Debian's zsh looks in site-functions only under /usr/local.
file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)

string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file(${CMAKE_CURRENT_LIST_DIR}/changelog.in ${share}/doc/projector/changelog @ONLY)

execute_process(COMMAND chmod 644 ${share}/doc/projector/changelog)
execute_process(COMMAND gzip -9n ${share}/doc/projector/changelog ${share}/man/man1/projector.1 RESULT_VARIABLE failure)
if(failure)
  message(FATAL_ERROR "cannot compress the changelog and the man page: ${failure}")
endif()
