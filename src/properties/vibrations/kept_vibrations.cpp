#include "properties/vibrations/kept_vibrations.h"

#include <deque>

#include "host/fingerprint.h"
#include "model/site_cluster.h"
#include "solve/same_state.h"

namespace multipole_bc {
namespace {

// A survey has fewer states than this, and each takes some ten kilobytes.
constexpr std::size_t most_kept_states = 256;

struct KeptState {
  std::vector<double> key;
  Fingerprint fingerprint;
  Vibrations vibrations;
};

// Returns the atoms that the defect's points feel directly, on all ranks.
Cluster atoms_around_defect(const SolvedDefect &solved) {
  struct Atom {
    Triple position;
    int type;
  };
  const Model &model = solved.model();
  const State &state = solved.crystal->state;
  const Vector3d centre = centre_of(solved);
  const double radius = model.defect().extent(model.crystal(), centre) + model.host().range.cutoff;
  const Cluster own =
      own_atoms(model.defect().with_extras_at(state.extras), model.domain().coupled, state.u);
  std::vector<Atom> near;
  for (Index n = 0; n < own.size(); ++n) {
    const Vector3d x = own.positions[n] - centre;
    if (x.norm() < radius) near.push_back({as_triple(x), own.types[n]});
  }
  Cluster all;
  for (const Atom &atom : model.ranks().gather_all(near))
    all.add(as_vector(atom.position), atom.type);
  return all;
}

// Lists all that the vibrations depend on, besides the potential. A state whose core and energy
// agree to the last bit is the same farther out, too.
std::vector<double> key_of(const SolvedDefect &solved, int unstable_modes, double tolerance,
                           const Cluster &atoms) {
  const Settings &settings = solved.settings;
  std::vector<double> key{double(unstable_modes),
                          tolerance,
                          settings.units.mass_to_energy,
                          settings.units.planck,
                          settings.most_atoms(),
                          double(is_solved_closely(solved)),
                          solved.host.strain_uncertainty,
                          solved.model().domain().free.radius(),
                          solved.result().formation_energy,
                          solved.result().dipole_error,
                          double(settings.masses.size())};
  key.insert(key.end(), settings.masses.begin(), settings.masses.end());
  for (Index n = 0; n < atoms.size(); ++n) {
    const Vector3d &x = atoms.positions[n];
    key.insert(key.end(), {x[0], x[1], x[2], double(atoms.types[n])});
  }
  return key;
}

}  // namespace

std::shared_ptr<const VibratingHost> kept_vibrating_host(const SolvedDefect &solved,
                                                         const Resources &resources) {
  KeptHost &original = *solved.host.original;
  auto &host = entry_of<std::shared_ptr<const VibratingHost>>(original.memo, "vibrating host");
  if (!host || !host->has_masses_of(solved.settings)) {
    Differences differences(original.host, resources);
    host = std::make_shared<const VibratingHost>(solved.settings, differences);
  }
  return host;
}

Vibrations kept_vibrations(const SolvedDefect &solved, int unstable_modes, double tolerance,
                           const Resources &resources, const std::function<Vibrations()> &find) {
  auto &states = entry_of<std::deque<KeptState>>(solved.host.original->memo, "vibrations");
  const Cluster atoms = atoms_around_defect(solved);
  std::vector<double> key = key_of(solved, unstable_modes, tolerance, atoms);
  for (const KeptState &state : states) {
    if (!resources.ranks.any(state.key != key) &&
        state.fingerprint.matches(resources.force_field, resources.ranks))
      return state.vibrations;
  }
  Vibrations vibrations = find();
  const double bond = solved.model().crystal().bond_length();
  states.push_front({std::move(key),
                     Fingerprint(atoms, bond, resources.force_field, resources.ranks), vibrations});
  if (states.size() > most_kept_states) states.pop_back();
  return vibrations;
}

}  // namespace multipole_bc
