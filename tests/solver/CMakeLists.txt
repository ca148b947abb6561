fmdp_add_tests(solver_tests CORPUS fmdp_frontend fmdp_solver)
# Brute force runs on thousands of models here.
target_compile_options(solver_tests PRIVATE -O1)
