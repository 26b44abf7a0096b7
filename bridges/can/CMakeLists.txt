ttgate_part(ttgate_can USES ttgate_common PACKAGES libuv libsocketcan yaml-0.1)
target_link_libraries(ttgate_can PUBLIC m)
