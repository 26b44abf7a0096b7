# Warnings, hardening and sanitizers, for every target.

add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wvla)
if(TTGATE_WERROR)
  add_compile_options(-Werror)
endif()

# Time past 2038 and files past 2 GiB on 32 bits. The distribution's libraries may keep the short
# time_t, so none of their calls that we use may take or return one.
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
  add_compile_definitions(_FILE_OFFSET_BITS=64 _TIME_BITS=64)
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

if(TTGATE_FUZZ)
  # The depth of the stack varies with its random start, so that no two runs would be alike.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize-coverage=stack-depth)
endif()
