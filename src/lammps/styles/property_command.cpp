#include "lammps/styles/property_command.h"

#include "atom.h"
#include "lammps/deck.h"
#include "lammps/styles/minimize_multipole.h"
#include "lammps/styles/saved_atoms.h"
#include "lammps/styles/solver_run.h"
#include "timer.h"

namespace multipole_bc {
namespace {

// Sets LAMMPS up as for a minimisation, since only then can the pair style be evaluated.
void in_run_at_rest(LAMMPS_NS::LAMMPS *lmp, Controller &controller,
                    const std::function<void()> &work) {
  controller.run().with_purpose(Run::Purpose::Property, [&] {
    SolverRun run(lmp, controller);
    run.set_up({});
    work();
  });
}

}  // namespace

Structure structure_of(LAMMPS_NS::LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (atom.tag_enable == 0) throw Failure(Code::atom_ids_needed);
  return {box_of(lmp),
          all_positions(lmp).leftCols(atom.nlocal),
          {atom.type, atom.type + atom.nlocal},
          {atom.tag, atom.tag + atom.nlocal}};
}

void compute_property(LAMMPS_NS::LAMMPS *lmp, Controller &controller, const char *key,
                      const PropertyOfAtoms &property) {
  in_run_at_rest(lmp, controller,
                 [&] { controller.write(controller.run().compute(key, property)); });
}

void compute_property(LAMMPS_NS::LAMMPS *lmp, Controller &controller, const char *key,
                      const PropertyOfSolved &property, const std::array<std::string, 3> &limits) {
  const auto compute = [&] { controller.write(controller.run().compute(key, property)); };
  bool is_done = false;
  if (controller.session().has_solved_defect()) {
    in_run_at_rest(lmp, controller, [&] {
      is_done = controller.session().is_minimized();
      if (is_done) compute();
    });
  }
  if (is_done) return;

  const SavedAtoms saved(lmp, controller.ranks());
  try {
    controller.run().with_purpose(Run::Purpose::StartOfProperty, [&] {
      minimize_whole_sequence(lmp, controller,
                              {"0", limits[0], limits[1], limits[2], "precon", "yes"});
    });
    if (lmp->timer->is_timeout()) throw Interruption();
    in_run_at_rest(lmp, controller, compute);
  } catch (const Failure &) {
    saved.restore();
    throw;
  }
}

}  // namespace multipole_bc
