#include "lammps/styles/saddle_multipole.h"

#include "atom.h"
#include "domain.h"
#include "lammps/deck.h"
#include "lammps/messages.h"
#include "lammps/styles/minimize_multipole.h"
#include "lammps/styles/saved_atoms.h"
#include "lammps/styles/solver_run.h"
#include "lammps/styles/targets.h"
#include "timer.h"

namespace multipole_bc {
namespace {

void run_saddle_search(LAMMPS_NS::LAMMPS *lmp, Controller &controller,
                       const SaddleArguments &arguments, const std::vector<std::string> &words) {
  const Communicator &ranks = controller.ranks();
  std::vector<Destination> destinations = arguments.destinations;
  if (arguments.final_file) {
    const std::vector<Destination> listed = read_final_file(*arguments.final_file, ranks);
    destinations.insert(destinations.end(), listed.begin(), listed.end());
  }
  HopRequest request{targets_of(lmp, destinations, ranks), arguments.limits,
                     controller.reporter().writes_dump(),
                     [&](const Vector3d &x) { return id_nearest_to(lmp, x, ranks); }};
  check_targets(lmp, request.targets, ranks);
  const bool has_targets = !destinations.empty();
  if (!has_targets || controller.calculation().has_conclusion()) {
    if (SolverRun(lmp, controller).find_hop(request, has_targets)) return;
  }

  const SavedAtoms saved(lmp, ranks);
  const Box before = box_of(lmp);
  try {
    const Controller::Errand errand(controller, Controller::Purpose::StartOfHop);
    minimize_whole_sequence(lmp, controller, {"0", words[0], words[1], words[2], "precon", "yes"});
    if (lmp->timer->is_timeout()) throw Interruption();
    const Box after = box_of(lmp);
    for (Destination &atom : destinations) {
      atom.position =
          after.origin + after.edges * before.edges.inverse() * (atom.position - before.origin);
    }
    request.targets = targets_of(lmp, destinations, ranks);
    check_targets(lmp, request.targets, ranks);
    SolverRun(lmp, controller).find_hop(request, false);
  } catch (const Failure &) {
    saved.restore();
    throw;
  }
}

}  // namespace

void SaddleMultipole::command(int argc, char **argv) {
  reporting_errors(lmp, [&] {
    const std::vector<std::string> words(argv, argv + argc);
    const SaddleArguments arguments = SaddleArguments::parse(words);
    Controller &controller = find_controller(lmp, "saddle/multipole");
    if (controller.calculation().settings().line || box_of(lmp).is_flat) {
      throw Failure(Code::hop_of_line);
    }
    try {
      if (lmp->timer->is_timeout()) throw Interruption();
      run_saddle_search(lmp, controller, arguments, words);
    } catch (const Interruption &) {
      warn(lmp,
           "saddle/multipole was stopped by a timeout or fix halt, so there is no barrier. Run it "
           "again with more time.");
    }
  });
}

}  // namespace multipole_bc
