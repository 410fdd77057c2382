#include "kinds/dislocation_seed.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lattice/line_frame.h"
#include "support/expect.h"
#include "tasks/converge.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The core forms within a free radius of the first number of Burgers vectors. If the limit on atoms
// forbids that, the radius may go down to the second.
constexpr double first_burgers_vectors = 11.0;
constexpr double fewest_burgers_vectors = 4.0;
// The sites within this many bond lengths of the line get forces of this share of the force scale.
// Those move atoms by about that share of a bond, which is too little to leave a minimum.
constexpr double shaken_radius = 3.0;
constexpr double core_shake = 3e-3;
// Two starts have reached the same state if no atom differs by more bond lengths.
constexpr double same_state = 0.02;
// Two opposite shakes are always tried. If they end in different states, there are this many
// starts, and if those states differ in energy, this many.
constexpr int starts_on_ridge = 3;
constexpr int starts_among_cores = 8;
// The energies of equivalent cores agree to this share of the prelogarithmic factor.
constexpr double same_energy = 1e-4;

double forming_radius(const DefectKind &kind, double most_atoms, const Communicator &ranks) {
  const VolterraField &line = *kind.crystal().dislocation();
  double radius = std::max(kind.trusted_radius(0.0), first_burgers_vectors * line.burgers.norm());
  Growth refused;
  refused.atoms_needed = atoms_of_crystal(kind, radius);
  if (refused.atoms_needed > most_atoms) {
    radius = std::min(radius, radius_of_crystal(kind, line.centre, most_atoms));
    if (radius < fewest_burgers_vectors * line.burgers.norm()) fail_without_crystal(refused);
  }
  refused.shortfall = Shortfall::Memory;
  if (!check_memory(kind, radius, ranks).passes()) fail_without_crystal(refused);
  return radius;
}

// Returns the elastic field, with its core shaken off any symmetric saddle. Each odd `start` has
// the opposite shake of the one before it.
Seed shaken_field(const DefectKind &kind, const LineFrame &frame, int start,
                  const Communicator &ranks) {
  const Vector3d &centre = kind.crystal().dislocation()->centre;
  const Region near(kind.crystal(), centre, shaken_radius * kind.crystal().bond_length());
  const double force = (start % 2 == 0 ? core_shake : -core_shake) * kind.host().force_scale();
  Field shakes = near.unset();
  near.for_owned([&](const Site &site, Index n, const Vector3d &) {
    shakes.row(n) = force * frame.patternless(site, start / 2);
  });
  return seed_with_sources({kind, {{}, {}, {}, {centre}}, {}, ranks},
                           ranks.rank() == 0 ? near.entries_of(shakes) : std::vector<SiteVector>());
}

Result result_of(const Model &model, State state, ForceField &force_field) {
  state.boundary = model.with_moments(std::move(state.boundary));
  return assess(model, state, {}, force_field).result;
}

}  // namespace

// If two opposite shakes end alike, the elastic field lies within one basin. Otherwise it lies on a
// ridge between several cores, which need not be equivalent.
Seed relaxed_dislocation(const std::shared_ptr<const DefectKind> &kind, double most_atoms,
                         const Resources &resources) {
  expect(kind->crystal().dislocation() != nullptr, "the kind is a dislocation");
  const Communicator &ranks = resources.ranks;
  const Vector3d &centre = kind->crystal().dislocation()->centre;
  const Model model(kind, {{}, {}, {}, {centre}},
                    {centre, forming_radius(*kind, most_atoms, ranks)}, Method::fastest(), ranks,
                    resources.timers);
  const LineFrame frame(kind->crystal());
  const auto relaxed_from = [&](int start) {
    return roughly_relaxed(model, shaken_field(*kind, frame, start, ranks), resources.force_field,
                           resources.monitor);
  };
  State lowest = relaxed_from(0);
  std::optional<Result> of_lowest;
  for (int start = 1, starts = 2; start < starts; ++start) {
    State other = relaxed_from(start);
    if (resources.monitor.is_interrupted()) break;
    const double difference = ranks.max(largest_entry(other.u - lowest.u));
    if (difference < same_state * kind->crystal().bond_length()) continue;
    if (!of_lowest) of_lowest = result_of(model, lowest, resources.force_field);
    const Result of_other = result_of(model, other, resources.force_field);
    const double gain = of_lowest->formation_energy - of_other.formation_energy;
    const bool is_equivalent = std::abs(gain) < same_energy * of_other.dislocation.value().prelog;
    starts = std::max(starts, is_equivalent ? starts_on_ridge : starts_among_cores);
    if (is_equivalent || gain < 0.0) continue;
    lowest = std::move(other);
    of_lowest = of_other;
  }
  return seed_from_state(model, std::move(lowest), *kind);
}

}  // namespace multipole_bc
