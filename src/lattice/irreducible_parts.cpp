#include "lattice/irreducible_parts.h"

#include <cmath>

#include "support/expect.h"

namespace multipole_bc {
namespace {

// Eigenvalues and characters that differ by less than this differ by round-off.
constexpr double algebra_round_off = 1e-9;

// Entry (g, h) is the number of the operation that does h and then g.
Eigen::MatrixXi products_of(const PointGroup &group) {
  const auto order = static_cast<Index>(group.size());
  return Eigen::MatrixXi::NullaryExpr(order, order, [&](Index g, Index h) {
    const Eigen::Matrix3i steps = group[g].cell_images * group[h].cell_images;
    const auto product = std::find_if(
        group.begin(), group.end(), [&](const Operation &one) { return one.cell_images == steps; });
    expect(product != group.end(), "a group holds all its products");
    return static_cast<int>(product - group.begin());
  });
}

}  // namespace

// A patternless symmetric sum of the operations commutes with every symmetric operator, and has one
// eigenvalue for each row of each representation. Its eigenspaces are therefore the blocks.
std::vector<IrreduciblePart> irreducible_parts(const PointGroup &group) {
  const Eigen::MatrixXi products = products_of(group);
  const Index order = products.rows();
  Index identity = 0;
  while (products(identity, identity) != identity) ++identity;
  std::vector<Index> inverses(order);
  MatrixXd mix = MatrixXd::Zero(order, order);
  for (Index g = 0; g < order; ++g) {
    for (Index h = 0; h < order; ++h) {
      mix(products(g, h), h) = std::sin(std::pow(double(g) + 1.0, 2));
      if (products(g, h) == identity) inverses[g] = h;
    }
  }
  const Eigenpairs pairs = eigenpairs(mix);
  std::vector<IrreduciblePart> parts;
  std::vector<VectorXd> characters;
  for (Index first = 0, count = 0; first < order; first += count) {
    count = (pairs.values.tail(order - first).array() < pairs.values[first] + algebra_round_off)
                .count();
    const auto space = pairs.vectors.middleCols(first, count);
    const VectorXd shares = space * space.row(identity).transpose();
    VectorXd character = VectorXd::Zero(order);
    for (Index g = 0; g < order; ++g) {
      for (Index h = 0; h < order; ++h)
        character[g] += shares[products(products(h, g), inverses[h])];
    }
    const auto same =
        std::find_if(characters.begin(), characters.end(), [&](const VectorXd &other) {
          return (other - character).isZero(std::sqrt(algebra_round_off));
        });
    if (same != characters.end()) {
      ++parts[same - characters.begin()].copies;
    } else {
      characters.push_back(character);
      parts.push_back({shares, 1, shares[identity]});
    }
  }
  return parts;
}

}  // namespace multipole_bc
