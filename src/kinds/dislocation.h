#pragma once

#include "kinds/energy_drift.h"
#include "kinds/line_of_defects.h"

namespace multipole_bc {

// A straight dislocation. Its displacements count from Volterra's field, whose energy and dipole
// grow as ln r. It can glide, and its core can split into partials. See docs/line_method.md,
// "A dislocation's field" and "The correctors".
class Dislocation : public LineOfDefects {
 public:
  // Only the centre, the Burgers vector and the axes of `line` are used.
  Dislocation(const std::shared_ptr<const Medium> &medium, const VolterraField &line);

  double polarisability_by_glide(const Model &model) const override;
  bool needs_correctors(const Model &model, const Field &sources,
                        double force_tolerance) const override;
  std::optional<Field> corrector_sources(const Model &model, const State &state, Field sources,
                                         const Field &cut) const override;
  Field cut_sources(const Model &model, const Region &region, const Field &u) const override;
  std::unique_ptr<Tether> tether(const Model &model) const override;
  MatchedAtoms match_again(const Model &model, State state) const override;
  void check_stays(const Model &model, const Result &result) const override;

 private:
  static KindRules rules_for(const VolterraField &line);
  static Laws laws_for(const VolterraField &line);
  const VolterraField &volterra() const { return *crystal().dislocation(); }

  double strength_of(const Matrix3d & /*dipole*/) const override { return 1.0; }
  Matrix3d dipole_across(const Model &model, const WindowWeights &weights, const LineFields &fields,
                         const Field &sources, const Field &moves) const override;
  std::optional<DislocationCore> take_out_growth(const Model &model, const LineFields &fields,
                                                 WindowSums &sums) const override;
  void account_for_glide(const Model &model, const State &state, InfiniteSums &sums) const override;
  void account_for_noise(const Model &model, ForceField &force_field,
                         InfiniteSums &sums) const override;

  mutable EnergyDrift drift_;  // It only keeps what it has measured of the host.
};

}  // namespace multipole_bc
