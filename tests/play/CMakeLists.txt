find_package(nlohmann_json REQUIRED)

fmdp_add_tests(play_tests CORPUS fmdp_play fmt::fmt nlohmann_json::nlohmann_json)
