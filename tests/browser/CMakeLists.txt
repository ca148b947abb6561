# The page is the same under the sanitizers.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  fmdp_add_pytest(browser_tests "FMDP=$<TARGET_FILE:fmdp_cli>;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli")
endif()
