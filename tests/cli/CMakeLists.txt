find_package(Python REQUIRED COMPONENTS Interpreter)

add_test(NAME cli_tests COMMAND Python::Interpreter -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set(environment FMDP=$<TARGET_FILE:fmdp_cli>)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  list(APPEND environment FMDP_SANITIZED=1)
endif()
set_tests_properties(cli_tests PROPERTIES ENVIRONMENT "${environment}")
