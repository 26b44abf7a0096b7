# The demo plant is compiled in, so that it runs from any folder. files.h declares it.
add_library(ttgate_demo_files STATIC)
foreach(file ttgate.yaml process.yaml process.csv lift.yaml lift.csv)
  string(MAKE_C_IDENTIFIER "demo_${file}" symbol)
  ttgate_embed(ttgate_demo_files ${symbol} ${file})
endforeach()
target_link_libraries(ttgate_config PUBLIC ttgate_demo_files)
