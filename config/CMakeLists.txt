# libcsv has no pkg-config file.
find_library(CSV_LIBRARY csv REQUIRED)
ttgate_part(ttgate_config USES ${CSV_LIBRARY} m PACKAGES yaml-0.1)
add_subdirectory(examples/demo)
