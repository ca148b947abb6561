# Settings shared by every target that holds our own code.

if(PROJECT_IS_TOP_LEVEL)
  find_program(FMDP_CCACHE ccache)
  if(FMDP_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # Relative paths let several checkouts share one cache.
    set(CMAKE_CXX_COMPILER_LAUNCHER ${FMDP_CCACHE})
    list(PREPEND CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR})
  endif()
endif()

function(fmdp_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Without fused multiply-add, a saved policy computes the same numbers on every processor.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off
                                           -fno-math-errno -fno-trapping-math)
  if(NOT APPLE)
    target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  endif()
  if(NOT FMDP_HAS_FROM_CHARS)
    target_include_directories(${target} SYSTEM PRIVATE ${FMDP_FAST_FLOAT_INCLUDE})
  endif()
  if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC 12 sees overlaps in std::string that cannot happen, and takes a unity build's sources for headers.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-subobject-linkage)
  endif()
  if(FMDP_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# A shared library or module then exports nothing of the static libraries in it. Apple's linker has no such option,
# and less need of one, since it binds each symbol to the library that it was found in.
function(fmdp_hide_static_libraries target)
  if(NOT APPLE)
    target_link_options(${target} PRIVATE LINKER:--exclude-libs,ALL)
  endif()
endfunction()

# A static library of every source file under the current folder.
function(fmdp_add_layer target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${target} STATIC ${sources})
  fmdp_configure(${target})
endfunction()

# Each file that matches becomes the entry {"its stem", "its text"} of `output`.
function(fmdp_embed pattern output)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  foreach(file IN LISTS files)
    get_filename_component(name ${file} NAME_WE)
    file(READ ${file} text)
    string(APPEND entries "{\"${name}\", R\"text(${text})text\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${output} CONTENT "@entries@" @ONLY)
endfunction()
