# Builds and installs the SQLite extension. It needs SQLite's headers, and links none of its libraries.

find_path(SPANEX_SQLITE_INCLUDE_DIR sqlite3ext.h DOC "The folder of SQLite's headers")
if(NOT SPANEX_SQLITE_INCLUDE_DIR)
    message(WARNING "spanex's SQLite extension is left out, as sqlite3ext.h was not found. "
        "Install SQLite's headers (libsqlite3-dev on Debian), or set SPANEX_SQLITE_INCLUDE_DIR.")
    return()
endif()

file(GLOB spanex_sqlite_sources CONFIGURE_DEPENDS integrations/common/*.c integrations/sqlite/*.c)
add_library(spanex_sqlite MODULE ${spanex_sqlite_sources})
target_include_directories(spanex_sqlite PRIVATE integrations/common "${SPANEX_SQLITE_INCLUDE_DIR}")
target_link_libraries(spanex_sqlite PRIVATE spanex::spanex_static)
# As `make sqlite` builds it: always optimised, showing only its entry points, and staying loaded.
target_compile_options(spanex_sqlite PRIVATE -O2 -flto -fno-plt -fvisibility=hidden)
target_link_options(spanex_sqlite PRIVATE -O2 -flto "LINKER:--exclude-libs,ALL,--gc-sections,-z,nodelete")

include(GNUInstallDirs)
install(TARGETS spanex_sqlite LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}")
