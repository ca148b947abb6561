fmdp_add_layer(fmdp_play)
target_include_directories(fmdp_play SYSTEM PUBLIC ${FMDP_ASIO_INCLUDE})
target_link_libraries(fmdp_play PUBLIC fmdp_api PRIVATE fmdp_solver nlohmann_json::nlohmann_json pugixml::pugixml
                                Threads::Threads)
