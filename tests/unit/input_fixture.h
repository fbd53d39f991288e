#pragma once

#include <phasefield/base/errors.h>
#include <phasefield/input/parameters.h>

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>

namespace phasefield {

/// A scratch folder for parameter files. Its name has a blank and an accent.
class InputFixture : public testing::Test {
protected:
  void SetUp() override {
    std::string name = (std::filesystem::temp_directory_path() / "phasefield é-XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = std::filesystem::canonical(name);
  }

  void TearDown() override { std::filesystem::remove_all(folder); }

  std::filesystem::path write(const std::string &name, const std::string &bytes) const {
    std::filesystem::path path = folder / name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary) << bytes;
    return path;
  }

  Parameters read(const std::string &bytes) const { return Parameters(write("in.prm", bytes)); }

  /// The message of the InputError that `action` throws, without the folder's name; empty if there is none.
  template <typename Action>
  std::string refusal(const Action &action) const {
    std::string message;
    try {
      action();
    } catch (const InputError &error) {
      message = error.what();
    }
    const std::string prefix = folder.string() + "/";
    for (std::size_t at = message.find(prefix); at != std::string::npos; at = message.find(prefix))
      message.erase(at, prefix.size());
    return message;
  }

  std::string errors(Parameters &parameters) const {
    return refusal([&] { parameters.finish(); });
  }

  static void expect_part(const std::string &message, const std::string &part) {
    EXPECT_NE(message.find(part), std::string::npos) << "'" << message << "'\nlacks: " << part;
  }

  static std::string repeated(const std::string &part, std::size_t count) {
    std::string text;
    for (std::size_t i = 0; i < count; ++i)
      text += part;
    return text;
  }

  std::filesystem::path folder;
};

} // namespace phasefield
