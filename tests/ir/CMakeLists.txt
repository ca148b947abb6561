find_package(rapidcheck REQUIRED)

fmdp_add_tests(ir_tests fmdp_solver rapidcheck)
set_tests_properties(ir_tests PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1 max_success=1000")
