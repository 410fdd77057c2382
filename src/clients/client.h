#pragma once

#include "clients/engine.h"
#include "clients/progress.h"

// A client turns the user's atoms into a solved defect. There are two: a ClampedShell relaxes the
// atoms inside the far field, and a PeriodicCell only reads the defect from them.
// See docs/architecture.md, "One minimisation".
namespace multipole_bc {

class MomentIteration;

// What a summary says about the user's own atoms.
struct SampleFacts {
  Ending ending = Ending::Converged;
  double energy = 0.0;  // The potential's, for all the atoms.
  Constraints constraints;
  // A clamped sample has these: its own formation energy, the updates of its boundary so far, and
  // the minimisations that are still to come.
  std::optional<double> clamped_energy;
  std::optional<int> updates;
  int rounds_left = 0;
  // A periodic cell has these: its E - N e0, and whether its lattice differs from the result's.
  std::optional<double> cell_energy;
  bool has_other_lattice = false;
};

// What one minimisation of the user's atoms has given.
struct Outcome {
  std::optional<SolvedDefect> solved;  // A perfect cell has none, unless one was asked for.
  SampleFacts sample;
  Diagnostics notes;             // The client's own lines of progress.
  bool is_perfect_cell = false;  // Then the notes are all that there is to say.
  bool is_last = true;           // Whether the result needs no further minimisation.
  // It is raised after the result has been reported and the files have been written.
  std::optional<Diagnostic> error;
};

// The defect as the atoms show it, whether they are relaxed or not.
struct Snapshot {
  Problem problem;
  SampleFacts sample;
};

// All ranks call each method together.
class Client {
 public:
  virtual ~Client() = default;

  // The notes and warnings with which a new defect is announced.
  virtual Diagnostics introduction() const = 0;
  // The lattice that the user's atoms are matched with.
  virtual const ReferenceCrystal &sample_lattice() const = 0;
  // The deformation that has carried those sites along with the box since the run began.
  virtual Eigen::Affine3d deformation_to(const Box &box) const = 0;
  // It is empty if the host has not been probed yet.
  virtual std::optional<HostRecord> host_record() const = 0;
  // It is null unless the client clamps a shell.
  virtual MomentIteration *iteration() = 0;

  // Brings the outputs up to date with the atoms as they are, but solves nothing.
  virtual void refresh(Engine &engine, std::optional<CurrentOutputs> &outputs) = 0;
  virtual Snapshot snapshot(Engine &engine, const Resources &resources) = 0;
  // Solves the defect from the atoms as a minimisation has left them. It may be repeated.
  virtual Outcome solve(Engine &engine, const RunEnd &end, const Resources &resources) = 0;
  // Moves on from the last solve, which has given these outputs.
  virtual void accept(const Outcome &outcome, const CurrentOutputs &outputs,
                      double force_evaluations) = 0;

  // One stage for each minimisation of this defect.
  virtual const std::vector<Stage> &history() const = 0;
  // Adds its own state. Only the first rank gets the data of all ranks.
  virtual void save(Progress &progress) const = 0;
};

// Whether a minimiser's forces have fallen as far as any could.
bool is_at_round_off(const RunEnd &end, const Host &host);
// The notes that describe a host and its line.
Diagnostics notes_on(const KnownHost &host);
// The values of the note Code::defect_found that each client has.
Record points_of(const Defect &defect);

}  // namespace multipole_bc
