ttgate_part(ttgate_sparkplug USES ttgate_common PACKAGES libprotobuf-c)

find_program(PROTOC_C protoc-c REQUIRED)
set(schema "${CMAKE_CURRENT_BINARY_DIR}/sparkplug_b.pb-c")
add_custom_command(
  OUTPUT "${schema}.c" "${schema}.h"
  COMMAND "${PROTOC_C}" "--proto_path=${CMAKE_CURRENT_SOURCE_DIR}/format"
          "--c_out=${CMAKE_CURRENT_BINARY_DIR}" sparkplug_b.proto
  DEPENDS format/sparkplug_b.proto
  VERBATIM)
target_sources(ttgate_sparkplug PRIVATE "${schema}.c" "${schema}.h")
target_include_directories(ttgate_sparkplug SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
