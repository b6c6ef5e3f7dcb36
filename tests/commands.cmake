# Tests of the tools, the packages and real programs. Each tests/SUBJECT/NAME.py is the CTest test SUBJECT/NAME.

add_executable(probe install/consumer/main.c)
target_link_libraries(probe PRIVATE EGL GLESv2)

# tools/check-system builds this against musl. The target gives clang-tidy its compile command.
add_executable(no_vulkan EXCLUDE_FROM_ALL install/consumer/no_vulkan.c)
target_link_libraries(no_vulkan PRIVATE ${CMAKE_DL_LIBS})

foreach(target steps steps_linked steps_opened)
    add_executable(${target} tools/programs/steps.c)
    target_link_libraries(${target} PRIVATE EGL ${CMAKE_DL_LIBS})
endforeach()
target_link_libraries(steps PRIVATE GLESv2)
target_link_libraries(steps_linked PRIVATE GL)
target_compile_definitions(steps_opened PRIVATE OPENS_LIBGL)

add_executable(frames tools/programs/frames.c)
add_executable(frames_opened tools/programs/frames.c)
add_library(frames_plug_in MODULE tools/programs/frames.c)
add_library(interval_spy MODULE tools/programs/interval_spy.c)
foreach(target frames frames_opened frames_plug_in interval_spy)
    target_link_libraries(${target} PRIVATE X11 Threads::Threads ${CMAKE_DL_LIBS})
endforeach()
target_link_libraries(frames PRIVATE EGL GLESv2)
target_link_libraries(frames_plug_in PRIVATE EGL GLESv2)
target_compile_definitions(frames_opened PRIVATE OPENS_EGL)
set_target_properties(frames_plug_in interval_spy PROPERTIES C_VISIBILITY_PRESET default)

add_executable(counted tools/programs/counted.c)
target_include_directories(counted PRIVATE ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(counted PRIVATE vkegl_headers ${VKEGL_LIBRARY_vulkan} ${CMAKE_DL_LIBS})

file(GLOB scripts RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS install/*.py tools/*.py)
foreach(script ${scripts})
    string(REGEX REPLACE "\\.py$" "" name ${script})
    add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest ${script}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES LABELS once TIMEOUT 900
        ENVIRONMENT "VKEGL_TEST_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
endforeach()

# The longest test starts first.
set_tests_properties(install/fetch_content PROPERTIES COST 100)

add_test(NAME programs/light COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tools/compat-run --light
                                     --out ${PROJECT_BINARY_DIR}/compat)
set_tests_properties(programs/light PROPERTIES LABELS once TIMEOUT 900
    ENVIRONMENT "PATH=${PROJECT_BINARY_DIR}/bin:$ENV{PATH}")

# LD_LIBRARY_PATH outranks the program's own path to vkegl's libraries.
vkegl_locate(mesa_vendor mesa-egl)
set(vendors ${VKEGL_LIBRARY_DIR}/egl_vendor.json:${mesa_vendor})
set_tests_properties(loader/glvnd PROPERTIES LABELS once
    ENVIRONMENT "LD_LIBRARY_PATH=${system_gl_dir};__EGL_VENDOR_LIBRARY_FILENAMES=${vendors}")
