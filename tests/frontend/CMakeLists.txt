fmdp_add_tests(frontend_tests CORPUS fmdp_frontend fmdp_solver)
string(FIND "${CMAKE_CXX_FLAGS}" "-fsanitize" sanitizer_flag)
target_compile_definitions(frontend_tests PRIVATE FMDP_SANITIZED=$<NOT:$<EQUAL:${sanitizer_flag},-1>>)
