#pragma once

#include <stdexcept>

namespace phasefield {

/// Bad input or usage: exit status 2. The message names the location, the cause and the cure.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A run that cannot go on: exit status 1.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace phasefield
