# grammar/Name.g4 becomes <NameLexer.h> and <NameParser.h>, in the namespace fmdp::name_grammar.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
file(GLOB grammars CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/grammar/*.g4)
foreach(grammar IN LISTS grammars)
  get_filename_component(name ${grammar} NAME_WE)
  string(TOLOWER ${name} lower_name)
  set(stem ${generated}/${name})
  set(outputs ${stem}Lexer.cpp ${stem}Lexer.h ${stem}Parser.cpp ${stem}Parser.h)
  # A relative path keeps the checkout's folder out of the generated text.
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND ${FMDP_ANTLR_COMMAND} -Dlanguage=Cpp -encoding UTF-8 -no-listener -no-visitor -Werror
            -package fmdp::${lower_name}_grammar -o ${generated} ${name}.g4
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/grammar
    DEPENDS ${grammar}
    COMMENT "Generating the ${name} parser"
    VERBATIM)
  list(APPEND parser_sources ${outputs})
endforeach()

fmdp_trim_antlr_headers(${generated})

add_custom_target(fmdp_generated DEPENDS ${parser_sources})

# ANTLR's output is not valid C++20, and its files cannot share a translation unit.
add_library(fmdp_parsers STATIC ${parser_sources})
set_target_properties(fmdp_parsers PROPERTIES CXX_STANDARD 17 POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF
                                              EXPORT_COMPILE_COMMANDS OFF)
add_dependencies(fmdp_parsers fmdp_generated)
target_compile_options(fmdp_parsers PRIVATE -w -O1)
target_include_directories(fmdp_parsers SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>
                                                      $<BUILD_INTERFACE:${FMDP_ANTLR_INCLUDE}>)
target_link_libraries(fmdp_parsers PUBLIC ${FMDP_ANTLR_RUNTIME})

fmdp_embed(stdlib/*.fmdp ${generated}/stdlib_modules.inc)

fmdp_add_layer(fmdp_frontend)
target_link_libraries(fmdp_frontend PUBLIC fmdp_ir PRIVATE fmdp_parsers pugixml::pugixml Threads::Threads)
