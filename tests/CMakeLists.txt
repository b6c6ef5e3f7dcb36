# Each tests/SUBJECT/NAME.c is the program test_SUBJECT_NAME and the CTest test SUBJECT/NAME.
# Those in unit/ link the project's objects directly; the others see only the public libraries.

option(VKEGL_TEST_SYSTEM_GL "Link the tests with the system's EGL and GLES, to check the tests themselves" OFF)

find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
pkg_check_modules(VKEGL_CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(VKEGL_SPIRV REQUIRED IMPORTED_TARGET spirv-cross-c-shared SPIRV-Tools)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
# SPIRV-Tools is an archive of C++.
target_link_libraries(PkgConfig::VKEGL_SPIRV INTERFACE -l:libstdc++.so.6 m)

set(chain ${PROJECT_SOURCE_DIR}/tools/layer/chain.c)
set(layer_includes . ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/tools)

# The Vulkan loader opens the same copy of the layer that a test has linked, so the two share its variables.
file(GLOB sources CONFIGURE_DEPENDS layer/*.c)
add_library(vkegl_test_layer SHARED ${chain} ${sources})
target_include_directories(vkegl_test_layer PUBLIC ${layer_includes})
target_link_libraries(vkegl_test_layer PUBLIC vkegl_headers Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(vkegl_test_layer PROPERTIES LIBRARY_OUTPUT_DIRECTORY layers/test)

file(GLOB sources CONFIGURE_DEPENDS layer/strict/*.c)
add_library(vkegl_strict_layer MODULE ${chain} ${sources})
target_include_directories(vkegl_strict_layer PRIVATE ${layer_includes})
target_link_libraries(vkegl_strict_layer PRIVATE vkegl_headers Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(vkegl_strict_layer PROPERTIES LIBRARY_OUTPUT_DIRECTORY layers/strict)
add_dependencies(vkegl_test_layer vkegl_strict_layer)

# Tests link this one too, for its settings and its layouts.
file(GLOB sources CONFIGURE_DEPENDS layer/system/*.c)
add_library(vkegl_system_layer SHARED ${chain} layer/strict/notes.c layer/strict/strict.c ${sources})
target_include_directories(vkegl_system_layer PRIVATE ${layer_includes})
target_link_libraries(vkegl_system_layer PRIVATE vkegl_headers Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(vkegl_system_layer PROPERTIES LIBRARY_OUTPUT_DIRECTORY layers/system)

# And this one, which vkegl then finds under the name of Android's library.
file(GLOB sources CONFIGURE_DEPENDS layer/android/*.c)
add_library(vkegl_android_layer SHARED ${chain} layer/strict/notes.c layer/strict/strict.c ${sources})
target_include_directories(vkegl_android_layer PRIVATE ${layer_includes})
target_compile_definitions(vkegl_android_layer PRIVATE MANIFEST_FOLDER="${CMAKE_CURRENT_BINARY_DIR}/layers/android")
target_link_libraries(vkegl_android_layer PRIVATE vkegl_headers Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(vkegl_android_layer PROPERTIES LIBRARY_OUTPUT_DIRECTORY layers/android OUTPUT_NAME nativewindow)

function(vkegl_locate variable name)
    execute_process(COMMAND ${PROJECT_SOURCE_DIR}/tools/locate ${name} OUTPUT_VARIABLE path ERROR_VARIABLE error
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(NOT path)
        message(WARNING "${error}The tests that need it will fail.")
    endif()
    set(${variable} "${path}" PARENT_SCOPE)
endfunction()
vkegl_locate(chromium chromium)

function(vkegl_layer_manifest folder name library)
    file(GENERATE OUTPUT layers/${folder}/layer.json CONTENT "{\"file_format_version\": \"1.2.0\", \"layer\": {
        \"name\": \"${name}\", \"description\": \"${name}\", \"type\": \"GLOBAL\", \"library_path\": \"${library}\",
        \"api_version\": \"1.3.239\", \"implementation_version\": \"1\"}}\n")
endfunction()
vkegl_layer_manifest(test VK_LAYER_VKEGL_test $<TARGET_FILE:vkegl_test_layer>)
vkegl_layer_manifest(strict VK_LAYER_VKEGL_strict $<TARGET_FILE:vkegl_strict_layer>)
vkegl_layer_manifest(system VK_LAYER_VKEGL_system $<TARGET_FILE:vkegl_system_layer>)
vkegl_layer_manifest(android VK_LAYER_VKEGL_android $<TARGET_FILE:vkegl_android_layer>)
vkegl_layer_manifest(validation VK_LAYER_KHRONOS_validation libVkLayer_khronos_validation.so)
vkegl_layer_manifest(chromium VK_LAYER_KHRONOS_validation ${chromium}/libVkLayer_khronos_validation.so)
file(GENERATE OUTPUT null_driver.json CONTENT "{\"file_format_version\": \"1.0.0\", \"ICD\": {
    \"library_path\": \"${chromium}/libVkICD_mock_icd.so\", \"api_version\": \"1.3.0\"}}\n")

find_library(VKEGL_SYSTEM_EGL libEGL.so.1)
cmake_path(GET VKEGL_SYSTEM_EGL PARENT_PATH system_gl_dir)

file(GLOB sources CONFIGURE_DEPENDS support/*.c)
add_library(vkegl_test_support STATIC ${sources} ${PROJECT_SOURCE_DIR}/tools/support/validation.c)
target_include_directories(vkegl_test_support PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE ${PROJECT_SOURCE_DIR}/tools)
target_compile_definitions(vkegl_test_support PUBLIC
    TEST_BINARY_DIR="${CMAKE_CURRENT_BINARY_DIR}" TEST_LIBRARY_DIR="${VKEGL_LIBRARY_DIR}"
    TEST_SOURCE_DIR="${CMAKE_CURRENT_SOURCE_DIR}" TEST_SYSTEM_GL_DIR="${system_gl_dir}"
    TEST_GLSLANG="${VKEGL_GLSLANG_VALIDATOR}")
# cmocka 2 deprecates assert_in_range, and cmocka 1 lacks its successors.
target_compile_definitions(vkegl_test_support PUBLIC CMOCKA_DISABLE_DEPRECATION_WARNINGS)
target_link_libraries(vkegl_test_support PUBLIC vkegl_test_layer vkegl_system_layer PkgConfig::VKEGL_CMOCKA m
                                                ${CMAKE_DL_LIBS} PRIVATE PNG::PNG)

set(public_libraries vkegl_EGL vkegl_GLESv2 vkegl_GLESv1_CM)
if(VKEGL_TEST_SYSTEM_GL)
    set(public_libraries EGL GLESv2 GLESv1_CM)
endif()
foreach(name vulkan X11 X11-xcb xcb wayland-client wayland-egl wayland-server)
    find_library(VKEGL_LIBRARY_${name} ${name})
    if(VKEGL_LIBRARY_${name})
        list(APPEND public_libraries ${VKEGL_LIBRARY_${name}})
    endif()
endforeach()

file(GLOB tests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */*.c)
list(FILTER tests EXCLUDE REGEX "^(layer|support|fuzz)/")
if(NOT TARGET vkegl_gbm)
    list(FILTER tests EXCLUDE REGEX "^system/gbm")
endif()
foreach(source ${tests})
    string(REGEX REPLACE "\\.c$" "" name ${source})
    string(MAKE_C_IDENTIFIER test_${name} target)
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE vkegl_test_support)
    if(name MATCHES "^unit/")
        target_link_libraries(${target} PRIVATE vkegl_internal PkgConfig::VKEGL_SPIRV)
    else()
        target_link_libraries(${target} PRIVATE ${public_libraries})
    endif()
    add_test(NAME ${name} COMMAND ${target})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900)
    file(STRINGS ${source} threads REGEX "pthread_create|in_other_thread|begin_slow_call|COMPLETION_STATUS")
    # The sweep of faults only waits for the workers, and takes minutes under ThreadSanitizer.
    if(threads AND NOT name STREQUAL reliability/faults)
        set_tests_properties(${name} PROPERTIES LABELS threads)
    endif()
    # What tools/test runs on a discrete GPU's memory by default.
    if(name MATCHES "/(buffers|conversions|feedback|pixels|vertices|waiting)$")
        set_property(TEST ${name} APPEND PROPERTY LABELS buffers)
    endif()
endforeach()
target_link_libraries(test_system_android PRIVATE vkegl_android_layer)

if(TARGET vkegl_gbm)
    target_link_libraries(test_system_gbm PRIVATE vkegl_gbm)
    target_link_libraries(test_system_gbm_windows PRIVATE vkegl_gbm)
    add_library(other_gbm SHARED system/other_gbm/other_gbm.c)
    set_target_properties(other_gbm PROPERTIES OUTPUT_NAME gbm SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY other_gbm)
    add_dependencies(test_system_identity other_gbm)
    add_dependencies(test_loader_glvnd other_gbm vkegl_gbm)
endif()

add_subdirectory(fuzz)

# Programs that are not ours cannot load libraries that were built with a sanitizer.
if(VKEGL_BUILD_TOOLS AND NOT VKEGL_SANITIZE)
    include(commands.cmake)
else()
    set_tests_properties(loader/glvnd PROPERTIES DISABLED ON)
endif()
