# Any compiler builds the replay of the corpus. Only clang builds the fuzzer.
option(PROJECTOR_FUZZ "Build the fuzzer" OFF)

add_library(fuzz_harness OBJECT harness.c wire.c)
target_compile_definitions(fuzz_harness PRIVATE FUZZ_DIRECTORY="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(fuzz_harness PUBLIC binding)

add_executable(fuzz_replay replay.c)
target_link_libraries(fuzz_replay PRIVATE fuzz_harness)

file(GLOB targets CONFIGURE_DEPENDS targets/*.lua)
foreach(file IN LISTS targets)
  get_filename_component(name ${file} NAME_WE)
  add_projector_test(fuzz/${name} 120 ${CMAKE_CURRENT_SOURCE_DIR} fuzz_replay ${name} corpus/${name})
endforeach()

add_executable(fuzzer fuzzer.c)
target_link_libraries(fuzzer PRIVATE fuzz_harness)
if(PROJECTOR_FUZZ)
  target_compile_options(engine PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(binding PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(fuzzer PRIVATE -fno-sanitize=all) # Its hook runs for every line of Lua.
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
else()
  set_target_properties(fuzzer PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
