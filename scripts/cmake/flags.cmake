# Warnings, hardening and sanitizers, for every target.

add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wvla)
if(TTGATE_WERROR)
  add_compile_options(-Werror)
endif()

# What dpkg-buildflags gives with hardening=+all.
include(CheckPIESupported)
check_pie_supported()
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fstack-protector-strong)
add_link_options(LINKER:-z,relro LINKER:-z,now LINKER:--as-needed)

if(TTGATE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
else()
  add_compile_options($<$<NOT:$<CONFIG:Debug>>:-D_FORTIFY_SOURCE=2>)
endif()
