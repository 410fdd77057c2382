#pragma once

#include <string>
#include <vector>

#include "host/force_field.h"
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
// What a style does with its neighbour list, if that is known well enough to give it one of ours.
enum class ListUse {
  Unknown,
  Hybrid,     // it has none
  Pairs,      // each entry is a term
  Embedding,  // a half list, with scalars sent to the ghosts
  Sites       // a full list, with a term for each atom
};
ListUse list_use_of(const NamedStyle &style);
// The one that is worth a trial.
Shortcut shortcut_of(LAMMPS_NS::LAMMPS *lmp);
// The variables that scale the sub-styles of hybrid/scaled.
std::vector<std::string> weight_variables(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
