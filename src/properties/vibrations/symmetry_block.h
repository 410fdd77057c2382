#pragma once

#include "lattice/irreducible_parts.h"
#include "properties/vibrations/nodes.h"

// One block of a symmetric operator on the nodes. See docs/rates_method.md, "Symmetry".
namespace multipole_bc {

// An orthonormal basis for one irreducible part of the nodes' displacements. Each vector lives on
// one orbit, and the orbits keep their order. A smaller ball is thus a leading corner of a block.
class SymmetryBlock {
 public:
  // The nodes must outlive the block.
  SymmetryBlock(const Nodes &nodes, const IrreduciblePart &part);

  int copies() const { return copies_; }
  // Returns the number of vectors on the first `orbits` orbits.
  Index size(std::size_t orbits) const { return firsts_[orbits]; }

  // Returns the block of a symmetric operator that commutes with the group, on the first `orbits`
  // orbits. for_row(orbit, member, axis, add) must call add(node, row of three) for the entries of
  // that row of the operator. Only the nodes up to the row's own orbit are needed.
  template <class ForRow>
  MatrixXd of(std::size_t orbits, ForRow for_row) const {
    MatrixXd block = MatrixXd::Zero(size(orbits), size(orbits));
    for (std::size_t own = 0; own < orbits; ++own) {
      const Basis &basis = *bases_[own];
      for (std::size_t n = 0; n < basis.pivots.size(); ++n) {
        double *column = block.col(firsts_[own] + Index(n)).data();
        for_row(own, basis.pivots[n] / 3, basis.pivots[n] % 3,
                [&](int node, const Eigen::RowVector3d &row) {
                  const auto [orbit, member] = nodes_.place(node);
                  if (orbit < 0 || orbit > static_cast<int>(own)) return;
                  const MatrixXd &vectors = bases_[orbit]->vectors;
                  const double *entries = vectors.data() + Index{3} * member;
                  for (Index v = 0; v < vectors.cols(); ++v, entries += vectors.rows()) {
                    column[firsts_[orbit] + v] +=
                        row[0] * entries[0] + row[1] * entries[1] + row[2] * entries[2];
                  }
                });
      }
      finish_columns(own, block);
    }
    block.triangularView<Eigen::StrictlyLower>() = block.transpose();
    return block;
  }

 private:
  // The vectors on one orbit, with three rows for each member. A sum of them is known from its
  // entries in the rows `pivots`, so only that many rows of an operator are needed.
  struct Basis {
    MatrixXd vectors, from_pivots;
    std::vector<int> pivots;
  };

  Basis basis_on(const Nodes::Orbit &orbit, const IrreduciblePart &part) const;
  void finish_columns(std::size_t orbit, MatrixXd &block) const;

  const Nodes &nodes_;
  int copies_;
  // All orbits with one stabiliser share their basis.
  std::vector<std::shared_ptr<const Basis>> bases_;
  std::vector<Index> firsts_;
};

}  // namespace multipole_bc
