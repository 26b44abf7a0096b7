cmake_minimum_required(VERSION 3.18)
project(thermometer LANGUAGES C)

find_package(ttcanopen 0.1 REQUIRED)
add_executable(thermometer thermometer.c)
target_link_libraries(thermometer PRIVATE ttcanopen::ttcanopen)
