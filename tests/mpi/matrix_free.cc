// The products with stored factors and with sliced matrices, against plain ones.

#include "meshes.h"

#include <phasefield/mesh/shapes.h>
#include <phasefield/solver/sliced_matrix.h>
#include <phasefield/space/matrix_free.h>

#include <gtest/gtest.h>

#include <random>

namespace phasefield {
namespace {

template <typename Number>
Vector product_of(const CellOperator &cells, const Vector &x, double neglected = 0) {
  MatrixFree<Number> matrix;
  matrix.reinit(cells, 1, neglected);
  AlignedVector<Number> array(x.begin(), x.end());
  Vector result(x.size());
  // The second product would show anything that the first has left behind.
  for (int repeat = 0; repeat < 2; ++repeat) {
    array.resize(x.size());
    array.resize(matrix.array_size(), NAN);
    matrix.multiply(array.data(), [&](std::size_t i, Number value) { result[i] = value; });
  }
  return result;
}

CellValues varying(const CellQuadrature &quadrature, double phase) {
  const auto &[x, y, z] = quadrature.coordinates();
  CellValues values(quadrature.size());
  for (std::size_t q = 0; q < values.size(); ++q)
    values[q] = 1.2 + std::sin(5 * x[q] - 3 * y[q] + z[q] + phase);
  return values;
}

void expect_plain_products(const Space &space) {
  const CellQuadrature quadrature(space);
  const int last = quadrature.n_coordinates;
  const std::vector<CellCoefficients> all{
      {2, {}, {}},
      {0, varying(quadrature, 0), {}},
      {0, {}, {{1, last, varying(quadrature, 1)}, {last, last, varying(quadrature, 2)}}},
      {0, {}, {{0, last, varying(quadrature, 3)}}},
      {1, {}, {{1, 0, varying(quadrature, 4)}, {0, 0, varying(quadrature, 5)}}}};
  const Vector x = sample(space, rough);
  for (std::size_t k = 0; k < all.size(); ++k) {
    const CellOperator cells(quadrature, all[k]);
    const Vector assembled = quotients(multiply(cells.off_diagonal(), cells.diagonal(), x), space.mass());
    EXPECT_LT(relative_distance(product_of<double>(cells, x), assembled), 1e-12) << k;
    EXPECT_LT(relative_distance(product_of<float>(cells, x), assembled), 2e-5) << k;
  }
}

TEST(MatrixFree, AgreesWithTheAssembledMatrixOnEveryMesh) {
  for (const MeshKind &kind : mesh_kinds())
    if (const std::unique_ptr<Forest> forest = make_forest(kind); forest->domain().dimension > 1) {
      SCOPED_TRACE(kind.name);
      expect_plain_products(Space(*forest, forest->domain().dimension == 2 ? 3 : 2));
    }
}

/// One cell has fewer nodes than a register has lanes, and leaves ranks without cells.
TEST(MatrixFree, AgreesWithTheAssembledMatrixAtEveryDegreeAndSize) {
  for (const int dimension : {2, 3})
    for (const unsigned n_cells : {1, 17}) {
      std::vector<unsigned> cells(dimension, 1);
      cells[0] = n_cells;
      const std::unique_ptr<Forest> forest =
          Forest::create(make_box({{0, 0, 0}, {1, 0.7, dimension == 3 ? 0.4 : 0}}, cells), {});
      for (int degree = 1; degree <= 6; ++degree) {
        SCOPED_TRACE(testing::Message() << dimension << "D, " << n_cells << " cells, degree " << degree);
        expect_plain_products(Space(*forest, degree));
      }
    }
}

/// Each entry of the tensor is off by at most the share of its diagonal, and so is the energy, nearly.
TEST(MatrixFree, StaysCloseWithTheTensorsOfParallelograms) {
  const std::unique_ptr<Forest> forest = Forest::create(make_ball(2, {0, 0, 0}, 1), {});
  forest->refine_globally(4);
  const Space space(*forest, 3);
  const CellQuadrature quadrature(space);
  const CellCoefficients plain{1, {}, {}};
  const CellOperator cells(quadrature, plain);
  const Vector x = sample(space, rough);
  const auto energy = [&](Vector product) {
    std::transform(x.begin(), x.end(), product.begin(), product.begin(), std::multiplies());
    return integral(space, product);
  };
  EXPECT_NEAR(energy(product_of<float>(cells, x, 0.1)) / energy(cells.apply(x.data())), 1, 0.1);

  MatrixFree<float> exact, cheaper;
  exact.reinit(cells, 1);
  cheaper.reinit(cells, 1, 0.1);
  EXPECT_LT(parallel::sum(cheaper.bytes()), 0.6 * parallel::sum(exact.bytes()));
}

/// Diagonals with gaps and with changes of value, and entries anywhere, make every kind of run.
TEST(SlicedMatrix, AgreesWithTheCompressedRows) {
  std::mt19937 random(3 + parallel::rank());
  for (const std::size_t n : {0, 5, 16, 333}) {
    const std::size_t n_rows = n + parallel::rank();
    const std::vector<int> starts = parallel::range_starts(n_rows);
    std::vector<SparseMatrix::Entry> entries{};
    for (int row = starts[parallel::rank()]; row < starts[parallel::rank() + 1]; ++row) {
      const auto add = [&](int column, double value) {
        entries.push_back({row, column % starts.back(), value});
      };
      add(row + 1, 2);
      add(row + 7, std::sin(row));
      if (random() % 4 != 0)
        add(row + 40, -3);
      if (row / 32 % 2 == 0)
        add(static_cast<int>(random() % starts.back()), std::cos(row));
    }
    const SparseMatrix matrix(entries, n_rows, n_rows);
    const SlicedMatrix<double> sliced(matrix, Vector(n_rows, 1));
    Vector x(n_rows), expected(n_rows), found(whole_slices(n_rows));
    std::generate(x.begin(), x.end(), [&] { return std::sin(random()); });
    matrix.add_product(x.data(), expected.data());
    x.resize(sliced.array_size());
    sliced.multiply(x.data(), [&](std::size_t i, double sum) { found[i] = sum; });
    for (std::size_t i = 0; i < n_rows; ++i)
      EXPECT_NEAR(found[i], expected[i], 1e-14) << n << " " << i;
  }
}

} // namespace
} // namespace phasefield
