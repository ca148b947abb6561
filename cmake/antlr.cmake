# How to run ANTLR's tool, and what its parsers need from the runtime.

# A jar serves where a distribution's tool does not match its runtime.
set(FMDP_ANTLR_COMMAND ${FMDP_ANTLR})
if(FMDP_ANTLR MATCHES "\\.jar$")
  list(PREPEND FMDP_ANTLR_COMMAND java -jar)
endif()

# Clang 14 rejects one of the runtime's headers. Parsers in `folder` do not use it, and find this list without it first.
function(fmdp_trim_antlr_headers folder)
  if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
    file(READ ${FMDP_ANTLR_INCLUDE}/antlr4-runtime.h runtime_headers)
    string(REPLACE "#include \"misc/InterpreterDataReader.h\"" "" runtime_headers "${runtime_headers}")
    file(CONFIGURE OUTPUT ${folder}/antlr4-runtime.h CONTENT "@runtime_headers@" @ONLY)
  endif()
endfunction()

# Generates a small parser, builds it and runs it. Version numbers would not tell: tool 4.7.2 works with
# runtime 4.9, as Debian 12 pairs them, but 4.10 changed the format of a parser's tables.
function(fmdp_check_antlr)
  set(pair ${FMDP_ANTLR} ${FMDP_ANTLR_INCLUDE}/antlr4-runtime.h ${FMDP_ANTLR_RUNTIME})
  set(fingerprint ${pair})
  foreach(file IN LISTS pair)
    file(TIMESTAMP ${file} changed UTC)
    list(APPEND fingerprint ${changed})
  endforeach()
  if(fingerprint STREQUAL FMDP_ANTLR_CHECKED)
    return()
  endif()

  message(CHECK_START "Checking that ANTLR's tool and runtime match")
  set(probe ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/antlr_probe)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/antlr_probe)
  file(REMOVE_RECURSE ${folder})
  execute_process(COMMAND ${FMDP_ANTLR_COMMAND} -Dlanguage=Cpp -no-listener -package probe -o ${folder} Probe.g4
                  WORKING_DIRECTORY ${probe} RESULT_VARIABLE failed OUTPUT_VARIABLE log ERROR_VARIABLE log)
  if(failed)
    message(FATAL_ERROR "ANTLR's tool ${FMDP_ANTLR} does not run (${failed}). It needs Java.\n${log}")
  endif()
  fmdp_trim_antlr_headers(${folder})

  set(program SOURCES ${probe}/main.cpp ${folder}/ProbeLexer.cpp NO_CACHE CXX_STANDARD 17
              CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${folder}\;${FMDP_ANTLR_INCLUDE}"
              LINK_LIBRARIES ${FMDP_ANTLR_RUNTIME} Threads::Threads)
  if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    try_compile(built ${program} OUTPUT_VARIABLE log)
  else()
    try_run(failed built ${program} COMPILE_OUTPUT_VARIABLE log RUN_OUTPUT_VARIABLE run_log)
  endif()
  if(NOT built OR NOT failed EQUAL 0)
    file(WRITE ${folder}/log.txt "${log}${run_log}")
    execute_process(COMMAND ${FMDP_ANTLR_COMMAND} OUTPUT_VARIABLE usage ERROR_QUIET)
    string(REGEX MATCH "Version [0-9.]+" version "${usage}")
    file(REAL_PATH ${FMDP_ANTLR_RUNTIME} runtime)
    message(FATAL_ERROR
            "ANTLR's tool and runtime do not match: a parser from the one does not work with the other.\n"
            "  tool     ${FMDP_ANTLR} (${version})\n"
            "  headers  ${FMDP_ANTLR_INCLUDE}\n"
            "  runtime  ${runtime}\n"
            "  details  ${folder}/log.txt\n"
            "Download the tool of the runtime's version from antlr.org, and name it:\n"
            "  -DFMDP_ANTLR=/path/to/antlr-VERSION-complete.jar  (for pip, in the variable CMAKE_ARGS)\n")
  endif()
  message(CHECK_PASS "yes")
  set(FMDP_ANTLR_CHECKED "${fingerprint}" CACHE INTERNAL "The files that last passed fmdp_check_antlr")
endfunction()
