set(environment FMDP=$<TARGET_FILE:fmdp_cli>)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  list(APPEND environment FMDP_SANITIZED=1)
endif()
fmdp_add_pytest(cli_tests ${environment})

find_package(Threads REQUIRED)
fmdp_add_tests(watchdog_tests fmdp_api fmdp_ir Threads::Threads)
target_sources(watchdog_tests PRIVATE ${PROJECT_SOURCE_DIR}/app/cli/console.cpp ${PROJECT_SOURCE_DIR}/app/cli/watchdog.cpp)
