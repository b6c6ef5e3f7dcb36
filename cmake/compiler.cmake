# Language, warning and code generation settings for every target of the project.

if(PROJECT_IS_TOP_LEVEL)
    if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
    endif()
    find_program(VKEGL_CCACHE ccache)
    if(VKEGL_CCACHE AND NOT CMAKE_C_COMPILER_LAUNCHER)
        set(CMAKE_C_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${VKEGL_CCACHE})
    endif()
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# In 32 bits, stat fails without the second on a file with a large inode number.
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 VKEGL_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wshadow -ffunction-sections -fdata-sections -fno-plt
                    -Wstrict-prototypes -Wmissing-prototypes -Werror=implicit-function-declaration)
add_link_options(LINKER:--gc-sections LINKER:--as-needed LINKER:--enable-new-dtags)
# Program binaries and the disk cache tell builds apart by it.
add_link_options(LINKER:--build-id)

# Android 15 may have pages of 16 KB, and an NDK before r28 aligns segments to 4 KB.
if(ANDROID OR VKEGL_APK_NAMES)
    add_link_options(LINKER:-z,max-page-size=16384)
endif()

if(VKEGL_ASSERTIONS)
    add_compile_definitions(VKEGL_ASSERTIONS)
endif()
if(VKEGL_WERROR)
    add_compile_options(-Werror)
endif()

if(VKEGL_SANITIZE)
    add_compile_options(-fsanitize=${VKEGL_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${VKEGL_SANITIZE})
else()
    add_link_options(LINKER:--no-undefined)
endif()

if(VKEGL_LTO)
    include(CheckIPOSupported)
    check_ipo_supported(RESULT VKEGL_HAVE_LTO)
endif()
