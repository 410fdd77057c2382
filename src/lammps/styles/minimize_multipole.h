#pragma once

#include <string>
#include <vector>

#include "command.h"

namespace multipole_bc {

class Controller;

// Returns the controller of the deck's fix. Throws Failure if there is none for the `command`.
Controller &find_controller(LAMMPS_NS::LAMMPS *lmp, const std::string &command);
// Runs all the minimisations that the fix needs. `words` are the arguments of minimize/multipole.
void minimize_whole_sequence(LAMMPS_NS::LAMMPS *lmp, Controller &controller,
                             const std::vector<std::string> &words);

// The command minimize/multipole. See docs/minimize_multipole.md.
class MinimizeMultipole : public LAMMPS_NS::Command {
 public:
  using Command::Command;
  void command(int argc, char **argv) override;
};

}  // namespace multipole_bc
