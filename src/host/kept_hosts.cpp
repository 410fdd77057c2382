#include "host/kept_hosts.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "host/batch.h"
#include "host/equilibrium.h"

namespace multipole_bc {
namespace {

// A survey's cells of two sizes may give one host two sets of axes, and a deck may go back and
// forth between two potentials.
constexpr std::size_t most_kept_lattices = 2;
// A cell is rounded to this many bits. That is a thousand times the round-off of a cell that comes
// from a box, and changes an energy by less than 1e-12 of the dipole.
constexpr int bits_of_cell = 41;
// A basis starts to settle from whole multiples of one part in so many of a cell, which include the
// halves, thirds and quarters of the usual lattices.
constexpr double parts_of_cell = 3.0 * (1 << 20);
// Two bases are the same within this many bond lengths, which is a few such parts.
constexpr double same_basis = 1e-5;
// A basis that is off by more bond lengths might settle elsewhere, however unsure its fit is. The
// value is a round choice, well below the distance between the wells of a ferroelectric.
constexpr double widest_basis_slack = 5e-3;
// Moving a basis through space changes it by less than this many bond lengths.
constexpr double moved_basis = 1e-12;

// Returns the crystal with its first site at the origin, and without the round-off of its fit.
Crystal rounded_at_origin(const Crystal &crystal) {
  const double unit = std::ldexp(1.0, std::ilogb(crystal.bond_length()) - bits_of_cell);
  // Adding zero takes the sign from a zero.
  const Matrix3d cell = (crystal.cell() / unit).array().round() * unit + 0.0;
  std::vector<Vector3d> basis = crystal.basis();
  for (Vector3d &x : basis) {
    const Vector3d parts = parts_of_cell * crystal.inverse_cell() * (x - crystal.basis().front());
    x = cell * (parts.array().round() / parts_of_cell + 0.0).matrix();
  }
  return {cell, basis, crystal.types()};
}

Vector3d mean_of_basis(const Crystal &crystal) {
  Vector3d sum = Vector3d::Zero();
  for (const Vector3d &x : crystal.basis()) sum += x;
  return sum / crystal.sublattices();
}

// Returns whether one crystal is a translated copy of the other, with the same names for its sites.
// Their bases may differ by `slack` bond lengths.
bool is_copy(const Crystal &one, const Crystal &other, double slack) {
  if (one.line() || other.line() || one.types() != other.types() || one.cell() != other.cell())
    return false;
  const Vector3d offset = mean_of_basis(one) - mean_of_basis(other);
  for (int b = 0; b < one.sublattices(); ++b) {
    if (largest_entry(one.basis()[b] - other.basis()[b] - offset) > slack * one.bond_length())
      return false;
  }
  return true;
}

// Settling a basis does not move its mean, so that mean says where the host belongs.
Host placed_on(Host host, const Crystal &crystal) {
  const Vector3d offset = mean_of_basis(crystal) - mean_of_basis(host.crystal);
  host.crystal = is_copy(host.crystal, crystal, moved_basis)
                     ? crystal
                     : host.crystal.with_shifts(offset.replicate(crystal.sublattices(), 1));
  return host;
}

Host probed_and_settled(const Crystal &crystal, ForceField &force_field,
                        const Communicator &ranks) {
  Host host = probe_host(crystal, force_field, ranks);
  settle_basis(host, force_field, ranks);
  return host;
}

// The ball holds each sublattice with all atoms that it feels directly.
Cluster atoms_around_cell(const Host &host) {
  const Vector3d middle = mean_of_basis(host.crystal);
  double extent = 0.0;
  for (const Vector3d &x : host.crystal.basis()) extent = std::max(extent, (x - middle).norm());
  return atoms_of(Region(host.crystal, middle, extent + host.range.cutoff));
}

}  // namespace

KeptHosts::Entry::Entry(Host probed, ForceField &force_field, const Communicator &ranks)
    : kept(std::make_shared<KeptHost>(KeptHost{std::move(probed)})),
      fingerprint(atoms_around_cell(host()), host().crystal.bond_length(), force_field, ranks) {}

KeptHosts::Lattice *KeptHosts::find(const Crystal &crystal, double basis_slack,
                                    ForceField &force_field, const Communicator &ranks) {
  const double slack =
      std::clamp(basis_slack / crystal.bond_length(), same_basis, widest_basis_slack);
  const auto found = std::find_if(lattices_.begin(), lattices_.end(), [&](const Lattice &one) {
    return is_copy(one.own.host().crystal, crystal, slack) &&
           one.own.fingerprint.matches(force_field, ranks);
  });
  if (found == lattices_.end()) return nullptr;
  std::rotate(lattices_.begin(), found, found + 1);
  just_checked_ = lattices_.front().own.kept;
  return &lattices_.front();
}

// A basis that a defect has displaced is probed a second time, from where it has settled.
const Host &KeptHosts::probe_and_keep(const Crystal &rounded, ForceField &force_field,
                                      const Communicator &ranks) {
  Host host = probed_and_settled(rounded, force_field, ranks);
  if (const Crystal again = rounded_at_origin(host.crystal); again.basis() != rounded.basis()) {
    if (const Lattice *known = find(again, 0.0, force_field, ranks)) return known->own.host();
    host = probed_and_settled(again, force_field, ranks);
  }
  lattices_.push_front({Entry(std::move(host), force_field, ranks)});
  if (lattices_.size() > most_kept_lattices) lattices_.pop_back();
  just_checked_ = lattices_.front().own.kept;
  return lattices_.front().own.host();
}

Host KeptHosts::settled(const Crystal &crystal, double basis_slack, ForceField &force_field,
                        const Communicator &ranks) {
  if (crystal.line()) return probed_and_settled(crystal, force_field, ranks);
  const Crystal rounded = rounded_at_origin(crystal);
  if (const Lattice *known = find(rounded, basis_slack, force_field, ranks))
    return placed_on(known->own.host(), crystal);
  try {
    return placed_on(probe_and_keep(rounded, force_field, ranks), crystal);
  } catch (const Failure &) {  // The failure must name the user's own sites.
    return probed_and_settled(crystal, force_field, ranks);
  }
}

Host KeptHosts::relaxed(const Crystal &crystal, const Vector3d &pivot, ForceField &force_field,
                        const Communicator &ranks) {
  const auto relaxed_in_place = [&] {
    return relax_cell(probe_host(crystal, force_field, ranks), pivot, force_field, ranks);
  };
  Lattice *start = find(crystal, 0.0, force_field, ranks);
  if (start == nullptr) return relaxed_in_place();
  if (!start->relaxed || !start->relaxed->fingerprint.matches(force_field, ranks)) {
    try {
      Host host = relax_cell(start->own.host(), Vector3d::Zero(), force_field, ranks);
      const bool has_stayed = is_copy(host.crystal, start->own.host().crystal, moved_basis);
      start->relaxed = has_stayed ? start->own : Entry(std::move(host), force_field, ranks);
    } catch (const Failure &) {  // The failure must name the user's own sites.
      return relaxed_in_place();
    }
  }
  const Host &host = start->relaxed.value().host();
  return placed_on(host, crystal.with_cell(host.crystal.cell(), pivot));
}

std::shared_ptr<KeptHost> KeptHosts::original_of(const Host &host, ForceField &force_field,
                                                 const Communicator &ranks) {
  const std::shared_ptr<KeptHost> checked = std::exchange(just_checked_, nullptr);
  // The force constants of a rough potential depend on the step that was chosen for them.
  const auto is_original = [&](const Entry &entry) {
    const Host &kept = entry.host();
    return is_copy(kept.crystal, host.crystal, moved_basis) && kept.range == host.range &&
           kept.roughness.step == host.roughness.step &&
           kept.has(host.energy_per_atom(), host.fine_stiffness) &&
           (entry.kept == checked || entry.fingerprint.matches(force_field, ranks));
  };
  for (const Lattice &lattice : lattices_) {
    if (is_original(lattice.own)) return lattice.own.kept;
    if (lattice.relaxed && is_original(*lattice.relaxed)) return lattice.relaxed->kept;
  }
  return std::make_shared<KeptHost>(KeptHost{host});
}

}  // namespace multipole_bc
