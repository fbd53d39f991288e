// libFuzzer's entry to the target that the macro FUZZ_TARGET names.

#include "../targets.h"

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size) {
  if (size > 0)
    phasefield::fuzz::FUZZ_TARGET(std::string(data, size));
  return 0;
}
