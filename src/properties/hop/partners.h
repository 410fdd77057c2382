#pragma once

#include "lattice/defect.h"

// A defect may be a complex of vacancies, interstitials and solutes, each of which makes a jump of
// its own. See docs/saddle_multipole.md, "Partners".
namespace multipole_bc {

// One part of a defect, with its place before and after a jump.
struct Partner {
  // An antisite counts as a solute.
  enum class Kind { Vacancy, Interstitial, Solute };

  Kind kind;
  int type;  // For a vacancy, this is the type of its site at the start.
  Vector3d start, end;

  const char *name_of_kind() const;
};

// Returns the parts that both defects have. A part that appears or vanishes is left out.
std::vector<Partner> partners_of(const Defect &start, const Defect &end,
                                 const ReferenceCrystal &crystal);

}  // namespace multipole_bc
