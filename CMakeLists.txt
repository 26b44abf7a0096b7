cmake_minimum_required(VERSION 3.18)
project(ttgate VERSION 0.1.0 LANGUAGES C)

option(TTGATE_TESTS "Build the unit tests (needs cmocka)" OFF)
option(TTGATE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(TTGATE_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
include(scripts/cmake/flags.cmake)
include(scripts/cmake/embed.cmake)
include(scripts/cmake/part.cmake)

add_subdirectory(protocol)
add_subdirectory(config)
add_subdirectory(bridges)
add_subdirectory(gateway)

if(TTGATE_TESTS)
  enable_testing()
  add_subdirectory(tests/unit)
endif()
