# Every test is found by its file name, so adding one means adding a file.

pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# A sanitizer's report gets an exit status that no test can mistake for an expected failure.
# The link order goes unchecked because shims are preloaded ahead of the sanitizer's library.
set(test_environment
  ASAN_OPTIONS=detect_leaks=1:exitcode=99:verify_asan_link_order=0
  UBSAN_OPTIONS=print_stacktrace=1:exitcode=99
  PROJECTOR=$<TARGET_FILE:projector>
  PROJECTOR_BUILD=${PROJECT_BINARY_DIR}
  PYTHONDONTWRITEBYTECODE=1)

function(add_projector_test name timeout_s directory)
  add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${directory})
  set_tests_properties(${name} PROPERTIES TIMEOUT ${timeout_s} ENVIRONMENT "${test_environment}")
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS unit/support/*.c)
add_library(unit_support STATIC ${support_sources})
target_include_directories(unit_support PUBLIC unit)
target_link_libraries(unit_support PUBLIC engine PkgConfig::CMOCKA)

file(GLOB unit_tests CONFIGURE_DEPENDS unit/*_test.c)
foreach(file IN LISTS unit_tests)
  get_filename_component(name ${file} NAME_WE)
  add_executable(${name} ${file})
  target_link_libraries(${name} PRIVATE unit_support)
  add_projector_test(unit/${name} 120 ${PROJECT_SOURCE_DIR} ${name})
endforeach()

file(GLOB specs CONFIGURE_DEPENDS spec/*_spec.lua)
foreach(file IN LISTS specs)
  get_filename_component(name ${file} NAME_WE)
  add_projector_test(spec/${name} 180 ${PROJECT_SOURCE_DIR} projector --virtual-time run ${file})
endforeach()

add_projector_test(simulation 600 ${PROJECT_SOURCE_DIR} projector run tests/simulation/run.lua)
add_projector_test(simulation/weeks 600 ${PROJECT_SOURCE_DIR} projector run tests/simulation/weeks/run.lua)

file(GLOB end_to_end_tests CONFIGURE_DEPENDS e2e/test_*.py)
foreach(file IN LISTS end_to_end_tests)
  get_filename_component(name ${file} NAME_WE)
  add_projector_test(e2e/${name} 300 ${CMAKE_CURRENT_SOURCE_DIR}/e2e
    ${Python3_EXECUTABLE} -m unittest --verbose ${name})
  set_tests_properties(e2e/${name} PROPERTIES FAIL_REGULAR_EXPRESSION "Ran 0 tests")
endforeach()

# It makes an optimised build of its own.
set_tests_properties(e2e/test_install PROPERTIES TIMEOUT 900 PROCESSORS 2)

# Modules for LD_PRELOAD. They run before a sanitizer is ready, so they are built without one.
file(GLOB shims CONFIGURE_DEPENDS e2e/shims/*.c)
foreach(file IN LISTS shims)
  get_filename_component(name ${file} NAME_WE)
  add_library(${name}_shim MODULE ${file})
  set_target_properties(${name}_shim PROPERTIES PREFIX "" OUTPUT_NAME ${name})
  target_compile_options(${name}_shim PRIVATE -fno-sanitize=all)
  target_link_options(${name}_shim PRIVATE -fno-sanitize=all)
  target_link_libraries(${name}_shim PRIVATE ${CMAKE_DL_LIBS})
endforeach()

add_subdirectory(fuzz)
add_subdirectory(search)
add_subdirectory(shortage)

add_subdirectory(bench)
add_subdirectory(coverage)
