# The install rules. No installed file names the prefix, so the tree can be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(FILES include/spanex.h include/spanex.hpp TYPE INCLUDE)
install(DIRECTORY include/spanex TYPE INCLUDE)
install(FILES "${spanex_shared}" "${spanex_libraries}/libspanex.so.0" "${spanex_libraries}/libspanex.so"
    "${spanex_static}" TYPE LIB)
install(PROGRAMS "${spanex_products}/spanex" TYPE BIN)

# The command writes its own man page and completions, so it must be able to run here.
if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    message(STATUS "spanex's man page and completions are left out; CMAKE_CROSSCOMPILING_EMULATOR would let them be made")
else()
    function(spanex_install_generated kind name destination)
        set(file "${PROJECT_BINARY_DIR}/generated/${name}")
        add_custom_command(TARGET spanex_cargo POST_BUILD
            COMMAND ${CMAKE_CROSSCOMPILING_EMULATOR} "${spanex_products}/spanex" --generate ${kind} > "${file}"
            VERBATIM)
        install(FILES "${file}" DESTINATION "${destination}")
    endfunction()
    file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/generated")
    spanex_install_generated(man spanex.1 "${CMAKE_INSTALL_MANDIR}/man1")
    spanex_install_generated(bash spanex "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
    spanex_install_generated(zsh _spanex "${CMAKE_INSTALL_DATADIR}/zsh/site-functions")
    spanex_install_generated(fish spanex.fish "${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d")
endif()

install(FILES LICENSE-APACHE LICENSE-MIT TYPE DOC)

file(RELATIVE_PATH spanex_pc_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
foreach(package spanex spanex-static)
    configure_file(cmake/${package}.pc.in ${package}.pc @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/${package}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endforeach()

set(spanex_config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/spanex")
configure_package_config_file(cmake/spanexConfig.cmake.in package/spanexConfig.cmake
    INSTALL_DESTINATION "${spanex_config_dir}"
    PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR
    NO_SET_AND_CHECK_MACRO)
# Every later version runs the programs of an earlier one.
write_basic_package_version_file(package/spanexConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/spanexTargets.cmake "${PROJECT_BINARY_DIR}/package/spanexConfig.cmake"
    "${PROJECT_BINARY_DIR}/package/spanexConfigVersion.cmake" DESTINATION "${spanex_config_dir}")
