find_package(Eigen3 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)

fmdp_add_layer(fmdp_solver)
target_link_libraries(fmdp_solver PUBLIC fmdp_ir PRIVATE Eigen3::Eigen TBB::tbb PkgConfig::CLP)
