#pragma once

#include "clients/client.h"
#include "clients/moment_iteration.h"

namespace multipole_bc {

// The client for a sample whose outer atoms are clamped to the far field. The result comes from the
// sample itself. The plugin's own crystal takes over only if the sample is too small for the
// tolerance, or if it has another lattice than the one that was asked for.
class ClampedShell : public Client {
 public:
  // The `start` are the further arguments of one of MomentIteration's constructors.
  template <class... Start>
  ClampedShell(const Settings &settings, const Resources &resources, Hosts &hosts, Start &&...start)
      : settings_(settings),
        hosts_(hosts),
        iteration_(settings, resources, std::forward<Start>(start)...) {}

  Diagnostics introduction() const override;
  const ReferenceCrystal &sample_lattice() const override { return iteration_.model().crystal(); }
  Eigen::Affine3d deformation_to(const Box & /*box*/) const override {
    return Eigen::Affine3d::Identity();
  }
  std::optional<HostRecord> host_record() const override {
    return iteration_.progress().lattice.host;
  }
  MomentIteration *iteration() override { return &iteration_; }
  void refresh(Engine &engine, std::optional<CurrentOutputs> &outputs) override;
  Snapshot snapshot(Engine &engine, const Resources &resources) override;
  Outcome solve(Engine &engine, const RunEnd &end, const Resources &resources) override;
  void accept(const Outcome &outcome, const CurrentOutputs &outputs,
              double force_evaluations) override;
  const std::vector<Stage> &history() const override { return iteration_.progress().history; }
  void save(Progress &progress) const override { progress.shell = iteration_.gathered_progress(); }

 private:
  Diagnostics warnings_of_sample() const;
  Problem problem_in(KnownHost host) const;
  Problem problem_of(RelaxedCrystal relaxed, const SampleFacts &facts, const RunEnd &end) const;

  const Settings &settings_;
  Hosts &hosts_;
  MomentIteration iteration_;
  Round round_;  // It is that of the last solve.
};

}  // namespace multipole_bc
