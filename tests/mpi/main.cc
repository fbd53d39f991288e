#include <phasefield/base/machine.h>
#include <phasefield/base/parallel.h>

#include <gtest/gtest.h>

int main(int argc, char **argv) {
  const phasefield::MpiSession session;
  GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  return phasefield::parallel::any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
