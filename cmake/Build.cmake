# Has Cargo build the library, and offers it as spanex::spanex and spanex::spanex_static.

if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    message(FATAL_ERROR "spanex's CMake build is for Linux and other ELF systems. Elsewhere, use `cargo build --release`.")
endif()

find_program(SPANEX_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT SPANEX_CARGO)
    message(FATAL_ERROR "Building spanex needs Rust's cargo. Install it from https://rustup.rs, or set SPANEX_CARGO.")
endif()

set(SPANEX_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds")
set(SPANEX_RUST_TARGET "" CACHE STRING "The Rust target to cross-compile for, such as aarch64-unknown-linux-gnu")
if(CMAKE_CROSSCOMPILING AND NOT SPANEX_RUST_TARGET)
    message(FATAL_ERROR "To cross-compile spanex, set SPANEX_RUST_TARGET to the Rust name of the target.")
endif()

# Always a release build: a debug one is too slow to be of use to a program that is being debugged.
set(spanex_cargo_flags --locked --release --manifest-path "${spanex_manifest}" --target-dir "${SPANEX_CARGO_TARGET_DIR}")
if(SPANEX_RUST_TARGET)
    list(APPEND spanex_cargo_flags --target "${SPANEX_RUST_TARGET}")
endif()
if(NOT SPANEX_INSTALL)
    list(APPEND spanex_cargo_flags --no-default-features)
endif()
cmake_path(APPEND SPANEX_CARGO_TARGET_DIR ${SPANEX_RUST_TARGET} release OUTPUT_VARIABLE spanex_products)

# The libraries are laid out here as they are when installed.
set(spanex_libraries "${PROJECT_BINARY_DIR}/lib")
set(spanex_shared "${spanex_libraries}/libspanex.so.${PROJECT_VERSION}")
set(spanex_static "${spanex_libraries}/libspanex.a")
file(MAKE_DIRECTORY "${spanex_libraries}")

# It runs in every build, as only Cargo knows what is out of date. An unchanged copy relinks nothing.
add_custom_target(spanex_cargo ALL
    COMMAND "${SPANEX_CARGO}" build ${spanex_cargo_flags}
    COMMAND "${CMAKE_COMMAND}" -E env "LD=${CMAKE_LINKER}" "NM=${CMAKE_NM}" "OBJCOPY=${CMAKE_OBJCOPY}" "AR=${CMAKE_AR}"
        "${PROJECT_SOURCE_DIR}/scripts/seal-archive" "${spanex_products}"
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${spanex_products}/libspanex.so" "${spanex_shared}"
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${spanex_products}/libspanex.a" "${spanex_static}"
    COMMAND "${CMAKE_COMMAND}" -E create_symlink "libspanex.so.${PROJECT_VERSION}" libspanex.so.0
    COMMAND "${CMAKE_COMMAND}" -E create_symlink libspanex.so.0 libspanex.so
    BYPRODUCTS "${spanex_shared}" "${spanex_static}"
    WORKING_DIRECTORY "${spanex_libraries}"
    COMMENT "Building spanex with Cargo"
    USES_TERMINAL VERBATIM)

include("${CMAKE_CURRENT_LIST_DIR}/spanexTargets.cmake")
_spanex_add_targets("${spanex_libraries}" "${PROJECT_SOURCE_DIR}/include" ${PROJECT_VERSION} GLOBAL)
add_dependencies(spanex::spanex spanex_cargo)
add_dependencies(spanex::spanex_static spanex_cargo)
