#pragma once

#include <string>

#include "clients/engine.h"
#include "diagnostics/failure.h"
#include "lammps.h"

// Puts the core's diagnostics into LAMMPS's log and errors, in the words of a deck.
// See docs/formats.md, "Messages for a front end".
namespace multipole_bc {

// All ranks may call it, and the first one prints.
class DeckLog : public Log {
 public:
  DeckLog(LAMMPS_NS::LAMMPS *lmp, Units units) : lmp_(lmp), units_(std::move(units)) {}

  // An error that is said, and not thrown, shows as a warning.
  void say(const Diagnostic &diagnostic) override;
  void print(const std::string &lines) override;
  void flush() override;

 private:
  LAMMPS_NS::LAMMPS *lmp_;
  Units units_;
};

// Turns the exception that is being handled into a LAMMPS error, if it is one of the plugin's.
[[noreturn]] void raise_current_exception(LAMMPS_NS::LAMMPS *lmp);

// Runs `work`, and turns its exceptions into LAMMPS errors.
template <class Work>
auto reporting_errors(LAMMPS_NS::LAMMPS *lmp, Work work) {
  try {
    return work();
  } catch (...) {
    raise_current_exception(lmp);
  }
}

}  // namespace multipole_bc
