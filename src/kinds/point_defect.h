#pragma once

#include "model/defect_kind.h"

namespace multipole_bc {

// A point defect, a cluster or a loop in three dimensions. Its regions are balls, and its field
// falls as r^-2. See docs/method.md, "The energy" and "Sums to infinity".
class PointDefect : public DefectKind {
 public:
  explicit PointDefect(std::shared_ptr<const Medium> medium)
      : DefectKind(std::move(medium), {}, {}) {}

  Convergence convergence(const Method &method, int updates) const override;
  double expected_error(const Matrix3d &dipole, double radius, const Method &method) const override;
  InfiniteSums sum_to_infinity(const Model &model, const State &state, const ExtraAtomLinks &links,
                               ForceField &force_field) const override;
};

}  // namespace multipole_bc
