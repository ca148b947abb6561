fmdp_add_layer(fmdp_ir)
target_include_directories(fmdp_ir SYSTEM PRIVATE ${FMDP_CADICAL_INCLUDE})
target_link_libraries(fmdp_ir PUBLIC fmt::fmt PRIVATE ${FMDP_CADICAL_LIBRARY})
