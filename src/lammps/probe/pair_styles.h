#pragma once

#include <string>
#include <vector>

#include "lammps.h"
#include "pair.h"

// What the running pair style consists of.
namespace multipole_bc {

struct NamedStyle {
  std::string name;
  LAMMPS_NS::Pair *pair;
};

// The style itself, and then the sub-styles of a hybrid.
std::vector<NamedStyle> pair_styles_of(LAMMPS_NS::LAMMPS *lmp);
// "hybrid/overlay eam/alloy zbl"
std::string full_pair_name(LAMMPS_NS::LAMMPS *lmp);
// The variables that scale the sub-styles of hybrid/scaled.
std::vector<std::string> weight_variables(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
