#pragma once

#include <phasefield/model/model.h>

namespace phasefield {

/// The names and the order of the unknown functions, each of which is one block of a state vector.
///
/// Every field has a block. A Cahn-Hilliard field is followed by its chemical potential. That block is
/// algebraic: it has no time derivative, so it stays out of the error estimate and is only the first guess of
/// the next solve. A steady field is algebraic too, and so are the components of the displacement, which come
/// after all fields. Checkpoints store the blocks in this order.
class FieldLayout {
public:
  struct Block {
    std::string name;
    /// `n_fields()` for the displacement.
    std::size_t field;
    bool is_potential;
  };

  explicit FieldLayout(const Model &);

  const std::vector<Block> &blocks() const { return all; }
  std::size_t n_blocks() const { return all.size(); }
  std::size_t n_fields() const { return first_blocks.size() - 1; }
  std::vector<std::string> block_names() const;

  /// With `n_fields()`, it gives the end of the fields' blocks.
  std::size_t block_of(std::size_t field) const { return first_blocks[field]; }
  std::optional<std::size_t> potential_of(std::size_t field) const;

  /// Of the displacement. It has none without elasticity.
  int n_components() const { return static_cast<int>(n_blocks() - first_blocks.back()); }
  std::size_t displacement_block(int component) const { return first_blocks.back() + component; }
  bool is_displacement(std::size_t block) const { return block >= first_blocks.back(); }
  std::vector<std::string> displacement_names() const;

private:
  std::vector<Block> all;
  std::vector<std::size_t> first_blocks{0};
};

} // namespace phasefield
