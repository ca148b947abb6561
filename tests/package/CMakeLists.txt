# The consumer as FetchContent links it. The script `check` builds it against the package.
add_executable(consumer consumer/main.cpp)
fmdp_configure(consumer)
target_link_libraries(consumer PRIVATE fmdp::fmdp)
add_test(NAME consumer COMMAND consumer)
