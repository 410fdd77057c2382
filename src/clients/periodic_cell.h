#pragma once

#include <utility>

#include "clients/hosts.h"
#include "clients/sample.h"
#include "tasks/seed.h"

namespace multipole_bc {

// What a run will do.
struct RunPlan {
  bool is_minimization = false;
  std::optional<std::string> box_fix;     // the ID of a fix that changes the box
  std::optional<Matrix3d> declared_cell;  // the edges of the cell that the user declared
  bool moves_no_atom = false;             // so it makes no shell, and updates no boundary
};

// How a cell's lattice stands to that of the result.
enum class CellLattice {
  Host,      // the same, but for the defect's own relaxation of the box
  Strained,  // another, as the user has asked
  Pressed,   // another, since a box that was to relax has ended under stress
};

// A sample that relaxes as if the plugin were not there, and only describes the defect. It is
// usually a periodic cell. All ranks call each method together, and none moves an atom.
class PeriodicCell {
 public:
  PeriodicCell(const Settings &settings, const Communicator &ranks, CellProgress progress)
      : settings_(settings), ranks_(ranks), progress_(std::move(progress)) {}

  // Before a run of the same defect, or the first. Throws Failure if a minimisation would give no
  // result. Doubts about the host are added to `warnings`.
  void prepare(const Sample &sample, RecognisedDefect recognised, const RunPlan &plan, Hosts &hosts,
               std::vector<std::string> &warnings);
  // True once for this cell, and once more whenever its host changes, as under another potential.
  bool announce() { return !std::exchange(is_announced_, true); }

  // Whether the atoms are perfect, and only the plugin's own crystal gets the user's dislocation.
  bool inserts_dislocation() const;

  // The atoms as a minimisation has left them.
  struct Observation {
    RecognisedDefect recognised;
    std::vector<SiteVector> displacements;  // less the drift of their sublattice
    Vector3d drift = Vector3d::Zero();      // of the whole lattice
    double clearance = 0.0;                 // of the defect, in a sample with a surface
  };
  Observation observe(const Sample &sample) const;
  // Finds it now if it depends on where the box has ended.
  const KnownHost &host_for(const Observation &observation, Hosts &hosts,
                            std::vector<std::string> &warnings);
  Seed seed_of(Observation observation) const;
  // With the user's centre beside the defect.
  Settings options_for(const RecognisedDefect &recognised) const;
  CellLattice lattice_of(const RecognisedDefect &recognised, const Result &result) const;
  void conclude(RecognisedDefect recognised, const Stage &stage);

  const CellProgress &progress() const { return progress_; }
  const std::optional<KnownHost> &host() const { return host_; }

 private:
  bool wants_relaxed_host() const;
  Outline checked_outline(const RecognisedDefect &recognised) const;
  void find_host(const Crystal &guess, Hosts &hosts, std::vector<std::string> &warnings);

  const Settings &settings_;
  const Communicator &ranks_;
  CellProgress progress_;
  RunPlan plan_;
  double cutoff_ = 0.0;
  std::optional<KnownHost> host_;
  bool is_announced_ = false;
};

}  // namespace multipole_bc
