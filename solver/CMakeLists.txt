fmdp_add_layer(fmdp_solver)
# Eigen's sparse solvers are slow to compile, and seldom change.
set_source_files_properties(numeric/sparse_system.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(fmdp_solver PUBLIC fmdp_ir PRIVATE Eigen3::Eigen TBB::tbb PkgConfig::CLP)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  target_compile_definitions(fmdp_solver PRIVATE FMDP_PLAIN_THREADS)
endif()
