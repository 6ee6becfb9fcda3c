# The version stands once, in Cargo.toml.

set(spanex_manifest "${CMAKE_CURRENT_SOURCE_DIR}/Cargo.toml")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${spanex_manifest}")
file(STRINGS "${spanex_manifest}" spanex_cargo_version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" spanex_cargo_version "${spanex_cargo_version}")
