find_package(nlohmann_json REQUIRED)
fmdp_add_tests(rddl_tests CORPUS fmdp_frontend fmdp_solver nlohmann_json::nlohmann_json)
