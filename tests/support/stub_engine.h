#pragma once

#include <functional>
#include <string>

#include "clients/run.h"
#include "io/reporter.h"
#include "solve/structure.h"

namespace multipole_bc {

// Holds atoms in place of LAMMPS, dealt out to the ranks in turn.
class StubEngine : public Engine, public EngineLoop {
 public:
  StubEngine(const Cluster &all, Box box, ForceField &force_field, const Communicator &ranks);

  Sample sample() override;
  Response respond() override;
  bool has_other_forces() const override { return static_cast<bool>(other_fix); }
  double atoms() const override { return atoms_; }
  double energy() const override { return energy_; }
  double force_evaluations() const override { return evaluations_; }
  RunState run_state() const override { return state; }
  bool is_interrupted() override { return has_timed_out; }
  void lend_force_field(const std::function<void()> &work) override { work(); }
  void after_minimization(const std::function<void(RunEnd)> &work) override { work(end); }
  double compute_forces() override;
  std::int64_t arrangement() const override { return 0; }

  Eigen::Ref<Matrix3Xd> forces() { return forces_; }
  // The atoms of all ranks, on each.
  Cluster all_atoms() const;
  // These two do what a deck's commands would do to the atoms. They are for one rank.
  void move_atom(Index n, const Vector3d &move) { own_.positions[n] += move; }
  void delete_last_atom();

  // A test sets these as LAMMPS would.
  RunState state;
  RunEnd end;
  bool has_timed_out = false;
  // It changes the forces on this rank's atoms, as another fix would.
  std::function<void(Eigen::Ref<Matrix3Xd>)> other_fix;

 private:
  Box box_;
  ForceField &force_field_;
  const Communicator &ranks_;
  Cluster own_;
  std::vector<AtomRecord> records_;
  Matrix3Xd forces_;
  double atoms_, energy_ = 0.0, evaluations_ = 0.0;
};

// Keeps all that is said. It also words it as a real log does, which throws if a value is missing.
struct StubLog : Log {
  void say(const Diagnostic &diagnostic) override;
  void print(const std::string &lines) override { printed += lines; }
  int count(Code code) const;

  Diagnostics said;
  std::string worded, printed;
};

// A deck with no LAMMPS: it drives the core as the adapter's Controller does.
struct StubDeck {
  StubDeck(const Cluster &atoms, const Box &box, ForceField &force_field, const Settings &settings,
           const Communicator &ranks = Communicator::alone());
  StubDeck(const Structure &atoms, ForceField &force_field, const Settings &settings = {});

  // One minimisation of up to so many steps. Only clamped atoms are relaxed, so with any others the
  // plugin's own crystal has all the work.
  Report minimize(int steps = 100);
  // The two halves of that, for a test that looks at a run in progress.
  void begin_run(bool is_minimization = true);
  Report end_run();
  void evaluate_forces();
  // What a command for a property does, once the atoms are relaxed.
  template <class Property>
  Report compute(const char *key, const Property &property) {
    Report report;
    run.with_purpose(Run::Purpose::Property, [&] {
      begin_run();
      report = write(run.compute(key, property));
      run.abandon();
    });
    engine.state = {};
    return report;
  }
  // The record that the YAML file would hold.
  Record record_of(const Report &report) const;

  RunPlan plan;
  Timers timers;
  StubLog log;
  StubEngine engine;
  KeptHosts hosts;
  Session session;
  Run run;

 private:
  RunFacts facts() const;
  Report write(Report report);

  Reporter reporter_;
};

// The sites of `crystal` in a periodic box with these edges, from the origin.
Cluster cell_of(const Crystal &crystal, const Matrix3d &edges);
Box periodic_box(const Matrix3d &edges);
Cluster ball_of(const Crystal &crystal, double radius);
Cluster without_atom_at(const Cluster &atoms, const Vector3d &x);

}  // namespace multipole_bc
