# The installed tools. Each finds the libraries relative to its own file.

file(RELATIVE_PATH installed_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/vkegl)
file(RELATIVE_PATH built_libraries ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} ${VKEGL_LIBRARY_DIR})

add_library(vkegl_tool STATIC support/tool.c support/validation.c launch/paths.c launch/toolkits.c)
target_include_directories(vkegl_tool PUBLIC . ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include
                                             ${VKEGL_GENERATED_DIR})
target_compile_definitions(vkegl_tool PRIVATE INSTALLED_LIBRARIES_FROM_BIN="${installed_libraries}"
                                              BUILT_LIBRARIES_FROM_BIN="${built_libraries}")
target_link_libraries(vkegl_tool PUBLIC vkegl_headers ${CMAKE_DL_LIBS})
add_dependencies(vkegl_tool vkegl_generated)

find_package(PkgConfig REQUIRED)
pkg_check_modules(VKEGL_JANSSON IMPORTED_TARGET jansson>=2.11)
if(NOT VKEGL_JANSSON_FOUND)
    message(FATAL_ERROR "The tools need Jansson (libjansson-dev); -DVKEGL_BUILD_TOOLS=OFF builds without them.")
endif()

add_executable(vkegl-run vkegl-run.c launch/watch.c ../src/util/run_record.c)
target_link_libraries(vkegl-run PRIVATE vkegl_tool)

add_executable(vkegl-info vkegl-info.c info/sharing.c)
target_link_libraries(vkegl-info PRIVATE vkegl_tool vkegl_core PkgConfig::VKEGL_JANSSON)
set_target_properties(vkegl-info PROPERTIES INSTALL_RPATH $ORIGIN/${installed_libraries})

install(TARGETS vkegl-run vkegl-info)

add_subdirectory(bench)
