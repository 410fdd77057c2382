#pragma once

#include "kinds/line_of_defects.h"

namespace multipole_bc {

// A point defect in two dimensions. It is summed as a line whose one layer does not repeat, so it
// has no stress along the line, and no force acts along z. See docs/line_method.md.
class Plane : public LineOfDefects {
 public:
  explicit Plane(const std::shared_ptr<const Medium> &medium)
      : LineOfDefects(medium, {}, plane_rules(), plane_laws()) {}

 private:
  static KindRules plane_rules() {
    KindRules rules = line_rules();
    rules.dimensions = 2;
    return rules;
  }
  static Laws plane_laws() {
    Laws laws;
    laws.axial_stress = AxialStress::None;
    return laws;
  }
  double spacings_in_period() const override { return 1.0; }
};

}  // namespace multipole_bc
