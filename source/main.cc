#include <phasefield/app/command_line.h>

int main(int argc, char **argv) {
  return phasefield::run_command_line(argc, argv);
}
