#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace phasefield {

/// While it lives, numbers below 1e-38 in single precision are zero. Corrections decay that far away from an
/// interface, and some processors take a hundred times longer over each.
class FlushDenormals {
public:
  FlushDenormals(const FlushDenormals &) = delete;
  FlushDenormals &operator=(const FlushDenormals &) = delete;
#ifdef __SSE__
  FlushDenormals() : saved(_mm_getcsr()) {
    _mm_setcsr(saved | flush_results | flush_operands);
  }
  ~FlushDenormals() {
    _mm_setcsr(saved);
  }

private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_operands = 0x40;
  unsigned saved;
#else
  FlushDenormals() {}
#endif
};

} // namespace phasefield
