#include "host/shortcuts.h"

#include <algorithm>
#include <cmath>

#include "diagnostics/failure.h"
#include "host/batch.h"

namespace multipole_bc {
namespace {

Matrix3d skew_mirror() {
  return Matrix3d::Identity() - 2.0 * skew_direction() * skew_direction().transpose();
}

// Returns half of a shaken ball with atoms of all types, followed by its mirror image in reverse
// order. `guests` are the types that a defect may have.
Cluster mirrored_piece(const Crystal &crystal, std::vector<int> guests) {
  // The sizes here are round choices. The half ball has about this many atoms, plus some for each
  // type, so that every type occurs.
  constexpr double least_atoms = 16.0, atoms_per_type = 4.0;
  // The shake, in bond lengths, keeps the crystal's symmetry from cancelling any force.
  constexpr double trial_shake = 0.02;
  // The ball's centre lies `centre_height` bond lengths above the mirror. Atoms below
  // `least_height` are dropped, so that no atom is nearer than a bond length to a mirror image.
  constexpr double centre_height = 0.6, least_height = 0.5;
  const std::vector<int> &hosts = crystal.types();
  const auto is_host = [&](int type) { return std::count(hosts.begin(), hosts.end(), type) > 0; };
  guests.erase(std::remove_if(guests.begin(), guests.end(), is_host), guests.end());
  const double bond = crystal.bond_length();
  const double atoms =
      least_atoms + atoms_per_type * static_cast<double>(guests.size() + hosts.size());
  const Region ball(crystal, crystal.basis().front(), std::cbrt(0.5 * atoms) * crystal.spacing());
  const Cluster shaken = moved(atoms_of(ball), trial_shake * bond * random_moves(ball.size(), 4));
  Cluster piece;
  for (Index n = 0; n < shaken.size(); ++n) {
    const Vector3d x = shaken.positions[n] + centre_height * bond * skew_direction();
    if (x.dot(skew_direction()) < least_height * bond) continue;
    const std::size_t turn = piece.types.size() % (guests.size() + 2);
    piece.add(x, turn < guests.size() ? guests[turn] : shaken.types[n]);
  }
  for (Index n = piece.size() - 1; n >= 0; --n) {
    piece.add(skew_mirror() * piece.positions[n], piece.types[n]);
  }
  return piece;
}

// Returns the response of the whole piece, as the shortcut gives it from about half of the atoms.
Response answer_by(Shortcut shortcut, Cluster piece, ForceField &force_field) {
  const Index size = piece.size(), half = size / 2;
  piece.shortcut = shortcut;
  piece.originals = half;
  piece.to_images = [](const MatrixXd &values) { return MatrixXd(values.rowwise().reverse()); };
  piece.weights.assign(size, 0);
  for (Index n = 0; n < half; ++n) {
    piece.weights[n] = n % 4 == 0 ? 1 : 2;
    piece.weights[size - 1 - n] = 2 - piece.weights[n];
  }
  const Response part = force_field.evaluate(piece);
  const double share = shortcut == Shortcut::Terms ? 0.5 : 1.0;
  Response one{Matrix3Xd::Zero(3, size), VectorXd::Zero(size)};
  one.forces.leftCols(part.forces.cols()) = share * part.forces;
  one.energies.head(part.energies.size()) = share * part.energies;
  return {one.forces + skew_mirror() * one.forces.rowwise().reverse(),
          one.energies + one.energies.reverse()};
}

bool passes_trial(Shortcut shortcut, const Crystal &crystal, ForceField &force_field,
                  const Communicator &ranks) {
  // The two responses may differ by this fraction of the largest energy and force. The value is a
  // round choice that allows for sums in another order, and for nothing else.
  constexpr double allowed_round_off = 1e-11;
  const std::vector<int> types = force_field.types_in_use();
  const Cluster piece = ranks.rank() == 0 ? mirrored_piece(crystal, types) : Cluster{};
  const Response plain = force_field.evaluate(piece);
  const auto size_of = [&](const Matrix3Xd &forces, const VectorXd &energies) {
    return ranks.max(largest_entry(energies) + crystal.bond_length() * largest_entry(forces));
  };
  try {
    const Response found = answer_by(shortcut, piece, force_field);
    return size_of(found.forces - plain.forces, found.energies - plain.energies) <
           allowed_round_off * size_of(plain.forces, plain.energies);
  } catch (const Failure &) {  // The shortcut's response is not finite, or does not add up.
    return false;
  }
}

}  // namespace

Shortcut proven_shortcut(const Crystal &crystal, ForceField &force_field,
                         const Communicator &ranks) {
  if (force_field.proven_shortcut_) return *force_field.proven_shortcut_;
  const Shortcut offered = force_field.offered_shortcut();
  if (offered == Shortcut::None) return offered;
  const bool passes = passes_trial(offered, crystal.bulk(), force_field, ranks);
  return force_field.proven_shortcut_.emplace(passes ? offered : Shortcut::None);
}

Cluster with_terms_near(Cluster cluster, const Vector3d &centre, double radius) {
  cluster.shortcut = Shortcut::Terms;
  cluster.weights.clear();
  for (const Vector3d &x : cluster.positions) {
    cluster.weights.push_back((x - centre).norm() <= radius ? 1 : 0);
  }
  return cluster;
}

}  // namespace multipole_bc
