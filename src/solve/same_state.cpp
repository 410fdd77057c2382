#include "solve/same_state.h"

#include "tasks/crystal_size.h"
#include "tasks/preparation.h"

namespace multipole_bc {
namespace {

// A derivative is of first order in the remaining force, so that force is held to this share of the
// force scale. It is about 6e-7 eV/Å in a metal, and was chosen by trial.
constexpr double force_for_derivatives = 3e-8;

}  // namespace

Vector3d centre_of(const SolvedDefect &solved) {
  const Model &model = solved.model();
  return model.defect().size() > 0 ? own_centre(model.defect(), model.crystal())
                                   : model.domain().free.centre();
}

bool is_solved_closely(const SolvedDefect &solved) {
  return solved.is_own_crystal() && solved.model().method().allows_one_solve() &&
         !solved.settings.placement.centre && solved.is_complete();
}

bool can_afford(const SolvedDefect &solved, double radius) {
  const DefectKind &kind = solved.model().kind();
  return atoms_of_crystal(kind, radius) <= solved.settings.most_atoms() &&
         check_memory(kind, radius, solved.model().ranks()).passes();
}

RelaxedCrystal solve_same_state(const SolvedDefect &solved,
                                const std::shared_ptr<const DefectKind> &kind, double radius,
                                Phase task, const Resources &resources) {
  const Seed seed = seed_from(*solved.crystal, *kind);
  const Vector3d centre = seed.defect.size() > 0 ? own_centre(seed.defect, kind->crystal())
                                                 : solved.model().crystal().carried_to(
                                                       kind->crystal(), centre_of(solved));
  const Model model(kind, seed.defect, {centre, radius}, Method::fastest(), resources.ranks,
                    resources.timers);
  if (!prepare_far_field(model, resources)) throw Interruption();
  RelaxPlan plan{
      force_for_derivatives * kind->host().force_scale(), true, solved.host.strain_uncertainty, {}};
  plan.may_be_saddle = solved.stability.unstable_modes != 0;
  QuietMonitor monitor(resources.monitor, task);
  auto [relaxed, stop] = relax(model, seed, plan, resources.force_field, monitor);
  if (stop == Stop::Interrupted) throw Interruption();
  return std::move(relaxed);
}

void check_is_local_defect(bool is_line, bool is_flat, bool wants_vibrations) {
  if (!is_line && !is_flat) return;
  throw Failure(Code::property_of_line, {{"wants_vibrations", Value::flag(wants_vibrations)},
                                         {"is_flat", Value::flag(is_flat)}});
}

}  // namespace multipole_bc
