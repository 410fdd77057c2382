#pragma once

#include <vector>

#include "solve/structure_reader.h"

// All that a session needs to go on, also from a restart file. The rest follows from it and from
// the potential. See docs/formats.md, "Restart files".
namespace multipole_bc {

// The lattice that was found in a clamped sample.
struct SampleLattice {
  SampleLayout layout;
  Vector3d middle = Vector3d::Zero();  // The mean position of the sample's atoms.
  HostRecord host;
};

// How far the iteration in a clamped sample has got.
struct ShellProgress {
  SampleLattice lattice;
  FreeRegion region;
  Defect defect;
  int updates = 0;  // How often the boundary has been replaced.
  // Whether the atoms are relaxed inside `applied`. Only then is `proposed` the next boundary.
  bool is_minimized = false;
  Boundary applied, proposed;
  double proposed_change = 0.0;  // The share by which `proposed` would move the shell.
  double compliance = 0.0;       // That of the softest direction that any minimisation has met.
  std::vector<Stage> history;
};

// What is known of a sample that relaxes on its own.
struct CellProgress {
  ReaderState reader;
  std::vector<Stage> history;
};

// The last results, from which the outputs of the fix are computed.
struct CurrentOutputs {
  Result result;
  int updates = 0;
  double energy_per_atom = 0.0;  // That of the result's host.
  // The formation energy of the clamped sample, if the plugin's own crystal has taken its place.
  std::optional<double> replaced = {};
  std::optional<int> unstable_modes = {};
  Record properties = {};  // The keys that properties have added.

  // The part of a result's record that properties/outputs.h reads.
  Record record() const;
  // Sets the result's correction, so that it and the engine's energy add up to N e0 + f_ID[1].
  // That is the released meaning for a line too, although its f_ID[1] is per length.
  void correct(double sample_energy, double atoms) {
    result.correction = result.formation_energy - (sample_energy - atoms * energy_per_atom);
  }
};

// The state of a session, as a restart file has it. At most one of the two clients is there.
struct Progress {
  Settings settings;
  std::optional<ShellProgress> shell;  // Its fields of sources hold the sites of all ranks.
  std::optional<CellProgress> cell;
  std::optional<CurrentOutputs> outputs;
};

}  // namespace multipole_bc
