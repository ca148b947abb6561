# What `cmake --install` and `cpack` deliver.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# One shared library that exports only the API's layer, so that its users need none of our dependencies' headers.
add_library(fmdp_shared SHARED $<TARGET_OBJECTS:fmdp_api>)
target_compile_features(fmdp_shared PUBLIC cxx_std_20)
target_include_directories(fmdp_shared INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(fmdp_shared PRIVATE fmdp_api)
fmdp_hide_static_libraries(fmdp_shared)
if(NOT APPLE)
  target_link_options(fmdp_shared PRIVATE LINKER:--no-undefined)
endif()
set_target_properties(fmdp_shared PROPERTIES OUTPUT_NAME fmdp EXPORT_NAME fmdp VERSION ${PROJECT_VERSION}
                                             SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

install(TARGETS fmdp_cli)
install(TARGETS fmdp_shared EXPORT fmdp)
install(DIRECTORY app/include/fmdp TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/fmdp.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/fmdp.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME fmdp)
install(DIRECTORY docs/ examples TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fmdp)
write_basic_package_version_file(fmdpConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT fmdp NAMESPACE fmdp:: FILE fmdpConfig.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/fmdpConfigVersion.cmake DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The fmdp authors")
  set(CPACK_PACKAGE_DESCRIPTION "fmdp reads .fmdp, RDDL and SPUDD models, and returns a policy with bounds on its return.")
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
