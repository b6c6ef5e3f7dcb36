# One object library a folder. They make up the core library, which holds all state; the libraries that
# programs link are thin fronts for it.

set(CMAKE_INTERPROCEDURAL_OPTIMIZATION ${VKEGL_HAVE_LTO})

add_library(vkegl_private INTERFACE)
target_include_directories(vkegl_private INTERFACE . ${VKEGL_GENERATED_DIR} ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(vkegl_private INTERFACE vkegl_volk Threads::Threads m
                                              $<$<PLATFORM_ID:Android>:log android>)
add_dependencies(vkegl_private vkegl_generated)

set(objects "")
set(folders util gpu glsl gles gles1 platform egl)
if(VKEGL_HAVE_GBM)
    list(APPEND folders gbm)
endif()
foreach(folder ${folders})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
    if(sources)
        # vkegl_gbm is the front.
        string(REPLACE gbm gbm_objects target vkegl_${folder})
        add_library(${target} OBJECT ${sources})
        target_link_libraries(${target} PRIVATE vkegl_private)
        list(APPEND objects $<TARGET_OBJECTS:${target}>)
    endif()
endforeach()

# GCC vectorises few loops at -O2.
set_source_files_properties(gles/pixels/convert_loops.c gles/pixels/etc.c gles/pixels/astc.c PROPERTIES COMPILE_OPTIONS -O3)

# For unit tests, which reach below the public API.
add_library(vkegl_internal STATIC EXCLUDE_FROM_ALL ${objects})
target_link_libraries(vkegl_internal PUBLIC vkegl_private)

# A shared library in the project's own folder or a SUBFOLDER of it, which exports the symbols that match `pattern`.
function(vkegl_add_library target name pattern version_node)
    cmake_parse_arguments(arg "" SUBFOLDER "" ${ARGN})
    set(path_to_core $ORIGIN)
    set(subfolder "")
    if(arg_SUBFOLDER)
        set(path_to_core $ORIGIN/..)
        set(subfolder /${arg_SUBFOLDER})
    endif()
    set(map ${CMAKE_CURRENT_BINARY_DIR}/${target}.map)
    file(CONFIGURE OUTPUT ${map} CONTENT "${version_node} { global: ${pattern}; local: *; };\n")
    add_library(${target} SHARED ${arg_UNPARSED_ARGUMENTS})
    target_link_options(${target} PRIVATE LINKER:--version-script=${map})
    set_target_properties(${target} PROPERTIES
        OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${VKEGL_LIBRARY_DIR}${subfolder} LINK_DEPENDS ${map}
        INSTALL_RPATH ${path_to_core} BUILD_WITH_INSTALL_RPATH ON)
    install(TARGETS ${target} EXPORT vkegl LIBRARY DESTINATION ${VKEGL_INSTALL_DIR}${subfolder})
endfunction()

vkegl_add_library(vkegl_core vkegl-core vkegl_dispatch VKEGL_PRIVATE_${PROJECT_VERSION}
                  loader/dispatch.c loader/survey.c ${objects})
target_link_libraries(vkegl_core PRIVATE vkegl_private)
# Thread destructors and the driver's threads may outlive a dlclose.
target_link_options(vkegl_core PRIVATE LINKER:-z,nodelete)

function(vkegl_add_front name soversion pattern source)
    vkegl_add_library(vkegl_${name} ${name} ${pattern} "" loader/${source} ${ARGN})
    target_include_directories(vkegl_${name} PRIVATE . ${VKEGL_GENERATED_DIR}
        PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_link_libraries(vkegl_${name} PRIVATE vkegl_core $<BUILD_INTERFACE:vkegl_headers>)
    # An APK may carry only unversioned names, and none that the system has.
    if(VKEGL_APK_NAMES)
        set_target_properties(vkegl_${name} PROPERTIES EXPORT_NAME ${name} OUTPUT_NAME ${name}_vkegl)
    else()
        set_target_properties(vkegl_${name} PROPERTIES EXPORT_NAME ${name} SOVERSION ${soversion})
    endif()
    add_library(vkegl::${name} ALIAS vkegl_${name})
endfunction()
vkegl_add_front(EGL 1 egl* front_egl.c)
vkegl_add_front(GLESv2 2 gl* front_gles.c)
vkegl_add_front(GLESv1_CM 1 gl* front_gles.c)
target_compile_definitions(vkegl_GLESv2 PRIVATE VKEGL_FRONT_GLES2)

add_custom_target(vkegl_libraries DEPENDS vkegl_EGL vkegl_GLESv2 vkegl_GLESv1_CM)

# In a folder of its own, so that a program with the others on its path keeps the system's.
if(VKEGL_HAVE_GBM)
    vkegl_add_front(gbm 1 gbm_* front_gbm.c SUBFOLDER gbm)
    add_dependencies(vkegl_libraries vkegl_gbm)
endif()

if(VKEGL_HAVE_GLVND)
    vkegl_add_library(vkegl_vendor EGL_vkegl __egl_Main "" loader/vendor.c)
    target_include_directories(vkegl_vendor PRIVATE . ${VKEGL_GENERATED_DIR} ${PROJECT_SOURCE_DIR}/include)
    target_link_libraries(vkegl_vendor PRIVATE vkegl_core vkegl_headers)
    set_target_properties(vkegl_vendor PROPERTIES SOVERSION 0)
    add_dependencies(vkegl_libraries vkegl_vendor)
endif()
