#pragma once

#include <vector>

#include "model/result.h"
#include "recognise/host_finder.h"
#include "tasks/options.h"

namespace multipole_bc {

// The lattice that was found in a sample.
struct Survey {
  Frame frame;
  Vector3d middle = Vector3d::Zero();
  Crystal crystal;
  LatticeSource source = LatticeSource::Atoms;
  double strain_uncertainty = 0.0;
  double energy_per_atom = 0.0, stiffness = 0.0;  // show a change of potential
};

// All that a calculation needs to go on; the rest follows from it and the potential.
struct Progress {
  Options options;
  Survey survey;
  FreeRegion region;
  Defect defect;
  int updates = 0;
  bool is_minimized = false;  // under `applied`; then `proposed` is the next boundary
  Boundary applied, proposed;
  double proposed_change = 0.0;  // of the shell's displacements, relative
  double compliance = 0.0;       // the largest that any minimisation has met
  std::optional<Result> result;
  std::vector<Stage> history;
};

constexpr int restart_format = 1;

// For restart files. Source fields must hold the whole free ball.
std::vector<double> encode(Progress progress);
// Throws Failure if the numbers are damaged or of a later format.
Progress decode(const std::vector<double> &numbers);

}  // namespace multipole_bc
