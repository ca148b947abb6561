find_package(doctest REQUIRED)

add_library(fmdp_test_main OBJECT main.cpp)
fmdp_configure(fmdp_test_main)
target_link_libraries(fmdp_test_main PUBLIC doctest::doctest)

# One test program from every source file in the current folder, linked to the given libraries.
function(fmdp_add_tests name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name} ${sources})
  fmdp_configure(${name})
  # Test code is not hot, and optimising it would double the build.
  target_compile_options(${name} PRIVATE -O0)
  target_compile_definitions(${name} PRIVATE FMDP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE fmdp_test_main ${ARGN})
  add_test(NAME ${name} COMMAND ${name})
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
