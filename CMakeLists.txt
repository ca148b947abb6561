cmake_minimum_required(VERSION 3.25)
project(fmdp VERSION 0.1.0 DESCRIPTION "A compiler and solver for factored MDPs" LANGUAGES CXX)

option(FMDP_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FMDP_PYTHON "Build the Python module, if its headers are present" ${PROJECT_IS_TOP_LEVEL})
option(FMDP_INSTALL "Build the shared library, and install and package it with the command" ${PROJECT_IS_TOP_LEVEL})
option(FMDP_FUZZ "Build the libFuzzer targets, which need Clang" OFF)
option(FMDP_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/targets.cmake)

find_package(fmt REQUIRED)

add_subdirectory(ir)
add_subdirectory(frontend)
add_subdirectory(solver)
add_subdirectory(app)

if(FMDP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(FMDP_FUZZ)
  add_subdirectory(fuzz)
endif()
if(FMDP_INSTALL)
  include(cmake/install.cmake)
endif()
