#include "properties/vibrations/vibrating_host.h"

namespace multipole_bc {
namespace {

std::vector<double> scaled_masses(const Settings &settings) {
  std::vector<double> masses = settings.masses;
  for (double &mass : masses) mass *= settings.units.mass_to_energy;
  return masses;
}

Host with_constants(Host host, const PerfectRows &perfect) {
  host.force_constants = perfect.force_constants();
  return host;
}

}  // namespace

VibratingHost::VibratingHost(const Settings &settings, Differences &differences)
    : masses_of_types(scaled_masses(settings)),
      perfect(Moves::chosen_for(differences), differences),
      host(with_constants(differences.host(), perfect)),
      masses(VectorXd::NullaryExpr(host.crystal.sublattices(),
                                   [&](Index b) { return mass_of(host.crystal.types()[b]); })),
      phonons(host, masses, differences.ranks()) {}

bool VibratingHost::has_masses_of(const Settings &settings) const {
  return masses_of_types == scaled_masses(settings);
}

}  // namespace multipole_bc
