# One libFuzzer program per fuzz_*.c. Without TTGATE_FUZZ nothing here is built, but clang-tidy
# still learns how each file is compiled.
get_property(parts GLOBAL PROPERTY TTGATE_PARTS)

file(GLOB rig CONFIGURE_DEPENDS rig/*.c)
add_library(fuzz_rig STATIC EXCLUDE_FROM_ALL ${rig})
target_link_libraries(fuzz_rig PUBLIC ${parts})
if(TTGATE_FUZZ)
  # What the checks compare is no guide into the product, and tracing it is slow.
  target_compile_options(fuzz_rig PRIVATE -fno-sanitize=fuzzer-no-link)
endif()

# The functions that a target replaces.
set(fuzz_config_wraps user_file_read stat eaccess)
set(fuzz_commands_wraps clock_unix_us getrandom write)

# Make builds the targets on its command line one by one, but those of one target side by side.
add_custom_target(fuzz_all)

file(GLOB sources CONFIGURE_DEPENDS fuzz_*.c)
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL "${source}")
  add_dependencies(fuzz_all ${name})
  target_link_libraries(${name} PRIVATE fuzz_rig)
  list(TRANSFORM ${name}_wraps PREPEND LINKER:--wrap=)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer ${${name}_wraps})
  # Clang 14's ASan can collide with a program that is loaded at a random address.
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF
                                           RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endforeach()
