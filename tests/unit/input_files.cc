#include "input_fixture.h"

#include <sys/stat.h>

namespace phasefield {
namespace {

const std::string clean = R"(# A comment
subsection Time
  set End = 2.5e-3
  set Nonlinear term = explicit
end
subsection Output
  set Times = -1, 2^3, \
              2*5
end
)";

std::string replaced(std::string text, const std::string &from, const std::string &to) {
  EXPECT_NE(text.find(from), std::string::npos) << from;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

template <typename Text>
std::string bytes_of(const Text &units, bool big_endian) {
  constexpr std::size_t width = sizeof(units[0]);
  std::string bytes;
  for (const char32_t unit : units)
    for (std::size_t i = 0; i < width; ++i)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? width - 1 - i : i));
  return bytes;
}

class InputFiles : public InputFixture {
protected:
  void expect_same_as_clean(const std::string &bytes) {
    SCOPED_TRACE(testing::PrintToString(bytes));
    Parameters parameters = read(bytes);
    EXPECT_EQ(parameters.get("Time", "End", "", "").real(), 0.0025);
    EXPECT_EQ(parameters.get("Time", "Nonlinear term", "", "").choice({"linearized", "explicit"}), 1U);
    EXPECT_EQ(parameters.get("Output", "Times", "", "").reals(), (std::vector<double>{-1, 8, 10}));
    EXPECT_EQ(errors(parameters), "");
  }

  std::string refusal_of(const std::string &bytes) {
    return refusal([&] { read(bytes); });
  }
};

TEST_F(InputFiles, ForgivesHowAFileWasTypedAndSaved) {
  expect_same_as_clean(clean);
  expect_same_as_clean("\xEF\xBB\xBF" + clean);
  expect_same_as_clean(clean.substr(0, clean.size() - 1));
  expect_same_as_clean(clean + "\x1A");
  const std::vector<std::pair<std::string, std::string>> changes{{"\n", "\r\n"},
                                                                 {"\n", "\r"},
                                                                 {"A comment", "Caf\xE9, 5 \xB5m"},
                                                                 {"A comment", "a 5\" wafer"},
                                                                 {"A comment", "C:\\"},
                                                                 {"e-3", "e-3 # a comment \\"},
                                                                 {" ", "\t"},
                                                                 {" ", "   "},
                                                                 {" = ", "="},
                                                                 {" ", "\u00A0"},
                                                                 {" ", "\xA0"},
                                                                 {" ", "\u202F"},
                                                                 {"-", "\u2212"},
                                                                 {"-", "\u2013"},
                                                                 {"-", "\x96"},
                                                                 {"*", "\u00D7"},
                                                                 {"Nonlinear term", "NONLINEAR Term"},
                                                                 {"explicit", "Explicit"},
                                                                 {"explicit", "\u201Cexplicit\u201D"},
                                                                 {"subsection Time", "Subsection TIME"},
                                                                 {"set", "Set"},
                                                                 {"end", "END"},
                                                                 {"\\\n", "\\ \t\n"},
                                                                 {"\\\n", "\\ # more\n"},
                                                                 {"\\\n", "\\\n  # 9, \\\n"},
                                                                 {"e-3", "d-3"},
                                                                 {"^", "**"},
                                                                 {"2*5", "2*5,"},
                                                                 {"2*5", "2*5 ;"},
                                                                 {"e-3", "e-3;"},
                                                                 {"2*5", "2*5 \\"},
                                                                 {"e-3", "e-3 \\"},
                                                                 {"e-3", "e-3\nend\nsubsection Time"}};
  for (const auto &[from, to] : changes)
    expect_same_as_clean(replaced(clean, from, to));
}

TEST_F(InputFiles, ReadsUtf16AndUtf32) {
  const std::string dos = replaced(clean, "\n", "\r\n");
  const std::u16string narrow = u"# \u03BA \U0001D719\r\n" + std::u16string(dos.begin(), dos.end());
  const std::u32string wide = U"# \u03BA \U0001D719\r\n" + std::u32string(dos.begin(), dos.end());
  for (const bool big_endian : {false, true}) {
    for (const std::u16string &text : {narrow, u"\uFEFF" + narrow})
      expect_same_as_clean(bytes_of(text, big_endian));
    for (const std::u32string &text : {wide, U"\uFEFF" + wide})
      expect_same_as_clean(bytes_of(text, big_endian));
  }
}

TEST_F(InputFiles, FindsAnAccentedPathInAnyEncoding) {
  const std::filesystem::path mesh = write("my pi\u00E8ce.msh", "");
  const std::u16string wide = u"\uFEFFsubsection Mesh\nset File = my pi\u00E8ce.msh\nend";
  for (const std::string &bytes :
       {std::string("subsection Mesh\nset File = my pi\u00E8ce.msh\nend"),
        std::string("subsection Mesh\nset File = my pi\350ce.msh\nend"), bytes_of(wide, false)})
    EXPECT_EQ(read(bytes).get("Mesh", "File", "", "").input_path(), mesh);
}

TEST_F(InputFiles, NamesTheLineOfBrokenStructure) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"\nsubsection Time\n", "in.prm:2: subsection 'Time' is never closed"},
      {"# one\r\n\r\nend", "in.prm:3: 'end' closes no subsection"},
      {"subsection A\nsubsection B\nend", "in.prm:2: subsection 'B' starts inside 'A'"},
      {"subsection A\nset a = 1 \\\n + 2\n + 3\nend", "in.prm:4: cannot read '+ 3'"},
      {"subsection Time\nEnd = 1\nend", "in.prm:2: 'set' is missing"},
      {"subsection Time\nset End 1\nend", "in.prm:2: cannot read 'set End 1'; write set KEY = VALUE"},
      {"subsection A\nset a = \"b\nend", "in.prm:2: a double quote is not closed"},
      {"include", "in.prm:1: no file is named"},
      {std::string("\x89PNG\r\n\x1A\n\0\0\0\rIHDR", 16), "is binary"}};
  for (const auto &[bytes, message] : cases)
    expect_part(refusal_of(bytes), message);
}

TEST_F(InputFiles, RefusesWhatIsNotAFile) {
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  expect_part(refusal([&] { return Parameters(folder / "pipe"); }), "is a pipe");
  expect_part(refusal([&] { return Parameters(folder); }), "is a folder");
  expect_part(refusal([&] { return Parameters(folder / "none.prm"); }), "'none.prm' does not exist");
}

TEST_F(InputFiles, RefusesAKeySetTwice) {
  Parameters parameters = read("subsection Time\nset End = 1\nend\nsubsection time\nset END = 2\nend");
  parameters.get("Time", "End", "", "");
  EXPECT_TRUE(parameters.has_errors());
  EXPECT_EQ(errors(parameters), "in.prm:5: time/END: set twice in this file, first on line 2; remove one");
}

TEST_F(InputFiles, FieldsThatDifferInCaseAreDistinct) {
  Parameters parameters = read("subsection field c\nset M = 1\nend\nsubsection FIELD C\nset M = 2\nend");
  EXPECT_EQ(parameters.get("Field c", "M", "", "").real(), 1);
  EXPECT_EQ(parameters.get("Field C", "M", "", "").real(), 2);
  EXPECT_EQ(errors(parameters), "");
}

TEST_F(InputFiles, IncludesAreRelativeAndTheLaterSetWins) {
  const std::filesystem::path mesh = write("lib #1/deep/a.msh", "");
  write("lib #1/base.prm", "subsection S\nset a = 1\nset b = 1\ninclude deep/keys.prm\nend");
  write("lib #1/deep/keys.prm", "set File = a.msh\nset c = oops");
  Parameters parameters = read("subsection S\nset a = 2\nend\n"
                               "include \"lib #1/base.prm\" # shared\n"
                               "subsection S\nset b = 2\nend");
  EXPECT_EQ(parameters.get("S", "a", "", "").real(), 1);
  EXPECT_EQ(parameters.get("S", "b", "", "").real(), 2);
  EXPECT_EQ(parameters.get("S", "File", "", "").input_path(), mesh);
  parameters.get("S", "c", "", "").real();
  expect_part(errors(parameters), "lib #1/deep/keys.prm:2: S/c: unknown symbol 'oops'");
}

TEST_F(InputFiles, RefusesMissingAndCircularIncludes) {
  expect_part(refusal_of("\ninclude none.prm"), "in.prm:2: the parameter file 'none.prm' does not exist");
  write("other.prm", "include ./in.prm");
  expect_part(refusal_of("include other.prm"), "other.prm:1: './in.prm' includes itself");
}

TEST_F(InputFiles, LimitsIncludes) {
  write("0", "");
  for (int i = 1; i <= 16; ++i)
    write(std::to_string(i), "include " + std::to_string(i - 1));
  EXPECT_EQ(refusal_of("include 15"), "");
  expect_part(refusal_of("include 16"), "nested more than 16 deep");

  // Read to the end, this would open 10^12 files.
  for (int i = 1; i <= 12; ++i)
    write(std::to_string(i), repeated("include " + std::to_string(i - 1) + "\n", 10));
  expect_part(refusal_of("include 12"), "more than 1000 files");
}

TEST_F(InputFiles, LimitsSize) {
  std::filesystem::resize_file(write("huge", ""), (8 << 20) + 1);
  expect_part(refusal([&] { return Parameters(folder / "huge"); }), "larger than 8 MiB");
  std::filesystem::resize_file(folder / "huge", 8 << 20);
  expect_part(refusal_of("include huge"), "larger than 8 MiB");
  expect_part(refusal_of(repeated("subsection A\nend\n", 10'001)), "in.prm:20001: the input has more than");
}

TEST_F(InputFiles, ShowsThirtyErrorsAndCountsTheRest) {
  const std::string message = refusal_of(repeated("nonsense\n", 100));
  expect_part(message, "in.prm:30:");
  EXPECT_EQ(message.find("in.prm:31:"), std::string::npos);
  expect_part(message, "\nand 70 more");
}

} // namespace
} // namespace phasefield
