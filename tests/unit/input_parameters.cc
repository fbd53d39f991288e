#include "input_fixture.h"

#include <algorithm>

namespace phasefield {
namespace {

struct Answers {
  double end, step;
  std::filesystem::path mesh, directory;
};

/// Asks for keys as the program does.
Answers ask(Parameters &parameters) {
  const Value definitions = parameters.get("Model", "Definitions", "", "Names for formulas.");
  for (const auto &[name, formula] : definitions.assignments())
    parameters.symbols().define(name, definitions.formula(formula));
  return {parameters.get("Time", "End", "", "The last time.").required().positive(),
          parameters.get("Time", "Step", "1/8", "One step, |dt|.").positive(),
          parameters.get("Mesh", "File", "", "A mesh.").input_path(),
          parameters.get("Output", "Directory", "out", "A folder.").output_path()};
}

class InputParameters : public InputFixture {
protected:
  std::string errors_in(const std::string &bytes) {
    Parameters parameters = read(bytes);
    ask(parameters);
    return errors(parameters);
  }

  Parameters sweep() {
    return read("subsection Model\nset Definitions = ratio = 1; ratio2 = 2*ratio;\nend\n"
                "subsection Time\nset End = ratio2\nset Step = 3\nend");
  }
};

TEST_F(InputParameters, ReportsAllErrorsTogetherInReadingOrder) {
  EXPECT_EQ(errors_in("subsection Output\n"
                      "  set Directry = a\n"
                      "  set File = a\n"
                      "end\n"
                      "subsection Time\n"
                      "  set Step = -1\n"
                      "  set Step = 1\n"
                      "end\n"
                      "subsection Modle\n"
                      "  set Definitions = a = 1\n"
                      "end\n"),
            "in.prm:2: Output/Directry: unknown key; did you mean 'Directory'?\n"
            "in.prm:3: Output/File: unknown key; it belongs in subsection Mesh\n"
            "in.prm:5: Time/End: a value is required; add 'set End = ...' to subsection Time\n"
            "in.prm:6: Time/Step: must be positive, not -1\n"
            "in.prm:7: Time/Step: set twice in this file, first on line 6; remove one\n"
            "in.prm:9: Modle: unknown section; did you mean 'Model'?");
}

TEST_F(InputParameters, OneSlipGivesOneMessage) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"subsection Time\nset End time = 1\nend", "did you mean 'End'?"},
      {"subsection Tmie\nset End = 1\nend", "did you mean 'Time'?"},
      {"set End = 1", "set outside any subsection; it belongs in subsection Time"},
      {"subsection Model\nset Definitions = a = 0,5; b = 1/a\nend\nsubsection Time\nset End = b\nend",
       "decimal comma"},
      {"subsection Model\nset Definitions = a = 1 \\\n b = 2\nend\nsubsection Time\nset End = a*b\nend",
       "';' is missing"},
      {"subsection Model\nset Definitions = a = 1; b =\nend\nsubsection Time\nset End = a*b\nend",
       "write name = formula"}};
  for (const auto &[bytes, cause] : cases) {
    const std::string message = errors_in(bytes);
    expect_part(message, cause);
    EXPECT_EQ(std::count(message.begin(), message.end(), '\n'), 0) << message;
  }
}

TEST_F(InputParameters, SetOverridesAKey) {
  Parameters parameters = sweep();
  parameters.set("Time/End=5");
  parameters.set(" time / END = 10*ratio2");
  parameters.set("Time/Step=");
  const std::filesystem::path mesh = write("meshes/a=b.msh", "");
  parameters.set("Mesh/File=" + std::filesystem::relative(mesh).string());
  const Answers answers = ask(parameters);
  EXPECT_EQ(answers.end, 20);
  EXPECT_EQ(answers.step, 0.125);
  EXPECT_EQ(answers.mesh, mesh);
  EXPECT_EQ(errors(parameters), "");
}

TEST_F(InputParameters, ErrorsInSetPointAtTheCommandLine) {
  Parameters parameters = sweep();
  for (const char *text : {"", "Time/End", "End=1", "/End=1", "Time/=1"})
    expect_part(refusal([&] { parameters.set(text); }), "write Section/Key=value");
  parameters.set("Time/Stpe=1");
  parameters.set("Time/End=-1");
  ask(parameters);
  EXPECT_EQ(errors(parameters), "--set Time/Stpe: unknown key; did you mean 'Step'?\n"
                                "--set Time/End: must be positive, not -1");
}

TEST_F(InputParameters, DefineReplacesOneDefinitionInItsPlace) {
  Parameters parameters = sweep();
  expect_part(refusal([&] { parameters.define("rate=1"); }), "has no 'rate'; it defines ratio, ratio2");
  for (const char *text : {"ratio", "ratio=", "ratio=1; ratio2=2"})
    expect_part(refusal([&] { parameters.define(text); }), "write one name=formula");
  parameters.define("ratio=0.5 + 1");
  EXPECT_EQ(ask(parameters).end, 3);

  parameters = sweep();
  parameters.define("ratio=0.99 m");
  ask(parameters);
  expect_part(errors(parameters), "in.prm:2: with --define, Model/Definitions:");
}

TEST_F(InputParameters, TheInputAsRunGivesTheSameValuesFromAnotherFolder) {
  const std::filesystem::path mesh = write("lib #1/a \"b\".msh", "");
  write("lib #1/base.prm", "subsection Mesh\nset File = a \"b\".msh\nend\n"
                           "subsection Model\nset Definitions = ratio = 1\nend");
  for (const char *directory :
       {"plain", "a#b", "5\" wafer", "two\nlines", "C:\\", "\\x{41}", "caf\xE9", "\u201Ca", "a, b; c"}) {
    Parameters first = read("include \"lib #1/base.prm\"");
    first.set("Time/End=ratio/3");
    first.set(std::string("Output/Directory=") + directory);
    first.define("ratio=2");
    ask(first);

    Parameters second(write("elsewhere/parameters.prm", first.as_run()));
    const Answers answers = ask(second);
    EXPECT_EQ(errors(second), "");
    EXPECT_EQ(answers.end, 2. / 3);
    EXPECT_EQ(answers.mesh, mesh);
    EXPECT_EQ(answers.directory, directory);
    expect_part(first.as_run(), "set Step = 1/8\n");
    EXPECT_EQ(second.as_run(), first.as_run());
  }
}

TEST_F(InputParameters, TheReferenceIsAnInputThatLacksOnlyWhatIsRequired) {
  Parameters blank;
  ask(blank);
  expect_part(blank.reference(), "  # Required. The last time.\n  set End =\n");
  expect_part(blank.markdown(), "| `End` | required | The last time. |\n"
                                "| `Step` | `1/8` | One step, \\|dt\\|. |\n");

  Parameters parameters = read(blank.reference());
  parameters.set("Time/End=1");
  EXPECT_EQ(ask(parameters).step, 0.125);
  EXPECT_EQ(errors(parameters), "");
}

} // namespace
} // namespace phasefield
