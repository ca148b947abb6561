fmdp_add_layer(fmdp_lsp)
target_link_libraries(fmdp_lsp PRIVATE fmdp_frontend nlohmann_json::nlohmann_json Threads::Threads)
