#include "lammps/styles/minimize_multipole.h"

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
  int cut_rounds = 0;
  for (int round = 0; !lmp->timer->is_timeout(); ++round) {
    if (round - cut_rounds > max_order + max_auto_updates) {
      throw Failure(Code::keeps_starting_over);
    }
    if (is_preconditioned) {
      const SolverRun::Outcome outcome = SolverRun(lmp, controller).minimize(arguments.limits);
      is_preconditioned = outcome == SolverRun::Outcome::Ran;
      if (outcome == SolverRun::Outcome::AtomsAreConstrained) {
        warn(lmp,
             "Another fix, or this fix's group, acts on free atoms. The preconditioned solver "
             "cannot honour that, so the current min_style is used.");
      }
    }
    if (!is_preconditioned) lmp->input->one(plain_command);
    const ClampedShell *shell = controller.calculation().shell();
    if (shell == nullptr || shell->remaining() == 0) return;
    if (!shell->is_cut_short()) continue;
    const Method &method = shell->model().method();
    if (is_preconditioned && method.allows_one_solve()) return;
    if (++cut_rounds > method.order.value_or(max_auto_updates)) return;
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
  controller.reporter().hold_summary();
  try {
    run_sequence(lmp, controller, words, arguments);
  } catch (...) {
    controller.reporter().release_summary(false);
    throw;
  }
  controller.reporter().release_summary(true);
}

void MinimizeMultipole::command(int argc, char **argv) {
  reporting_errors(lmp, [&] {
    const std::vector<std::string> words(argv, argv + argc);
    MinimizeArguments::parse(words);  // a fault in them is named before a missing fix
    minimize_whole_sequence(lmp, find_controller(lmp, "minimize/multipole"), words);
  });
}

}  // namespace multipole_bc
