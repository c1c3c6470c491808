# The searches of every state. They are built from the pure machines alone, optimised and without the
# sanitizers, under which they would take many minutes.
set(machines circuit goal lamp machine power)
list(TRANSFORM machines REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/engine/device/\\1.c")

foreach(name IN ITEMS circuit power)
  add_executable(${name}_search ${name}.c search.c world.c judge.c ${machines}
    ${PROJECT_SOURCE_DIR}/engine/base/invariant.c)
  target_include_directories(${name}_search PRIVATE ${PROJECT_SOURCE_DIR}/engine ../unit)
  target_compile_options(${name}_search PRIVATE -O2 -fno-sanitize=all)
  target_link_options(${name}_search PRIVATE -fno-sanitize=all)
  target_link_libraries(${name}_search PRIVATE PkgConfig::CMOCKA PkgConfig::UV)
  add_projector_test(search/${name} 600 ${PROJECT_SOURCE_DIR} ${name}_search)
endforeach()
set_tests_properties(search/power PROPERTIES COST 100)
