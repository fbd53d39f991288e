# The compiler, which is deal.II's unless the user chose one; the flags for all of our targets; and the list
# `standard_headers` that they precompile.

# Some library folders are searched only once the compiler is known, so dependencies.cmake may look again.
find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(deal.II_FOUND AND NOT CMAKE_CXX_COMPILER AND "$ENV{CXX}" STREQUAL "")
  if(EXISTS "${DEAL_II_CXX_COMPILER}")
    set(CMAKE_CXX_COMPILER ${DEAL_II_CXX_COMPILER} CACHE FILEPATH "The C++ compiler")
  else()
    message(WARNING "deal.II was built with '${DEAL_II_CXX_COMPILER}', which is not here, so the default compiler "
                    "is used. Choose another with -DCMAKE_CXX_COMPILER=PATH.")
  endif()
endif()
enable_language(CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# builds(RESULT SOURCE [LIBRARY...]) tells whether a program compiles and links.
include(CheckCXXSourceCompiles)
function(builds result source)
  set(CMAKE_REQUIRED_LIBRARIES ${ARGN})
  check_cxx_source_compiles("${source}" ${result})
  if(NOT ${result})
    # A failure is not remembered, so that CMake sees the cure when it is run again.
    unset(${result} CACHE)
  endif()
endfunction()

builds(HAVE_CHARCONV_FOR_DOUBLES [[
  #include <charconv>
  int main() {
    char text[32] = "0.5";
    double value = 0;
    std::from_chars(text, text + 3, value);
    std::to_chars(text, text + 32, value, std::chars_format::general, 17);
  }]])
if(NOT HAVE_CHARCONV_FOR_DOUBLES)
  message(FATAL_ERROR "The standard library of ${CMAKE_CXX_COMPILER} has no std::from_chars for doubles. Use GCC 11 "
                      "or later, or Clang with the library of such a GCC: pass -DCMAKE_CXX_COMPILER=PATH.")
endif()

include(CheckCXXCompilerFlag)
include(CheckLinkerFlag)

set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Never -ffast-math: a blow-up is recognized by its NaNs and infinities.
add_compile_options(-Wall -Wextra -fopenmp-simd -fno-math-errno)
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  # Debug is for the assertions. At -O0 the tests would take many times longer.
  add_compile_options(-O1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()

if(PHASEFIELD_NATIVE)
  foreach(flag -march=native -mprefer-vector-width=512)
    string(MAKE_C_IDENTIFIER "HAVE${flag}" supported)
    check_cxx_compiler_flag(${flag} ${supported})
    if(${supported})
      add_compile_options(${flag})
    endif()
  endforeach()
endif()

# deal.II names well over a hundred libraries, and each one that is loaded delays the start.
check_linker_flag(CXX LINKER:--as-needed HAVE_AS_NEEDED)
if(HAVE_AS_NEEDED)
  add_link_options(LINKER:--as-needed)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without these settings ccache skips every file that uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

set(standard_headers
  <algorithm> <array> <chrono> <cmath> <filesystem> <fstream> <functional> <map> <memory> <numeric>
  <optional> <set> <sstream> <string> <unordered_map> <vector>)
