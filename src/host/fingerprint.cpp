#include "host/fingerprint.h"

#include "host/batch.h"

namespace multipole_bc {
namespace {

// The shake, in bond lengths, is a round choice. It spreads the pairs over the distances at which
// steps are sought, and lets the third derivatives show.
constexpr double fingerprint_shake = 0.03;
// Two responses may differ by this share of the largest energy and force. That allows for sums in
// another order, and for nothing else.
constexpr double fingerprint_round_off = 1e-13;

}  // namespace

Fingerprint::Fingerprint(const Cluster &atoms, double bond_length, ForceField &force_field,
                         const Communicator &ranks)
    : bond_length_(bond_length),
      cutoff_(force_field.cutoff()),
      shaken_(ranks.rank() == 0
                  ? moved(atoms, fingerprint_shake * bond_length * random_moves(atoms.size(), 5))
                  : Cluster{}),
      response_(force_field.evaluate(shaken_)) {}

bool Fingerprint::matches(ForceField &force_field, const Communicator &ranks) const {
  if (force_field.cutoff() != cutoff_) return false;
  const Response now = force_field.evaluate(shaken_);
  const auto size_of = [&](const Matrix3Xd &forces, const VectorXd &energies) {
    return ranks.max(largest_entry(energies) + bond_length_ * largest_entry(forces));
  };
  const double scale = size_of(response_.forces, response_.energies);
  return size_of(now.forces - response_.forces, now.energies - response_.energies) <=
         fingerprint_round_off * scale;
}

}  // namespace multipole_bc
