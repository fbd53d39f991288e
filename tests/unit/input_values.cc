#include "input_fixture.h"

namespace phasefield {
namespace {

using Getter = std::function<void(const Value &)>;
using Strings = std::vector<std::string>;
using Vector = std::vector<double>;

class InputValues : public InputFixture {
protected:
  Value value(const std::string &text) {
    parameters = read("subsection S\n  set Key = " + text + "\nend\n");
    parameters.symbols().define("eps", 0.25);
    parameters.symbols().add_variable("x");
    return parameters.get("S", "Key", "", "");
  }

  void expect_refusal(const Getter &getter, const std::string &text, const std::string &cause) {
    SCOPED_TRACE(cite(text));
    getter(value(text));
    const std::string message = errors(parameters);
    EXPECT_EQ(message.rfind("in.prm:2: S/Key: ", 0), 0U) << message;
    expect_part(message, cause);
  }

  Parameters parameters;
};

TEST_F(InputValues, ANumberMayBeAConstantFormula) {
  EXPECT_EQ(value("1/3").real(), 1. / 3);
  EXPECT_EQ(value("1/3").positive(), 1. / 3);
  EXPECT_EQ(value("2*eps").at_least(0.5), 0.5);
  EXPECT_EQ(value("1/3, max(1, 2), 1.0d-3").reals(), (Vector{1. / 3, 2, 1e-3}));
  EXPECT_EQ(value("0.3/0.1").integer(0, 9), 3);
  EXPECT_EQ(value("1e3").integer(0, 1000), 1000);
  EXPECT_EQ(value("9007199254740993").integer(0, 1LL << 62), 9007199254740993);
}

TEST_F(InputValues, EveryKindOfNumberRefusesTheSameSlips) {
  const std::vector<Getter> getters{&Value::real, &Value::positive, [](const Value &v) { v.at_least(0); },
                                    [](const Value &v) { v.integer(0, 9); }};
  for (const Getter &getter : getters) {
    expect_refusal(getter, "0,5", "decimal comma");
    expect_refusal(getter, "2 m", "leave out units");
    expect_refusal(getter, "1/0", "not a finite number");
    expect_refusal(getter, "sqrt(-1)", "not a finite number");
    expect_refusal(getter, "nan", "unknown symbol");
    expect_refusal(getter, "2*x", "depends on 'x'");
    expect_refusal(getter, "esp", "did you mean 'eps'?");
  }
}

TEST_F(InputValues, ChecksRanges) {
  expect_refusal(&Value::positive, "0", "must be positive, not 0");
  expect_refusal([](const Value &v) { v.at_least(1); }, "2*eps", "at least 1, not '2*eps' = 0.5");
  for (const char *text : {"0", "7", "2.5", "1e30", "99999999999999999999"})
    expect_refusal([](const Value &v) { EXPECT_EQ(v.integer(1, 6), 1); }, text, "whole number from 1 to 6");
  expect_refusal(&Value::required, "", "a value is required");
}

TEST_F(InputValues, ReadsChoicesAndTruthValues) {
  for (const char *text : {"true", "Yes", "ON", "1"})
    EXPECT_TRUE(value(text).boolean()) << text;
  for (const char *text : {"False", "no", "off", "0"}) {
    EXPECT_FALSE(value(text).boolean()) << text;
    EXPECT_FALSE(parameters.has_errors());
  }
  expect_refusal(&Value::boolean, "maybe", "true or false");

  const Strings equations{"Allen-Cahn", "Cahn-Hilliard"};
  EXPECT_EQ(value("cahn\u2013hilliard").choice(equations), 1U);
  const Getter choose = [&](const Value &v) { v.choice(equations); };
  expect_refusal(choose, "Cahn Hillard", "did you mean 'Cahn-Hilliard'?");
  expect_refusal(choose, "heat", "use one of: Allen-Cahn, Cahn-Hilliard");
}

TEST_F(InputValues, TellsListsFromDecimalCommas) {
  const std::vector<std::pair<std::string, Vector>> lists{
      {"0,0", {0, 0}}, {"1,5,10", {1, 5, 10}}, {"0.5,1.5, 2", {0.5, 1.5, 2}}, {"1, 2,", {1, 2}}};
  for (const auto &[text, numbers] : lists) {
    EXPECT_EQ(value(text).reals(), numbers);
    EXPECT_EQ(errors(parameters), "");
  }
  for (const char *text : {"0,5, 1,5", "0,05", "1, 0,5", "0,5; 1,5", "1,000"})
    expect_refusal(&Value::reals, text, "decimal comma");
  expect_refusal(&Value::reals, "1,, 2", "empty item");
  expect_refusal(&Value::reals, "0 0", "a comma");
  expect_refusal(&Value::reals, "1; 2", "a comma");
  expect_refusal(&Value::reals, "1 m, 2 m", "leave out units");
}

TEST_F(InputValues, ReadsAssignments) {
  const std::vector<std::pair<std::string, std::string>> expected{{"a", "1"}, {"b_2", "if(x == 1, a, 2)"}};
  EXPECT_EQ(value("a=1;; b_2 = if(x == 1, a, 2);").assignments(), expected);
  expect_refusal([](const Value &key) { key.assignments(); }, "a = 1; a = 2", "'a' is defined twice");
  for (const char *text : {"a = 1 b = 2", "a = 1, b = 2"})
    expect_refusal([](const Value &key) { key.assignments(); }, text, "a ';' is missing before 'b ='");
  for (const char *text : {"a", "a =", "a == 1", "a <= 1"})
    expect_refusal([](const Value &key) { key.assignments(); }, text, "write name = formula");
  // Names end up in CSV, XML and JSON.
  for (const char *name : {"a,b", "a<b", "\"a\"", "a b", "2a", "\u03BA"})
    expect_refusal([](const Value &key) { key.assignments(); }, name + std::string(" = 1"),
                   "not a valid name");
}

TEST_F(InputValues, QuotesProtectBoundaryNames) {
  const std::vector<std::pair<Strings, std::string>> expected{{{"left", "a#b,  c:d;\u2212"}, "max(1, 2)"},
                                                              {{"5\" wall", "top"}, "0"}};
  EXPECT_EQ(value("left, \"a#b,  c:d;\u2212\": max(1, 2); \"5\"\" wall\", \u201Ctop\u201D: 0; # note")
                .boundary_entries(),
            expected);
  for (const char *text : {"1", "left:", ": 1", "left: 1, right: 2"})
    expect_refusal(&Value::boundary_entries, text, "write boundaries: formula");
}

TEST_F(InputValues, PathsStayAsTyped) {
  const std::filesystem::path odd = write("a #1, b: c;.msh", ""), dashed = write("a  \u2013 b.msh", "");
  EXPECT_EQ(value("\"a #1, b: c;.msh\" # note").input_path(), odd);
  EXPECT_EQ(value("a  \u2013 b.msh").input_path(), dashed);
  EXPECT_EQ(value("\"out #1/run\"").output_path(), "out #1/run");
  expect_refusal(&Value::input_path, "none.msh", "'none.msh' does not exist");
  expect_refusal(&Value::output_path, "\"\"", "the path is empty");
}

TEST_F(InputValues, AStraySeparatorIsNoPartOfAPath) {
  const std::filesystem::path mesh = write("a.msh", "");
  EXPECT_EQ(value("a.msh;").input_path(), mesh);
  EXPECT_EQ(value("\"a.msh\" ,").input_path(), mesh);
  EXPECT_EQ(value("out;").output_path(), "out");
  EXPECT_EQ(value("\"out;\"").output_path(), "out;");
}

TEST_F(InputValues, LimitsLists) {
  EXPECT_EQ(value(repeated("1,", 100'000)).list().size(), 100'000U);
  expect_refusal(&Value::reals, repeated("1,", 100'001), "more than 100000 items");
  expect_refusal([](const Value &key) { key.assignments(); }, repeated("a=1;", 10'001),
                 "more than 10000 entries");
}

} // namespace
} // namespace phasefield
