# The targets, the same in a build tree and in an installed one. Further arguments go to add_library.
function(_spanex_add_targets library_dir include_dir version)
    add_library(spanex::spanex SHARED IMPORTED ${ARGN})
    set_target_properties(spanex::spanex PROPERTIES
        IMPORTED_LOCATION "${library_dir}/libspanex.so.${version}"
        IMPORTED_SONAME libspanex.so.0
        INTERFACE_INCLUDE_DIRECTORIES "${include_dir}")

    add_library(spanex::spanex_static STATIC IMPORTED ${ARGN})
    set_target_properties(spanex::spanex_static PROPERTIES
        IMPORTED_LOCATION "${library_dir}/libspanex.a"
        INTERFACE_INCLUDE_DIRECTORIES "${include_dir}"
        # What Rust's standard library needs.
        INTERFACE_LINK_LIBRARIES "pthread;${CMAKE_DL_LIBS};m")
endfunction()
