# One program per test_*.c. Those under protocol/ link libttcanopen alone.
pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)
get_property(parts GLOBAL PROPERTY TTGATE_PARTS)

file(GLOB_RECURSE tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.c)
foreach(source IN LISTS tests)
  string(REGEX REPLACE "/test_(.*)\\.c$" "_\\1" name "${source}")
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE ttcanopen PkgConfig::cmocka)
  if(NOT source MATCHES "^protocol/")
    target_link_libraries(${name} PRIVATE ${parts})
  endif()
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endforeach()
