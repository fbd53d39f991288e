#include "data_files.h"

#include <phasefield/data/array_readers.h>
#include <phasefield/data/table.h>

#include <random>

namespace phasefield {
namespace {

using Numbers = std::vector<double>;
using Csv = FileTest;

TEST_F(Csv, ATableIsTheSameHoweverItWasSaved) {
  for (const char *file : {
           "0,-0.5\n1.5,1200\n20,3.25",
           "\uFEFFRun 3\r\nSample,12\r\n\r\ntime,T\r\n1/s,K\r\n0,-0.5,\r\n,,\r\n1.5,1200,\r\n20,3.25,\r\n",
           "sep=;\nt;T\n0;\u22120,5\n1,5;1.200\n20;3,25\nEnd of log\n",
           "# t T\r0\t-0,5\r1,5\t1 200\r20\t3,25",
           "Furnace log 2\n  0   -.5 # cold\n 1.5  1.2D3\n20 +3.25\n",
           "0 -0,5\n1,5 1200\n20 3,25",
           "\"t\",\"T\"\n\"0\",\"-0.5\"\n\"1.5\",\"1,200\"\n\"20\",\"3.25\"",
           "0,\t-0.5\n1.5,\t1200\n20,\t3.25",
           "20|3.25\n1.5|1'200\n1.5|1200\n0|-0.5",
           ",t,y\n0,0,-0.5\n1,1.5,1200\n2,20,3.25",
           ",0,1\n0,0,-0.5\n1,1.5,1200\n2,20,3.25",
           ";;\n;t;y\n;0;-0,5\n;t;y\n;1,5;1200\n;20;3,25",
           "t,p,T (K),note\n0,,-0.5,door shut\n1.5,7,1200\n20,7,3.25",
           ",T,power\n0,-0.5,1\n1.5,1200,2\n20,3.25,5",
           ",Zone 1,Zone 2\ntime,T,other\n0,-0.5,1\n1.5,1200,2\n20,3.25,5",
           "# time,power,T\n0,1,-0.5\n1.5,2,1200\n20,5,3.25",
           "time (s)  power (W)  t (K)\n0 1 -0.5\n1.5 2 1200\n20 5 3.25",
           "time,T,stamp\n0,-0.5,2024-01-01 10:00:00\n1.5,1200,2024-01-01 10:00:01\n20,3.25,a; b",
       }) {
    const TableRows rows = read_table_rows(file, "T");
    EXPECT_EQ(rows.arguments, (Numbers{0, 1.5, 20})) << file;
    EXPECT_EQ(rows.values, (Numbers{-0.5, 1200, 3.25})) << file;
    EXPECT_TRUE(rows.remarks.warnings.empty()) << file;
  }
}

TEST_F(Csv, WhatIsAmbiguousOrMistypedIsRefusedWithItsLine) {
  for (const auto &[file, cause] : std::vector<std::pair<std::string, std::string>>{
           {"O,300\n1,310\n2,320", "line 1: the cell in column 1 is `O`"},
           {"t,T\n0,3OO\n1,310\n2,320", "line 2"},
           {"0 300\n1,310\n2,320", "line 1 has 1 cells"},
           {"0,300\n1,310\n2,32o", "line 3"},
           {"0,300\ndoor open\n2,320", "line 2"},
           {"t,T\n0,300\n1,\n2,320", "line 3: the cell in column 2 is empty"},
           {"0,300\n#N/A,310\n2,320", "line 2"},
           {"0,300\n1,nan", "not finite"},
           {"t,T\n00:00:00,300\n00:01:30,310", "line 2: the cell in column 1 is the date or clock time"},
           {"0;950\n60;1.200", "line 2: `1.200` is ambiguous"},
           {"0,950\n60,\"1,200\"", "line 2: `1,200` is ambiguous"},
           {"0\t950\n60\t1.200", "ambiguous"},
           {"0;0.5\n1;1,5", "line 1 has `0.5` and line 2 has `1,5`"},
           {"0,950\n60,1,200", "line 2 has 3"},
           {"t,T\n0,5,1,5\n1,5,2,5", "4 columns"},
           {"0,1\n2,1\n1,1\n3,1", "line 3: the argument 1 follows 2"},
           {"0,1\n1,1\n1,2\n3,1", "lines 2 and 3 give two values"},
           {"t;T\n0;20\n10;1,050\n20;1,200", "ambiguous"},
           {"t,T,note\n0,950,ramp\n10,1,200", "line 3: the cells 1 and 200"},
           {"t set T p\n0 20 20 1\n10  400 7", "line 3 has 3"},
           {"t,T\n0,1\n1,2\nNA,NA", "line 4"},
           {"t,T\n0,1", "one row"},
           {"t,T\n", "no rows of numbers"}})
    EXPECT_TRUE(is_refused([&file = file] { read_table_rows(file, "T"); }, cause)) << file;
}

TEST_F(Csv, LabelsThatMayBeDataAreNotDroppedSilently) {
  const Array numbered = read_csv_matrix("0,1,2\n0.5,0.7,0.1\n0.2,0.3,0.9");
  EXPECT_EQ(numbered.shape, (Array::Shape{3, 2, 1}));
  EXPECT_EQ(numbered.warnings.size(), 1U);
  EXPECT_EQ(read_csv_matrix("0,1,2\n3,4,5").shape, (Array::Shape{3, 2, 1}));
  EXPECT_TRUE(is_refused([] { read_csv_matrix("0,1,2\n1,0,1\n0,0,1"); }, "labels or data"));
  EXPECT_TRUE(is_refused([] { read_csv_matrix(",2,3\n4,5,6"); }, "is empty"));
  EXPECT_TRUE(is_refused([] { read_csv_matrix("x,y,c\n0,0,1\n0,1,1"); }, "list of points"));
  EXPECT_EQ(read_csv_matrix("1,2,3,4,5\n0.5,0.7,0.1,0.2,0.9").warnings.size(), 1U);
  EXPECT_EQ(read_csv_matrix(",,title\n7,2,4\n1,5,3").shape, (Array::Shape{3, 2, 1}));
  EXPECT_EQ(read_table_rows(",power,T\n0,1,20\n10,2,400", "T").remarks.warnings.size(), 1U);
  EXPECT_EQ(read_table_rows("T,time\n20,0\n400,10", "T").values, (Numbers{20, 400}));
  EXPECT_EQ(read_table_rows("0,1\n0.0,2.5\n1.0,3.5", "T").values, (Numbers{2.5, 3.5}));
}

TEST(Table, ASplineIsExactForACubicAndItsRangesAreTight) {
  std::mt19937 generator(1);
  std::uniform_real_distribution<double> draw(0, 1);
  const auto cubic = [](double x, int order) {
    return std::array{x * x * x - 4 * x * x + x, 3 * x * x - 8 * x + 1, 6 * x - 8, 6.}[order];
  };
  for (std::size_t n_rows = 4; n_rows < 12; ++n_rows) {
    TableRows rows;
    for (double x = -1; rows.values.size() < n_rows; x += 0.1 + draw(generator)) {
      rows.arguments.push_back(x);
      rows.values.push_back(cubic(x, 0));
    }
    const Table table(rows, Table::spline);
    std::size_t piece = 0;
    for (int order = 0; order <= 3; ++order) {
      const double from = between(table.first(), table.last(), 0.3 * draw(generator));
      const double to = between(from, table.last(), draw(generator));
      Table::Range sampled{HUGE_VAL, -HUGE_VAL};
      for (int k = 0; k <= 1000; ++k) {
        const double x = between(from, to, k / 1000.), value = cubic(x, order);
        ASSERT_NEAR(table.value(x, order, piece), value, 1e-9);
        sampled = {std::min(sampled[0], value), std::max(sampled[1], value)};
      }
      for (const int end : {0, 1})
        EXPECT_NEAR(table.range(from, to, order)[end], sampled[end], 1e-3);
      EXPECT_EQ(table.value(99, order, piece), order == 0 ? rows.values.back() : 0);
    }
  }
}

TEST(Table, OnlyTheCornersOfALongLogAreProminent) {
  TableRows rows;
  for (int row = 0; row <= 3000; ++row) {
    rows.arguments.push_back(row);
    rows.values.push_back(300 + std::min({row, 700, 2 * (3000 - row)}) + (row == 1234 ? 50 : 0));
  }
  EXPECT_EQ(prominent_arguments(Table(rows, Table::linear)), (Numbers{0, 700, 1233, 1234, 1235, 2650, 3000}));
}

} // namespace
} // namespace phasefield
