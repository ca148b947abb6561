fmdp_embed(solver/*/kernels/*.h ${CMAKE_CURRENT_BINARY_DIR}/generated/kernels.inc)
fmdp_embed(app/library/report/assets/* ${CMAKE_CURRENT_BINARY_DIR}/generated/report_assets.inc)
fmdp_add_layer(fmdp_api)
add_library(fmdp::fmdp ALIAS fmdp_api)
target_include_directories(fmdp_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/app/include>
                                    PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(fmdp_api PRIVATE fmdp_frontend fmdp_solver nlohmann_json::nlohmann_json)
target_compile_definitions(fmdp_api PRIVATE FMDP_VERSION="${PROJECT_VERSION}")
