#pragma once

#include "recognise/recognised_defect.h"
#include "solve/problem.h"

// Turns atoms that only describe a defect, usually a periodic cell, into a Problem for the plugin's
// own crystal. See docs/architecture.md, "One solve".
namespace multipole_bc {

// What a deck says about the lattice, besides the atoms.
struct LatticeHints {
  std::optional<Matrix3d> declared_cell;  // The edges of the cell of a lattice command.
  bool box_relaxes = false;               // Whether the box will change along with the atoms.
};

// What a reader knows of the atoms. A restart file keeps it.
struct ReaderState {
  RecognisedDefect recognised;
  Rotations start_symmetry;        // That of the defect as the user made it.
  std::optional<HostRecord> host;  // That of the plugin's own crystal, on the same sites.
  bool is_host_relaxed = false;
  double energy_per_atom = 0.0;  // That of the perfect cell, whose lattice may not be the host's.
};

// Throws Failure unless the atoms have the dislocation of the keyword burgers, or are perfect and
// can be given it.
void check_burgers_keyword(const RecognisedDefect &recognised, const Settings &settings);
// Whether the atoms are perfect, and only the plugin's own crystal gets the user's dislocation.
bool inserts_dislocation(const RecognisedDefect &recognised, const Settings &settings);
// Warns if atoms that were read as perfect could as well be a defect in a smaller host.
Diagnostics warnings_of_perfect_cell(const RecognisedDefect &recognised);

// It looks at the atoms twice, since a deck relaxes them in between: first to find the host and to
// refuse bad input early, and then to take the core. All ranks call each method together, and none
// moves an atom.
class StructureReader {
 public:
  StructureReader(const Settings &settings, const Communicator &ranks, Hosts &hosts,
                  ReaderState state = {})
      : settings_(settings), ranks_(ranks), hosts_(hosts), state_(std::move(state)) {}

  // Takes the first look, and returns the atoms as they are matched with their sites.
  Census begin(const Atoms &atoms, RecognisedDefect recognised, const LatticeHints &hints);
  // Throws Failure if a solve would give no result. It probes the host, unless that depends on
  // where the box will end. It returns true if the host is another than at the last call.
  bool prepare_solve(Census &census);

  // The second look.
  struct Observation {
    RecognisedDefect recognised;
    std::vector<SiteVector> displacements;  // The mean of each sublattice is taken off them.
    Vector3d drift = Vector3d::Zero();      // That mean, over all sublattices.
    double clearance = 0.0;                 // From the defect to the surface, if there is one.
    bool is_recalled = false;               // Whether it shows the atoms before they relaxed.
  };
  Observation observe(const Atoms &atoms, const Box &box) const;
  // A box that holds the atoms far from the host's lattice may turn them into another structure
  // while they relax. This keeps the atoms as they are before that, after prepare_solve().
  void keep_start(const Atoms &atoms, const Box &box);
  // Returns those kept atoms if the present ones have lost their lattice.
  Observation observe_or_recall(const Atoms &atoms, const Box &box) const;
  // The problem has no seed if the atoms are a perfect crystal.
  Problem problem_of(Observation observation, const Resources &resources);
  // From now on the defect is the one that was observed.
  void follow(RecognisedDefect recognised) { state_.recognised = std::move(recognised); }

  const ReaderState &state() const { return state_; }
  const LatticeHints &hints() const { return hints_; }
  const std::optional<KnownHost> &host() const { return host_; }
  bool inserts_dislocation() const {
    return multipole_bc::inserts_dislocation(state_.recognised, settings_);
  }
  // Whether there is nothing to solve in atoms that look so.
  bool is_perfect(const RecognisedDefect &recognised) const {
    return recognised.defect.size() == 0 && !inserts_dislocation();
  }
  // Whether atoms that look so are a periodic cell with a formation energy of its own.
  bool is_whole_cell(const RecognisedDefect &recognised) const {
    return recognised.layout.is_periodic_cell() && !inserts_dislocation();
  }

 private:
  bool wants_relaxed_host() const;
  Outline checked_outline(const RecognisedDefect &recognised) const;
  void check_defect_stays_inside(const Census &census, const RecognisedDefect &now) const;
  Placement placement_for(const RecognisedDefect &recognised) const;
  void find_host(const ReferenceCrystal &guess);
  std::optional<StartingSite> start_beside(const RecognisedDefect &recognised) const;
  Seed seed_of(Observation observation) const;

  const Settings &settings_;
  const Communicator &ranks_;
  Hosts &hosts_;
  ReaderState state_;
  LatticeHints hints_;
  std::optional<StartingSite> start_;  // It lasts until the user moves the defect.
  std::optional<KnownHost> host_;
  std::optional<Observation> kept_start_;
  bool is_own_lattice_unstable_ = false;
  Diagnostics host_warnings_;  // Finding the host has raised them, and Hosts::again() does not.
};

}  // namespace multipole_bc
