fmdp_add_layer(fmdp_ir)
target_link_libraries(fmdp_ir PUBLIC fmt::fmt)
