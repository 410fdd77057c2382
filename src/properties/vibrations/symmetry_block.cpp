#include "properties/vibrations/symmetry_block.h"

#include <map>

namespace multipole_bc {

SymmetryBlock::SymmetryBlock(const Nodes &nodes, const IrreduciblePart &part)
    : nodes_(nodes), copies_(part.copies), firsts_{0} {
  std::map<std::vector<int>, std::shared_ptr<const Basis>> known;
  for (const Nodes::Orbit &orbit : nodes.orbits()) {
    std::shared_ptr<const Basis> &basis = known[orbit.stabiliser];
    if (!basis) basis = std::make_shared<const Basis>(basis_on(orbit, part));
    bases_.push_back(basis);
    firsts_.push_back(firsts_.back() + basis->vectors.cols());
  }
}

// The Cholesky factor of a projector has orthonormal columns, and its pivots are the best rows.
SymmetryBlock::Basis SymmetryBlock::basis_on(const Nodes::Orbit &orbit,
                                             const IrreduciblePart &part) const {
  const auto members = static_cast<Index>(orbit.members.size());
  MatrixXd rest = MatrixXd::Zero(3 * members, 3 * members);
  for (int g = 0; g < part.shares.size(); ++g) {
    for (Index from = 0; from < members; ++from) {
      const Index to = nodes_.place(nodes_.image(g, orbit.members[from])).member;
      rest.block<3, 3>(3 * to, 3 * from) += part.shares[g] * nodes_.group()[g].rotation;
    }
  }
  Basis basis{MatrixXd(3 * members, std::lround(rest.trace())), {}, {}};
  for (auto vector : basis.vectors.colwise()) {
    Index pivot = 0;
    const double largest = rest.diagonal().maxCoeff(&pivot);
    vector = rest.col(pivot) / std::sqrt(largest);
    rest.noalias() -= vector * vector.transpose();
    basis.pivots.push_back(static_cast<int>(pivot));
  }
  if (!basis.pivots.empty()) {
    basis.from_pivots = MatrixXd(basis.vectors(basis.pivots, Eigen::all)).inverse().transpose();
  }
  return basis;
}

void SymmetryBlock::finish_columns(std::size_t orbit, MatrixXd &block) const {
  const Index first = firsts_[orbit], end = firsts_[orbit + 1];
  auto columns = block.block(0, first, end, end - first);
  columns = (columns * bases_[orbit]->from_pivots).eval();
}

}  // namespace multipole_bc
