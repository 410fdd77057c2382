#include "lammps/styles/reporter.h"

#include <utility>

#include "atom.h"
#include "force.h"
#include "io/summary.h"
#include "io/yaml.h"
#include "lammps/deck.h"
#include "lammps/messages.h"

namespace multipole_bc {

Reporter::Reporter(LAMMPS_NS::LAMMPS *lmp, const Calculation &calculation,
                   const Communicator &ranks, const Ledger &ledger,
                   const std::optional<std::string> &file)
    : lmp_(lmp), calculation_(calculation), ledger_(ledger) {
  if (file) file_.emplace(*file, ranks);
  check_file();
}

void Reporter::check_file() const {
  if (file_) file_->check_writable();
}

void Reporter::warn_about(const Doubt &doubt) const {
  if (doubt) warn(lmp_, *doubt);
}

void Reporter::begin(const Calculation::Preparation &preparation) {
  if (!preparation.is_new) return;
  is_host_inspected_ = is_host_reported_ = has_warned_of_shell_ = false;
  if (!preparation.reason.empty()) {
    log_text(lmp_, "multipole_bc starts over at order 0, since " + preparation.reason + "\n");
  }
  log_text(lmp_, describe_start(calculation_, units_of(lmp_)));
  for (const std::string &warning : preparation.warnings) warn(lmp_, warning);
}

void Reporter::inspect_host(ForceField &force_field) {
  if (std::exchange(is_host_inspected_, true)) return;
  stress_ = doubt_stress(calculation_, force_field, units_of(lmp_));
}

void Reporter::conclude(Ending ending, double constrained_atoms, double force_evaluations) {
  const Context context{MULTIPOLE_BC_VERSION,
                        lmp_->version,
                        lmp_->force->pair_style,
                        units_of(lmp_),
                        static_cast<double>(lmp_->atom->natoms),
                        force_evaluations,
                        ledger_.seconds(),
                        ledger_.megabytes()};
  const Units &units = context.units;
  const bool is_done = calculation_.remaining() == 0;
  warn_about(std::exchange(stress_, std::nullopt));
  if (!std::exchange(is_host_reported_, true)) warn_about(doubt_lattice_fit(calculation_, units));
  if (!has_warned_of_shell_) {
    const Doubt near_shell = doubt_defect_near_shell(calculation_, units);
    has_warned_of_shell_ = near_shell.has_value();
    warn_about(near_shell);
  }
  if (is_done) warn_about(doubt_anisotropy(calculation_));
  if (is_done) warn_about(doubt_window(calculation_));

  const double force = calculation_.progress()->result->max_force;
  if (constrained_atoms > 0.0) {
    warn(lmp_, text("Another fix, or this fix's group, holds free atoms still or adds forces (%.0f "
                    "atoms), so the defect is not fully relaxed. Remove that fix and use group "
                    "all: the shell is clamped already.",
                    constrained_atoms));
  } else if (ending == Ending::Converged && is_done) {
    warn_about(doubt_remaining_force(calculation_, units));
  }
  if (ending == Ending::OutOfSteps) {
    warn(lmp_, text("The minimization ran out of steps and did not converge: a force of %.2g "
                    "remains. Raise maxiter and maxeval.",
                    force));
  } else if (ending == Ending::Interrupted) {
    warn(lmp_, text("The minimization was stopped by a timeout or fix halt and did not converge: a "
                    "force of %.2g remains. Minimize again.",
                    force));
  }

  if (calculation_.has_outgrown_boundary()) {
    log_text(lmp_, "multipole_bc starts over at order 0, since the defect's dipole has changed\n");
  }
  log_text(lmp_, describe_progress(calculation_, units));
  if (file_) file_->replace(to_yaml(calculation_, context));
  if (calculation_.fails_to_settle()) {
    throw Failure(
        text("The boundary did not settle in %d updates of order auto: it still changes "
             "by %.1e. Use a larger radius, predictor lattice or tighter tolerances.",
             max_auto_updates, calculation_.progress()->proposed_change));
  }
  summary_ = summarise(calculation_, context);
  if (!holds_summary_) release_summary(is_done);
}

void Reporter::release_summary(bool print) {
  holds_summary_ = false;
  if (print) log_text(lmp_, summary_);
  summary_.clear();
}

}  // namespace multipole_bc
