#include "lammps/styles/minimize_multipole.h"

#include "clients/sequence.h"
#include "input.h"
#include "lammps/messages.h"
#include "lammps/styles/controller.h"
#include "lammps/styles/fix_multipole_bc.h"
#include "lammps/styles/solver_run.h"
#include "modify.h"
#include "timer.h"

namespace multipole_bc {
namespace {

void run_sequence(LAMMPS_NS::LAMMPS *lmp, Controller &controller,
                  const std::vector<std::string> &words, const MinimizeArguments &arguments) {
  const std::string plain_command =
      "minimize " + words[0] + " " + words[1] + " " + words[2] + " " + words[3];
  bool is_preconditioned = arguments.is_preconditioned;
  Sequence sequence;
  while (!lmp->timer->is_timeout()) {
    if (is_preconditioned) {
      const SolverRun::Outcome outcome = SolverRun(lmp, controller).minimize(arguments.limits);
      is_preconditioned = outcome == SolverRun::Outcome::Ran;
      if (outcome == SolverRun::Outcome::AtomsAreConstrained) {
        controller.session().warn(Diagnostic(Code::preconditioner_not_used));
      }
    }
    if (!is_preconditioned) lmp->input->one(plain_command);
    if (!sequence.needs_another(controller.session().iteration(), is_preconditioned)) return;
  }
}

}  // namespace

Controller &find_controller(LAMMPS_NS::LAMMPS *lmp, const std::string &command) {
  for (LAMMPS_NS::Fix *fix : lmp->modify->get_fix_list()) {
    if (auto *ours = dynamic_cast<FixMultipoleBC *>(fix)) return ours->controller();
  }
  throw Failure(Code::fix_missing, {{"command", Value::text(command)}});
}

void minimize_whole_sequence(LAMMPS_NS::LAMMPS *lmp, Controller &controller,
                             const std::vector<std::string> &words) {
  const MinimizeArguments arguments = MinimizeArguments::parse(words);
  // The summary follows LAMMPS's statistics of the last minimisation.
  const Report summary =
      controller.run().as_one_sequence([&] { run_sequence(lmp, controller, words, arguments); });
  if (summary.findings) controller.write(summary);
}

void MinimizeMultipole::command(int argc, char **argv) {
  reporting_errors(lmp, [&] {
    const std::vector<std::string> words(argv, argv + argc);
    MinimizeArguments::parse(words);  // A wrong word is named before a missing fix.
    minimize_whole_sequence(lmp, find_controller(lmp, "minimize/multipole"), words);
  });
}

}  // namespace multipole_bc
