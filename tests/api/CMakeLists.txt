find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
fmdp_add_tests(api_tests fmdp_api fmdp_ir nlohmann_json::nlohmann_json Threads::Threads)
