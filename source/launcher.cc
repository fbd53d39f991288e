// Starts the build of phasefield that has the widest vector instructions that this processor knows. It links
// no library of ours, so it takes no time to load.

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <iostream>
#include <string>
#include <unistd.h>
#include <vector>

namespace {

namespace fs = std::filesystem;

constexpr int run_failed = 1;
constexpr int bad_input = 2;

/// The widest first.
std::vector<std::string> supported_instruction_sets() {
  std::vector<std::string> sets;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl"))
    sets.emplace_back("x86-64-v4");
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2"))
    sets.emplace_back("x86-64-v3");
#endif
  sets.emplace_back("baseline");
  return sets;
}

/// The builds lie beside the launcher in the build folder, and elsewhere once they are installed.
fs::path folder_of_builds() {
  std::error_code ignored;
  const fs::path own = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  return fs::exists(own / "phasefield-baseline", ignored)
             ? own
             : (own / PHASEFIELD_BUILDS_FOLDER).lexically_normal();
}

int fail(const std::string &message, int status) {
  std::cerr << "Error: " + message + '\n';
  return status;
}

} // namespace

int main(int /*argc*/, char **argv) {
  const fs::path folder = folder_of_builds();
  const char *given = std::getenv("PHASEFIELD_INSTRUCTION_SET");
  const std::string wanted = given != nullptr ? given : "";
  std::string choices;
  for (const std::string &set : supported_instruction_sets()) {
    const fs::path program = folder / ("phasefield-" + set);
    if (access(program.c_str(), F_OK) != 0)
      continue;
    if (wanted.empty() || wanted == set) {
      execv(program.c_str(), argv);
      return fail("cannot start " + program.string() + ": " + std::strerror(errno), run_failed);
    }
    choices += (choices.empty() ? "" : ", ") + set;
  }
  if (choices.empty())
    return fail("there is no build for this processor in " + folder.string() + "; install phasefield again",
                run_failed);
  return fail("PHASEFIELD_INSTRUCTION_SET is '" + wanted + "', but the choices on this processor are " +
                  choices,
              bad_input);
}
