# The consumer as FetchContent links it. The script `check_deb` builds it against the package.
add_executable(consumer consumer/main.cpp)
fmdp_configure(consumer)
target_link_libraries(consumer PRIVATE fmdp::fmdp)
add_test(NAME consumer COMMAND consumer)

if(NOT APPLE)
  list(JOIN FMDP_ANTLR_COMMAND " " antlr)
  fmdp_add_pytest(configure_tests "FMDP_ANTLR=${antlr}")
endif()
