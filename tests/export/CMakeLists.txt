fmdp_add_tests(export_tests fmdp_api fmdp_frontend fmdp_solver)
# GCC's and Clang's drivers also compile C, so the project need not enable that language.
target_compile_definitions(export_tests PRIVATE FMDP_COMPILER="${CMAKE_CXX_COMPILER}")
