#pragma once

#include <vector>

#include "farfield/far_field.h"
#include "lattice/symmetry.h"
#include "model/result.h"
#include "recognise/host_finder.h"
#include "recognise/recognised_defect.h"
#include "tasks/settings.h"

// All that a calculation needs to go on, also from a restart file. The rest follows from it and the
// potential.
namespace multipole_bc {

struct HostRecord {
  Crystal crystal;
  LatticeSource source = LatticeSource::Atoms;
  double strain_uncertainty = 0.0;
  double energy_per_atom = 0.0, stiffness = 0.0;  // show a change of potential
};

// The lattice that was found in a sample.
struct SampleLattice {
  Frame frame;
  Vector3d middle = Vector3d::Zero();
  HostRecord host;
};

// Of the iteration in a clamped sample.
struct ShellProgress {
  SampleLattice lattice;
  FreeRegion region;
  Defect defect;
  int updates = 0;
  bool is_minimized = false;  // under `applied`; then `proposed` is the next boundary
  Boundary applied, proposed;
  double proposed_change = 0.0;  // of the shell's displacements, relative
  double compliance = 0.0;       // the largest that any minimisation has met
  std::vector<Stage> history;
};

// Of a sample that relaxes on its own.
struct CellProgress {
  RecognisedDefect recognised;
  Rotations start_symmetry;        // of the defect as the user made it
  std::optional<HostRecord> host;  // of the plugin's own crystal; its sites are the sighting's
  bool is_host_relaxed = false;
  double energy_per_atom = 0.0;  // of the perfect cell
  std::vector<Stage> history;
};

// What the outputs show.
struct Standing {
  Result result;
  int updates = 0;
  double energy_per_atom = 0.0;
  // The formation energy from the clamped sample, if the plugin's own crystal has taken its place.
  std::optional<double> replaced;
  std::optional<int> unstable_modes = {};  // nothing if they were not counted
  std::optional<Barrier> barrier = {};
};

struct Progress {
  Settings settings;
  std::optional<ShellProgress> shell;  // its source fields hold all free sites
  std::optional<CellProgress> cell;
  std::optional<Standing> standing;
};

}  // namespace multipole_bc
