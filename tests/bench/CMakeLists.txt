# The benchmark's programs. scripts/bench builds and runs them.
pkg_check_modules(bench_mosquitto REQUIRED IMPORTED_TARGET libmosquitto)
find_package(Threads REQUIRED)

add_custom_target(bench)
foreach(name ask count device floor load)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${name}.c)
  target_include_directories(bench_${name} PRIVATE "${PROJECT_SOURCE_DIR}")
  target_compile_definitions(bench_${name} PRIVATE _GNU_SOURCE)
  target_link_libraries(bench_${name} PRIVATE PkgConfig::bench_mosquitto Threads::Threads)
  add_dependencies(bench bench_${name})
endforeach()
