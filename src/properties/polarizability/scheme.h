#pragma once

#include "solve/solved_defect.h"

// The sizes of the strains that suit a potential. See docs/rates_method.md, "The polarisability".
namespace multipole_bc {

// Central differences with this strain, about a host whose volume has changed by this share.
struct Differencing {
  double dilation = 0.0, strain = 0.0;
};

// The tensor is measured twice. The result is the first measurement plus `share` of its difference
// from the second, and its error is `doubt` of that difference.
struct StrainScheme {
  // The error has this share of what the tensor changes by across a joint. By trial in copper and
  // nickel, it covers what periodic cells of a few thousand atoms give.
  static constexpr double doubt_of_joint = 0.3;

  Differencing first, second;
  double share = 0.0, doubt = 0.0;
  // It is set if the defect takes a periodic cell across a joint of the potential.
  std::optional<Differencing> beyond_joint = {};
};

// The call is collective.
StrainScheme scheme_for(const SolvedDefect &solved, const Resources &resources);

}  // namespace multipole_bc
