#pragma once

#include "tasks/relax.h"
#include "tasks/settings.h"

namespace multipole_bc {

// Why the error is still above the tolerance.
enum class Shortfall {
  None,
  MaxAtoms,
  Memory,
  Roughness,  // a larger radius did not help
  Images,     // likewise, where the far field is a supercell's
  RoundOff,
  Lattice,       // the host's strain is too uncertain
  Stress,        // the host's does work on a dislocation
  Minimization,  // the forces would not fall further
  Wandering,     // the core was another in each crystal
  Interrupted,
  OutOfSteps,  // the user's, on the way to a saddle
};

// The course of the plugin's own crystal.
struct Growth {
  std::vector<Stage> stages;
  Shortfall shortfall = Shortfall::None;
  double atoms_needed = 0.0;  // to meet the tolerance, if the size is what stands in the way
  bool is_capped = false;     // maxatoms has cut a radius short
  double core_shift = 0.0;    // of the atom that moved most from where the seed had it
  bool has_lost_symmetry = false;
};

struct Grown {
  std::optional<RelaxedCrystal> best;  // nothing if not even the smallest crystal may be built
  Growth growth;
};

class GrowthMonitor : public Monitor {
 public:
  virtual bool is_interrupted() { return false; }
  bool begin_step() override { return !is_interrupted(); }
  virtual void begin_station(const char * /*name*/) {}  // of a hop
  virtual void begin_crystal(const Model & /*model*/) {}
  virtual void end_crystal(const Result & /*result*/) {}
  virtual double force_evaluations() const { return 0.0; }
};

// What a task works with.
struct Resources {
  ForceField &force_field;
  const Communicator &ranks;
  Timers &timers;
  GrowthMonitor &monitor;
};

// What is known before the first solve.
struct Prior {
  double formation_energy = 0.0;
  double strain_uncertainty = 0.0;
  std::optional<Climb> climb = {};
};

// In bond lengths: a core whose atoms move further has become another one.
constexpr double same_core_shift = 0.1;

// The free radius from which the error estimate holds, and the dipole is usually good to 1e-3.
double trusted_radius(const Host &host, double extent);

// For a growth that has no best result.
[[noreturn]] void fail_without_crystal(const Growth &growth);

// The host's dislocation, relaxed from its elastic field. That is done in one crystal, whatever the
// options, since a core with several minima could otherwise reach another at each radius.
Seed relaxed_dislocation(const std::shared_ptr<const Medium> &medium, const Resources &resources);

// Solves the seed's defect on ever larger crystals, until the error meets the tolerance or cannot.
Grown converge(const std::shared_ptr<const Medium> &medium, Seed seed, const Prior &prior,
               const Settings &settings, const Resources &resources);

}  // namespace multipole_bc
