cmake_minimum_required(VERSION 3.25)
project(fmdp VERSION 0.1.0 DESCRIPTION "A compiler and solver for factored MDPs" LANGUAGES CXX)

option(FMDP_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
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
