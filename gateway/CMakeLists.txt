add_subdirectory(../config/examples/demo demo)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
get_property(parts GLOBAL PROPERTY TTGATE_PARTS)
add_executable(ttgate ${sources})
target_compile_options(ttgate PRIVATE -Wconversion -Wmissing-prototypes)
target_link_libraries(ttgate PRIVATE ${parts})
set_target_properties(ttgate PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
