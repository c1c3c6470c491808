# Each C file here is a program that a measure runs, as BUILD/tests/bench/NAME.

file(GLOB bench_programs CONFIGURE_DEPENDS *.c)
foreach(file IN LISTS bench_programs)
  get_filename_component(name ${file} NAME_WE)
  add_executable(${name}_bench ${file})
  set_target_properties(${name}_bench PROPERTIES OUTPUT_NAME ${name})
endforeach()

target_link_libraries(empty_bench PRIVATE -Wl,--no-as-needed PkgConfig::LUA PkgConfig::UV PkgConfig::SERIALPORT)
target_link_libraries(responder_bench PRIVATE util)
