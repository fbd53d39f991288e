# Flags for all of our targets, and the list `standard_headers` that they precompile.

include(CheckCXXCompilerFlag)
include(CheckLinkerFlag)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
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
