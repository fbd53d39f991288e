// Preloaded into the program, it makes the call that FAULTY_CALL names fail on files that end in FAULTY_FILE.
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <dlfcn.h>
#include <filesystem>
#include <string>

namespace {

bool fails(const char *call, int descriptor) {
  const char *faulty_call = std::getenv("FAULTY_CALL");
  const char *ending = std::getenv("FAULTY_FILE");
  if (faulty_call == nullptr || ending == nullptr || std::strcmp(call, faulty_call) != 0)
    return false;
  std::error_code ignored;
  const std::string path =
      std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored);
  if (path.size() < std::strlen(ending) || path.substr(path.size() - std::strlen(ending)) != ending)
    return false;
  errno = EIO;
  return true;
}

} // namespace

extern "C" int fsync(int descriptor) {
  static const auto real = reinterpret_cast<decltype(&fsync)>(dlsym(RTLD_NEXT, "fsync"));
  return fails("fsync", descriptor) ? -1 : real(descriptor);
}

extern "C" ssize_t read(int descriptor, void *bytes, std::size_t size) {
  static const auto real = reinterpret_cast<decltype(&read)>(dlsym(RTLD_NEXT, "read"));
  return fails("read", descriptor) ? -1 : real(descriptor, bytes, size);
}
