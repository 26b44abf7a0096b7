ttgate_part(ttgate_rest USES ttgate_common PACKAGES libmicrohttpd gnutls yaml-0.1)

# The table of embedded.h: the console, and the sources of openapi.json.
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     console/* openapi/*.yaml)
list(FILTER files EXCLUDE REGEX "/\\.|~$")
find_file(TTGATE_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js
          DOC "Chart.js 3, for the console's trends" REQUIRED NO_CMAKE_FIND_ROOT_PATH)
set(sources ${files} "${TTGATE_CHART_JS}")
list(APPEND files console/lib/chart.js)

set(declarations "")
set(entries "")
foreach(file source IN ZIP_LISTS files sources)
  string(MAKE_C_IDENTIFIER "rest_${file}" symbol)
  ttgate_embed(ttgate_rest ${symbol} "${source}")
  string(APPEND declarations "extern const unsigned char ${symbol}[];\n"
                             "extern const size_t ${symbol}_size;\n")
  string(APPEND entries "    {\"${file}\", ${symbol}, &${symbol}_size},\n")
endforeach()
file(CONFIGURE OUTPUT embedded/table.c @ONLY CONTENT [[
#include "bridges/rest/embedded.h"
@declarations@
const struct embedded_file embedded_files[] = {
@entries@    {0},
};
]])
target_sources(ttgate_rest PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/embedded/table.c")
