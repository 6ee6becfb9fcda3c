# A user's project. ROUTE says how it gets spanex, and all else is the same.
cmake_minimum_required(VERSION 3.24)
project(consumer LANGUAGES C CXX)

if(ROUTE STREQUAL find_package)
    find_package(spanex 0.1 REQUIRED)
elseif(ROUTE STREQUAL add_subdirectory)
    add_subdirectory("${SOURCE}" spanex EXCLUDE_FROM_ALL)
elseif(ROUTE STREQUAL FetchContent)
    include(FetchContent)
    FetchContent_Declare(spanex GIT_REPOSITORY "file://${SOURCE}" GIT_TAG main)
    FetchContent_MakeAvailable(spanex)
endif()

add_executable(shared pairs.cpp)
target_compile_features(shared PRIVATE cxx_std_17)
target_link_libraries(shared PRIVATE spanex::spanex)

add_executable(static first.c)
target_link_libraries(static PRIVATE spanex::spanex_static)
