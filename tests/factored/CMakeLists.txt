fmdp_add_tests(factored_tests fmdp_solver fmdp_frontend)
# Brute force runs on thousands of models here.
target_compile_options(factored_tests PRIVATE -O1)
