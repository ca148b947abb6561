find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(library)
add_subdirectory(play)
add_subdirectory(lsp)
add_subdirectory(cli)
add_subdirectory(python)
