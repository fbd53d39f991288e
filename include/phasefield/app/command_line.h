#pragma once

namespace phasefield {

/// The whole program. Returns its exit status.
int run_command_line(int argc, const char *const *argv);

} // namespace phasefield
