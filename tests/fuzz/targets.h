#pragma once

#include <phasefield/base/errors.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <string>

/// One fuzz target for each parser. A target takes any bytes, and may write in the working directory.
/// Besides what the sanitizers find, it stops at any exception but a refusal, and at each `require`.
namespace phasefield::fuzz {

void checkpoint(const std::string &bytes);
void csv(const std::string &bytes);
void gmsh(const std::string &bytes);
void npy(const std::string &bytes);
void parameters(const std::string &bytes);
void png(const std::string &bytes);
void snapshot(const std::string &bytes);
void statistics(const std::string &bytes);
void tiff(const std::string &bytes);
void vti(const std::string &bytes);

inline void require(bool holds, const char *what) {
  if (!holds) {
    std::cerr << "Violated: " << what << '\n';
    std::abort();
  }
}

inline void save(const std::string &file, const std::string &bytes) {
  // Some file systems wait for the disk when a file is written over.
  std::remove(file.c_str());
  std::ofstream(file, std::ios::binary) << bytes;
}

template <typename Reading>
void may_be_refused(const Reading &reading) {
  try {
    reading();
  } catch (const InputError &error) {
    require(*error.what() != '\0', "a refusal has a message");
  }
}

} // namespace phasefield::fuzz
