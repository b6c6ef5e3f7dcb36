# Defines vkegl::EGL, vkegl::GLESv2 and vkegl::GLESv1_CM. The Khronos headers come from the system.
include(${CMAKE_CURRENT_LIST_DIR}/vkegl-targets.cmake)
