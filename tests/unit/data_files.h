#pragma once

#include <phasefield/base/errors.h>
#include <phasefield/data/spatial_data.h>

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <string>

namespace phasefield {

/// Gives each test a new folder for the files that it makes.
class FileTest : public testing::Test {
protected:
  void SetUp() override {
    std::string name = testing::TempDir() + "phasefield-test-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
  }

  void TearDown() override { std::filesystem::remove_all(folder); }

  std::filesystem::path save(const std::string &name, const std::string &bytes) const {
    std::ofstream(folder / name, std::ios::binary) << bytes;
    return folder / name;
  }

  /// As a run reads it. The domain has the dimension of its box, but at least 2.
  static std::function<double(const Point &)> read_data(const std::filesystem::path &file,
                                                        const std::string &name, const Box &domain) {
    const std::shared_ptr<SpatialData> data = read_spatial_data(file, name);
    data->place(domain, is_planar(domain) ? 2 : 3, {});
    return [data](const Point &point) {
      if (std::isnan(data->value(point)))
        throw InputError(data->explain_gap(point));
      return data->value(point);
    };
  }

  /// Replaces the first `from`, which must be there.
  static std::string edited(std::string bytes, const std::string &from, const std::string &to) {
    return bytes.replace(bytes.find(from), from.size(), to);
  }

  template <typename Action>
  static testing::AssertionResult is_refused(const Action &action, const std::string &cause) {
    try {
      action();
    } catch (const InputError &error) {
      if (std::string(error.what()).find(cause) != std::string::npos)
        return testing::AssertionSuccess();
      return testing::AssertionFailure() << "the message lacks \"" << cause << "\": " << error.what();
    }
    return testing::AssertionFailure() << "accepted, though it should be refused with \"" << cause << '"';
  }

  std::filesystem::path folder;
};

} // namespace phasefield
