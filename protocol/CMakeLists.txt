file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(ttcanopen STATIC ${sources})
add_library(ttcanopen::ttcanopen ALIAS ttcanopen)
# Headers are "protocol/..." everywhere, so an installed copy gets a folder of its own.
set(header_root "${CMAKE_INSTALL_INCLUDEDIR}/ttcanopen")
target_include_directories(ttcanopen PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                            $<INSTALL_INTERFACE:${header_root}>)
target_compile_options(ttcanopen PRIVATE -Wconversion -Wmissing-prototypes -Wpedantic)
target_link_libraries(ttcanopen PUBLIC m)

install(TARGETS ttcanopen EXPORT ttcanopen ARCHIVE COMPONENT library)
install(DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" DESTINATION "${header_root}" COMPONENT library
        FILES_MATCHING PATTERN "*.h"
        REGEX "/(internal|host_private|pacer|poll_plan|poller|prober)\\.h$" EXCLUDE)

include(CMakePackageConfigHelpers)
set(cmake_folder "${CMAKE_INSTALL_LIBDIR}/cmake/ttcanopen")
write_basic_package_version_file(ttcanopen-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT ttcanopen NAMESPACE ttcanopen:: FILE ttcanopen-config.cmake
        DESTINATION "${cmake_folder}" COMPONENT library)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/ttcanopen-config-version.cmake"
        DESTINATION "${cmake_folder}" COMPONENT library)

# Relative to the file itself, so that `cmake --install --prefix` may choose another place.
file(RELATIVE_PATH headers_from_pc "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(CONFIGURE OUTPUT ttcanopen.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${pcfiledir}/@headers_from_pc@

Name: ttcanopen
Description: The TTCANopen protocol: frames, a host and a device
Version: @PROJECT_VERSION@
Cflags: -I${includedir}/ttcanopen
Libs: -L${libdir} -lttcanopen -lm
]])
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/ttcanopen.pc"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig" COMPONENT library)
