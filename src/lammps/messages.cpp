#include "lammps/messages.h"

#include <cstdio>
#include <cstdlib>
#include <optional>

#include "comm.h"
#include "diagnostics/wording.h"
#include "error.h"
#include "lammps/deck.h"
#include "utils.h"

namespace multipole_bc {
namespace {

// A front end that runs LAMMPS in another process sets this variable, and then gets each diagnostic
// with its code and typed values, just before the line that words it.
void tell_front_end(const Diagnostic &diagnostic, const Units &units) {
  if (std::getenv("MULTIPOLE_BC_RECORDS") == nullptr) return;
  std::printf("multipole_bc record: %s\n", to_yaml_line(diagnostic, units).c_str());
  std::fflush(stdout);
}

// The code at the end lets a user look the message up in the manual.
std::string with_code(const Diagnostic &diagnostic, const Units &units) {
  return "multipole_bc: " + diagnostic.message(units) + " [" + diagnostic.name() + "]";
}

[[noreturn]] void raise_on_one_rank(LAMMPS_NS::LAMMPS *lmp, const Diagnostic &error) {
  tell_front_end(error, {});
  lmp->error->one(FLERR, with_code(error, {}));
}

}  // namespace

void DeckLog::say(const Diagnostic &diagnostic) {
  if (lmp_->comm->me != 0) return;
  tell_front_end(diagnostic, units_);
  if (diagnostic.severity() == Severity::Note) {
    print(diagnostic.message(units_) + "\n");
  } else {
    lmp_->error->warning(FLERR, with_code(diagnostic, units_));
  }
}

void DeckLog::print(const std::string &lines) {
  if (lmp_->comm->me == 0) LAMMPS_NS::utils::logmesg(lmp_, lines);
}

void DeckLog::flush() {
  if (lmp_->comm->me == 0) LAMMPS_NS::utils::flush_buffers(lmp_);
}

void raise_current_exception(LAMMPS_NS::LAMMPS *lmp) {
  try {
    throw;
  } catch (const Failure &failure) {
    const Units units = units_of(lmp);
    if (lmp->comm->me == 0) tell_front_end(failure.diagnostic(), units);
    lmp->error->all(FLERR, with_code(failure.diagnostic(), units));
  } catch (const std::bad_alloc &) {
    raise_on_one_rank(lmp, Diagnostic(Code::out_of_memory));
  } catch (const std::logic_error &broken) {
    raise_on_one_rank(lmp, Diagnostic(Code::bug, {{"rule", Value::text(broken.what())}}));
  } catch (const std::bad_optional_access &) {
    raise_on_one_rank(lmp, Diagnostic(Code::bug, {{"rule", Value::text("a value is known")}}));
  }
}

}  // namespace multipole_bc
