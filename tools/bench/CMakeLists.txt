# vkegl-bench links no EGL or GLES: each of its workers opens one implementation's.

set(shaders "")
foreach(variant PLAIN.vert TEXTURE.vert PLAIN.frag UNIFORM.frag TEXTURE.frag)
    cmake_path(GET variant STEM macro)
    cmake_path(GET variant EXTENSION stage)
    add_custom_command(
        OUTPUT ${variant}.inc
        COMMAND ${VKEGL_GLSLANG_VALIDATOR} --quiet --target-env vulkan1.1 -D${macro} -x -o ${variant}.inc
                ${CMAKE_CURRENT_SOURCE_DIR}/twins/cell${stage}
        DEPENDS twins/cell${stage}
        COMMENT "Compiling the benchmark's ${variant}"
        VERBATIM)
    list(APPEND shaders ${variant}.inc)
endforeach()

# What is preloaded into a measured program. Its dlsym needs a tail call, and such a program has no sanitizer.
file(GLOB probe_sources CONFIGURE_DEPENDS probe/*.c)
add_library(vkegl-bench-probe MODULE ${probe_sources})
target_include_directories(vkegl-bench-probe PRIVATE . ${PROJECT_SOURCE_DIR}/src)
target_compile_options(vkegl-bench-probe PRIVATE -O2 -foptimize-sibling-calls -fno-sanitize=all)
target_link_options(vkegl-bench-probe PRIVATE -fno-sanitize=all)
target_link_libraries(vkegl-bench-probe PRIVATE vkegl_headers Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(vkegl-bench-probe PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${VKEGL_LIBRARY_DIR})
install(TARGETS vkegl-bench-probe LIBRARY DESTINATION ${VKEGL_INSTALL_DIR})

# The Vulkan layer of --counts. It enters such programs too, and keeps its totals when the loader lets it go.
file(GLOB layer_sources CONFIGURE_DEPENDS counts/layer/*.c)
add_library(vkegl-bench-counts MODULE ${layer_sources} ../layer/chain.c ${PROJECT_SOURCE_DIR}/src/util/map.c)
target_include_directories(vkegl-bench-counts PRIVATE . .. ${PROJECT_SOURCE_DIR}/src)
target_compile_options(vkegl-bench-counts PRIVATE -fno-sanitize=all)
target_link_options(vkegl-bench-counts PRIVATE -fno-sanitize=all LINKER:-z,nodelete)
target_link_libraries(vkegl-bench-counts PRIVATE vkegl_headers Threads::Threads)
set_target_properties(vkegl-bench-counts PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${VKEGL_LIBRARY_DIR})
install(TARGETS vkegl-bench-counts LIBRARY DESTINATION ${VKEGL_INSTALL_DIR})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM sources ${probe_sources} ${layer_sources})
add_executable(vkegl-bench ${sources} ${shaders} ${PROJECT_SOURCE_DIR}/src/util/array.c)
target_include_directories(vkegl-bench PRIVATE . ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(vkegl-bench PRIVATE vkegl_tool vkegl_volk PkgConfig::VKEGL_JANSSON Threads::Threads m)
add_dependencies(vkegl-bench vkegl-bench-probe vkegl-bench-counts)
install(TARGETS vkegl-bench)
