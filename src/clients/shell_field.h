#pragma once

#include "farfield/domain.h"

namespace multipole_bc {

// A field on the clamped sites of Domain::coupled. In a large ball those are few, so this saves
// most of the memory of a whole field.
class ShellField {
 public:
  ShellField() = default;
  explicit ShellField(const Domain &domain)
      : sites_(domain.coupled.owned()),
        rows_(domain.coupled.rows_outside(domain.free)),
        values_(Field::Zero(static_cast<Index>(rows_.size()), 3)) {}

  void take_from(const Field &on_coupled) { values_ = on_coupled(rows_, Eigen::all); }
  void put_into(Field &on_coupled) const { on_coupled(rows_, Eigen::all) = values_; }
  // The whole field, with zeros on the free sites.
  Field on_coupled() const {
    Field field = Field::Zero(sites_, 3);
    put_into(field);
    return field;
  }

 private:
  Index sites_ = 0;
  std::vector<Index> rows_;
  Field values_;
};

}  // namespace multipole_bc
