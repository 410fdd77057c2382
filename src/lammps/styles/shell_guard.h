#pragma once

#include <functional>

#include "lammps.h"

namespace multipole_bc {

// Whether another fix may change the forces of a minimisation.
bool has_other_force_fixes(LAMMPS_NS::LAMMPS *lmp);

// Calls back after each other fix that may change forces, so that the forces on clamped atoms can
// be zeroed again. It does so through a helper fix, which exists only in a deck that has such a
// fix. The order in which the fixes were defined does not matter.
class ShellGuard {
 public:
  ShellGuard(LAMMPS_NS::LAMMPS *lmp, std::function<void()> after_fix)
      : lmp_(lmp), after_fix_(std::move(after_fix)) {}
  ~ShellGuard();
  ShellGuard(const ShellGuard &) = delete;
  ShellGuard &operator=(const ShellGuard &) = delete;

  // Makes the helper the last fix. It is called while LAMMPS initialises its fixes.
  void stand_last();
  // Puts the helper after each other fix. It is called once LAMMPS has listed those for the run.
  void follow_each_fix();

 private:
  LAMMPS_NS::LAMMPS *lmp_;
  std::function<void()> after_fix_;
};

}  // namespace multipole_bc
