# Every build of the tests compiles the hook, so that it is linted. Only a coverage build links it.
add_library(coverage_hook OBJECT hook.c)
target_include_directories(coverage_hook PRIVATE ${PROJECT_SOURCE_DIR}/engine)
target_compile_definitions(coverage_hook PRIVATE MARKS_FILE="${PROJECT_BINARY_DIR}/lua.marks")
target_compile_options(coverage_hook PRIVATE -O2)
target_link_libraries(coverage_hook PRIVATE PkgConfig::LUA)

if(PROJECTOR_COVERAGE)
  target_compile_options(engine PRIVATE --coverage)
  target_link_options(engine INTERFACE --coverage)
  target_compile_options(binding PRIVATE --coverage)
  target_link_libraries(projector PRIVATE coverage_hook)
  target_link_options(projector PRIVATE
    LINKER:--wrap=lua_newstate,--wrap=lua_sethook,--wrap=raise,--wrap=__gcov_exit)
endif()
