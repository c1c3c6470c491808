cmake_minimum_required(VERSION 3.18)
project(projector VERSION 0.1.0 LANGUAGES C)

option(PROJECTOR_COVERAGE "With the tests: record which lines of C and Lua run" OFF)
option(PROJECTOR_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(PROJECTOR_TESTS "Build the tests and benchmarks" OFF)
option(PROJECTOR_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# No time_t passes to or from another library, so ours may be wider than theirs.
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 _TIME_BITS=64)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${PROJECTOR_WERROR}>:-Werror>)
if(PROJECTOR_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
  message(FATAL_ERROR "The build runs programs that it has made. Set CMAKE_CROSSCOMPILING_EMULATOR, as to qemu-arm.")
endif()

find_package(PkgConfig REQUIRED)
pkg_search_module(LUA REQUIRED IMPORTED_TARGET lua5.4 lua-5.4 lua54)
pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(SERIALPORT REQUIRED IMPORTED_TARGET libserialport)
# Loaded on first use, so only their headers count here.
pkg_check_modules(ON_DEMAND REQUIRED libical>=3 sqlite3 jansson libcurl libmd libmicrohttpd libmosquitto>=2)

# Everything below the runtime. It knows nothing of Lua.
file(GLOB engine_sources CONFIGURE_DEPENDS engine/*/*.c)
file(GLOB bind_sources CONFIGURE_DEPENDS engine/runtime/*.c engine/bind/*.c)
list(REMOVE_ITEM engine_sources ${bind_sources})
add_library(engine STATIC ${engine_sources})
target_include_directories(engine PUBLIC engine)
target_include_directories(engine SYSTEM PUBLIC ${ON_DEMAND_INCLUDE_DIRS})
target_link_libraries(engine PUBLIC PkgConfig::UV PkgConfig::SERIALPORT m ${CMAKE_DL_LIBS})

# The library and the models go in compiled, so that start-up parses no Lua.
add_executable(embed tools/embed.c)
target_include_directories(embed PRIVATE engine)
target_link_libraries(embed PRIVATE PkgConfig::LUA)
file(GLOB_RECURSE compiled_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  lua/projector/*.lua models/*.lua protocols/*.lua)
file(GLOB model_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} models/*.lua)
file(GLOB text_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} lua/meta/*.lua lua/templates/*
  lua/panel/*)
add_custom_command(OUTPUT built_in_files.c
  COMMAND embed ${PROJECT_BINARY_DIR}/built_in_files.c --compile ${compiled_files}
    --build ${model_files} --text ${text_files}
  DEPENDS embed tools/build_model.lua ${compiled_files} ${text_files}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  COMMENT "Compiling the Lua library and the models")

add_library(binding STATIC ${bind_sources} built_in_files.c)
target_compile_definitions(binding PRIVATE PROJECTOR_VERSION="${PROJECT_VERSION}")
target_link_libraries(binding PUBLIC engine PkgConfig::LUA)

add_executable(projector engine/main.c)
target_link_libraries(projector PRIVATE binding)

add_subdirectory(packaging)

if(PROJECTOR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
