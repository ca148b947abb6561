# A program that uses fmdp: the installed one, or with -DFMDP_GIT=URL one that it fetches and builds.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(FMDP_GIT)
  include(FetchContent)
  FetchContent_Declare(fmdp GIT_REPOSITORY ${FMDP_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(fmdp)
else()
  find_package(fmdp 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE fmdp::fmdp)
