#pragma once

#include "lammps/styles/controller.h"

namespace multipole_bc {

// One minimisation by the preconditioned solver, with LAMMPS's neighbouring, fixes and output
// around it. A plugin cannot derive from Min, whose header is not installed.
class SolverRun : EngineLoop {
 public:
  SolverRun(LAMMPS_NS::LAMMPS *lmp, Controller &controller);
  ~SolverRun() override;
  SolverRun(const SolverRun &) = delete;
  SolverRun &operator=(const SolverRun &) = delete;

  // The last two leave the atoms where they were.
  enum class Outcome { Ran, AtomsAreConstrained, NothingIsClamped };
  Outcome minimize(const SearchLimits &limits);
  // Only prepares LAMMPS and evaluates the forces once. Until this object goes, the pair style can
  // then evaluate clusters.
  void set_up(const SearchLimits &limits);

 private:
  struct Statistics {
    double energy, force_norm, largest_force;
  };

  Sample sample() override;
  double compute_forces() override;
  std::int64_t arrangement() const override { return arrangement_; }
  bool has_other_forces() const override { return controller_.has_other_forces(); }
  bool is_constrained() const override { return is_constrained_; }
  bool begin_step() override;
  void end_step(double energy_drop, double force_norm) override;

  void rebuild_lists(bool is_setup);
  void compute_pair(bool is_setup);
  PairForces::Tallies schedule_tallies();
  void look_for_constraints();
  void write_last_step();
  Statistics statistics() const;
  void print_statistics(const SearchOutcome &outcome, const Statistics &first,
                        const Statistics &last);

  LAMMPS_NS::LAMMPS *lmp_;
  Controller &controller_;
  std::array<int, 3> neighbor_settings_;  // They are every, delay and check.
  Matrix3Xd forces_;                      // They are those of the pair style alone.
  PairForces::Tallies tallies_;
  std::int64_t arrangement_ = 0;
  bool is_constrained_ = false;
  int steps_ = 0;
  double energy_ = 0.0, previous_energy_ = 0.0;
};

}  // namespace multipole_bc
