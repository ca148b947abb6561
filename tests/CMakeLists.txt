find_package(doctest REQUIRED)
find_package(Python REQUIRED COMPONENTS Interpreter)

add_library(fmdp_test_main OBJECT main.cpp)
fmdp_configure(fmdp_test_main)
target_link_libraries(fmdp_test_main PUBLIC doctest::doctest)

# One test program from every source file in the current folder, linked to the given libraries. With CORPUS,
# the cases that need the corpus are a test of their own, which counts as skipped where they do not run.
function(fmdp_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 given CORPUS "" "")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name} ${sources})
  fmdp_configure(${name})
  # Test code is not hot, and optimising it would double the build.
  target_compile_options(${name} PRIVATE -O0)
  target_compile_definitions(${name} PRIVATE FMDP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE fmdp_test_main ${given_UNPARSED_ARGUMENTS})
  add_test(NAME ${name} COMMAND ${name} $<$<BOOL:${given_CORPUS}>:--test-suite-exclude=corpus> COMMAND_EXPAND_LISTS)
  if(given_CORPUS)
    add_test(NAME ${name}_on_corpus COMMAND ${name} --test-suite=corpus)
    set_tests_properties(${name}_on_corpus PROPERTIES SKIP_REGULAR_EXPRESSION "test cases: +0 ")
  endif()
endfunction()

# The Python tests in the current folder, run with the given NAME=VALUE settings.
function(fmdp_add_pytest name)
  add_test(NAME ${name} COMMAND Python::Interpreter -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${ARGN}")
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
