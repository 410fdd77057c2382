#pragma once

#include "properties/vibrations/host_phonons.h"
#include "properties/vibrations/perfect_rows.h"
#include "tasks/settings.h"

namespace multipole_bc {

// The host as the finite differences of the vibrations see it, with the masses. A mass is in energy
// times time squared per length squared. See docs/rates_method.md, "The Hessian".
struct VibratingHost {
  // Each type of the host and of the defect must have a mass. The call is collective.
  VibratingHost(const Settings &settings, Differences &differences);

  bool has_masses_of(const Settings &settings) const;
  double mass_of(int type) const { return masses_of_types.at(type - 1); }

  std::vector<double> masses_of_types;
  PerfectRows perfect;
  Host host;        // Its force constants are those of these rows.
  VectorXd masses;  // Each sublattice has one.
  HostPhonons phonons;
};

}  // namespace multipole_bc
