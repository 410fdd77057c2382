#pragma once

#include <string>
#include <vector>

#include "host/force_field.h"
#include "lammps.h"
#include "pair.h"

// These functions tell what the running pair style consists of. See docs/pair_styles.md, "Styles
// with a shortcut".
namespace multipole_bc {

struct NamedStyle {
  std::string name;
  LAMMPS_NS::Pair *pair;
};

// Returns the style itself, followed by its sub-styles if it is a hybrid.
std::vector<NamedStyle> pair_styles_of(LAMMPS_NS::LAMMPS *lmp);
// Returns the names of all those styles, such as "hybrid/overlay eam/alloy zbl".
std::string full_pair_name(LAMMPS_NS::LAMMPS *lmp);
// How a style uses its neighbour list. Only a style whose use is known can be given the plugin's
// own lists.
enum class ListUse {
  Unknown,
  Hybrid,     // The style has no list, and only calls its sub-styles.
  Pairs,      // Each entry of the list is one term of the energy.
  Embedding,  // The style has a half list, and sends scalars such as densities to the ghosts.
  Sites       // The style has a full list, and the energy has one term for each atom.
};
ListUse list_use_of(const NamedStyle &style);
// Returns the shortcut that all sub-styles should allow. A trial must still prove it.
Shortcut shortcut_of(LAMMPS_NS::LAMMPS *lmp);
// Returns the names of the variables that scale the sub-styles of hybrid/scaled.
std::vector<std::string> weight_variables(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
