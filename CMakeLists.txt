cmake_minimum_required(VERSION 3.21...3.31)

include(cmake/Version.cmake)
project(spanex VERSION ${spanex_cargo_version} LANGUAGES C)

option(SPANEX_INSTALL "Build the command line too, and add the install rules" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Build.cmake)
if(SPANEX_INSTALL)
    include(cmake/Install.cmake)
    include(cmake/Sqlite.cmake)
endif()
