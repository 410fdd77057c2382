#pragma once

#include <utility>

#include "clients/client.h"

namespace multipole_bc {

// The client for atoms that relax as if the plugin were not there, and only describe the defect.
// They are usually a periodic cell. The result always comes from the plugin's own crystal, and no
// method moves an atom. See docs/periodic_decks.md.
class PeriodicCell : public Client {
 public:
  PeriodicCell(const Settings &settings, const Communicator &ranks, Hosts &hosts,
               CellProgress progress = {})
      : settings_(settings),
        ranks_(ranks),
        reader_(settings, ranks, hosts, std::move(progress.reader)),
        history_(std::move(progress.history)) {}

  // Comes before each run. Throws Failure if a minimisation would give no result. It returns true
  // for the first minimisation of this defect, and again whenever its host has changed.
  bool prepare(const Sample &sample, RecognisedDefect recognised, const RunPlan &plan);
  const RecognisedDefect &recognised() const { return reader_.state().recognised; }
  // Returns the defect on the known lattice, if the atoms are where the last solve has seen them.
  std::optional<RecognisedDefect> recognised_if_unmoved(const Sample &sample) const;

  Diagnostics introduction() const override;
  const ReferenceCrystal &sample_lattice() const override { return recognised().fit.crystal; }
  Eigen::Affine3d deformation_to(const Box &box) const override {
    return recognised().layout.box.deformation_to(box);
  }
  std::optional<HostRecord> host_record() const override { return reader_.state().host; }
  MomentIteration *iteration() override { return nullptr; }
  void refresh(Engine &engine, std::optional<CurrentOutputs> &outputs) override;
  Snapshot snapshot(Engine &engine, const Resources &resources) override;
  Outcome solve(Engine &engine, const RunEnd &end, const Resources &resources) override;
  void accept(const Outcome &outcome, const CurrentOutputs &outputs,
              double force_evaluations) override;
  const std::vector<Stage> &history() const override { return history_; }
  void save(Progress &progress) const override { progress.cell = {reader_.state(), history_}; }

 private:
  bool is_at_lattice_of(const SolvedDefect &solved) const;

  const Settings &settings_;
  const Communicator &ranks_;
  StructureReader reader_;
  std::vector<Stage> history_;
  RecognisedDefect observed_;                       // It is the defect as the last solve saw it.
  std::optional<PointStatistics> observed_points_;  // They are those of the atoms at that solve.
  bool is_announced_ = false;
};

}  // namespace multipole_bc
