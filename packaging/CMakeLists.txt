# What is installed beside the libraries and tools, and the Debian package. All but the libglvnd manifest
# names its neighbours by relative paths, so an installed tree can be moved.

install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE OPTIONAL)
file(GLOB notices ${PROJECT_SOURCE_DIR}/third_party/*.txt)
install(FILES ${notices} DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/vkegl/third_party)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/vkegl)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/vkegl OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/vkegl OPTIONAL)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(vkegl-config-version.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT vkegl NAMESPACE vkegl:: FILE vkegl-targets.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/vkegl)
install(FILES vkegl-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/vkegl-config-version.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/vkegl)

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(vkegl.pc.in vkegl.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/vkegl.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The manifest stays out of glvnd/egl_vendor.d, where it would take over the machine's EGL.
if(VKEGL_HAVE_GLVND)
    set(folder ${VKEGL_LIBRARY_DIR})
    configure_file(egl_vendor.json.in ${VKEGL_LIBRARY_DIR}/egl_vendor.json @ONLY)
    install(CODE "
        set(folder \"${VKEGL_INSTALL_DIR}\")
        get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}/\" ABSOLUTE)
        cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY \"\${prefix}\")
        configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/egl_vendor.json.in\"
                       \"${CMAKE_CURRENT_BINARY_DIR}/egl_vendor.json\" @ONLY)")
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/egl_vendor.json DESTINATION ${VKEGL_INSTALL_DIR})
endif()

if(VKEGL_BUILD_TOOLS)
    install(DIRECTORY man/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT ANDROID)
    set(CPACK_GENERATOR DEB)
    set(CPACK_PACKAGE_CONTACT "The vkegl project")
    set(CPACK_PACKAGE_DESCRIPTION "Drop-in libEGL, libGLESv2 and libGLESv1_CM that run unmodified programs on a
Vulkan 1.1 driver. They are installed in a folder of their own and leave the
system's EGL in place; vkegl-run starts a program on them.")
    set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
    set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
    set(CPACK_SET_DESTDIR ON)
    set(CPACK_INSTALL_PREFIX /usr)
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SECTION libs)
    # dpkg-shlibdeps finds what is linked; these are opened at run time.
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "libvulkan1")
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "mesa-vulkan-drivers | vulkan-icd, libx11-xcb1, libxcb-shm0")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS
        "libegl-dev, libgles-dev, libvulkan-dev, libspirv-cross-c-shared0, vulkan-validationlayers")
    include(CPack)
endif()
