#include "properties/vibrations/green_table.h"

#include "farfield/point/lattice_green.h"

namespace multipole_bc {
namespace {

// At zero frequency the supercell is at least twice this many atomic spacings wide. Its images then
// change an entropy in a metal by a few 1e-4 k_B.
constexpr double least_static_reach = 22.0;
// A table reaches this many bond lengths farther than asked, so that it has all images of a pair.
constexpr double spare_reach = 0.01;

}  // namespace

GreenTable::GreenTable(Host host, const VectorXd &masses, double frequency, double reach,
                       double narrowing) {
  const Crystal &crystal = host.crystal;
  for (int a = 0; a < crystal.sublattices(); ++a) {
    host.force_constants.bonds[a].front().phi.diagonal().array() +=
        masses[a] * frequency * frequency;
  }
  reach = std::max(reach, host.range.reach) + spare_reach * crystal.bond_length();
  const double least = frequency > 0.0 ? 0.0 : narrowing * least_static_reach * crystal.spacing();
  const Convolution inverse = periodic_inverse(host, std::max(reach, least));
  for (int b = 0; b < crystal.sublattices(); ++b) {
    const Region &ball = balls_.emplace_back(crystal, crystal.basis()[b], reach);
    std::vector<Matrix3d> &blocks = blocks_.emplace_back(ball.size());
    for (Index axis = 0; axis < 3; ++axis) {
      const Field column = inverse.column(Index{3} * b + axis, ball);
      for (Index n = 0; n < ball.size(); ++n) blocks[n].col(axis) = column.row(n);
    }
  }
}

GreenTable GreenTable::with_symmetry(const PointGroup &group) const {
  GreenTable symmetric = *this;
  std::vector<std::vector<bool>> is_done;
  is_done.reserve(balls_.size());
  for (const Region &ball : balls_) is_done.emplace_back(ball.size(), false);
  std::vector<std::pair<int, Index>> images(group.size());
  for (int b = 0; b < static_cast<int>(balls_.size()); ++b) {
    balls_[b].for_owned([&](const Site &site, Index n, const Vector3d &) {
      if (is_done[b][n]) return;
      Matrix3d mean = Matrix3d::Zero();
      for (std::size_t g = 0; g < group.size(); ++g) {
        const Site from = group[g](site), &to = group[g].basis_images[b];
        const Index image = balls_[to.basis].number({from.cell - to.cell, from.basis});
        if (image < 0) return;
        images[g] = {to.basis, image};
        mean += group[g].rotation.transpose() * blocks_[to.basis][image] * group[g].rotation;
      }
      mean /= static_cast<double>(group.size());
      for (std::size_t g = 0; g < group.size(); ++g) {
        const auto [basis, image] = images[g];
        symmetric.blocks_[basis][image] = group[g].rotation * mean * group[g].rotation.transpose();
        is_done[basis][image] = true;
      }
    });
  }
  return symmetric;
}

// The supercell's spectrum has about 2.5 times as many entries as the ball, and there are two
// tables.
double GreenTable::bytes(const Crystal &crystal, double reach) {
  const double sites =
      4.0 / 3.0 * pi * std::pow(std::max(reach / crystal.spacing(), least_static_reach), 3);
  return 5.0 * sizeof(Matrix3d) * sites * crystal.sublattices();
}

}  // namespace multipole_bc
