file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(fmdp_cli ${sources})
fmdp_configure(fmdp_cli)
set_target_properties(fmdp_cli PROPERTIES OUTPUT_NAME fmdp RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Nothing here is hot, and the option parser is slow to optimise.
target_compile_options(fmdp_cli PRIVATE -O1)
target_link_libraries(fmdp_cli PRIVATE fmdp_api fmdp_frontend fmdp_lsp fmdp_play CLI11::CLI11
                                       nlohmann_json::nlohmann_json Threads::Threads)

# The command writes its own man page and completion, so that they cannot fall behind.
add_custom_command(
  OUTPUT ${PROJECT_BINARY_DIR}/fmdp.1 ${PROJECT_BINARY_DIR}/fmdp.bash
  COMMAND fmdp_cli --man-page > ${PROJECT_BINARY_DIR}/fmdp.1
  COMMAND fmdp_cli --bash-completion > ${PROJECT_BINARY_DIR}/fmdp.bash
  DEPENDS fmdp_cli
  COMMENT "Writing the man page and bash completion"
  VERBATIM)
add_custom_target(fmdp_manual ALL DEPENDS ${PROJECT_BINARY_DIR}/fmdp.1 ${PROJECT_BINARY_DIR}/fmdp.bash)
