#include "tasks/relax.h"

#include "farfield/core_links.h"
#include "model/boundary.h"
#include "model/correctors.h"
#include "model/matched_atoms.h"
#include "solvers/own_cluster.h"

namespace multipole_bc {
namespace {

// A search takes at most this many steps, which is ten times what a soft interstitial needs. It may
// evaluate the forces twice in each.
constexpr int most_steps = 2000, most_evaluations = 2 * most_steps;
// A minimisation whose boundary will be replaced may stop at this many times the force. The
// remaining force goes into the sources, which leaves an error of second order. The value was
// chosen by trial.
constexpr double early_looseness = 30.0;

// Returns the sources H[u] + F on the free sites.
Field sources_of(const Model &model, const SolverEnd &solution) {
  const Domain &domain = model.domain();
  Field u = solution.state.u;
  Field sources =
      model.sources_of(u) + domain.free.taken_from(domain.coupled, solution.forces.sites);
  ExtraAtomLinks(solution.state.extras, domain.free)
      .spread(solution.forces.extras, domain.free, sources);
  return sources;
}

// Returns the same free atoms inside the boundary of these sources.
State under_boundary(const Model &model, const State &state, const Field &sources,
                     std::optional<Field> outer = {}) {
  const Timers::Scope timing(model.timers(), Phase::FarField);
  const Domain &domain = model.domain();
  Boundary boundary = boundary_from(model, sources, std::move(outer));
  Field u = model.far_field().field(boundary, domain.coupled);
  domain.coupled.overwrite(u, domain.free, domain.free.taken_from(domain.coupled, state.u));
  return {std::move(u), state.extras, std::move(boundary)};
}

// Runs the paper's iteration, and returns the last solution and the number of updates.
std::pair<SolverEnd, int> iterate(const Model &model, const Seed &seed, const RelaxPlan &plan,
                                  ForceField &force_field, Monitor &monitor) {
  const Method &method = model.method();
  const PointGroup symmetry = subgroup(model.symmetry(), seed.symmetry);
  OwnCluster cluster(model, force_field, symmetry);
  const auto minimize = [&](State start, double looseness) {
    SearchLimits limits{0.0, looseness * plan.force_tolerance, most_steps, most_evaluations};
    if (plan.may_be_saddle)
      return settle(model, std::move(start), symmetry, limits, cluster, monitor);
    if (!plan.climb) return descend(model, std::move(start), symmetry, limits, cluster, monitor);
    limits.steps = plan.climb->limits.steps;
    limits.evaluations = plan.climb->limits.evaluations;
    return ascend(model, std::move(start), symmetry, plan.climb->uphill, limits, cluster, monitor);
  };
  auto [state, sources] = warm_start(model, seed);
  if (method.allows_one_solve()) {
    if (model.kind().rules().starts_with_correctors) {
      state.boundary = boundary_from(model, sources);
      state.boundary.outer = outer_sources_at(model, state, cluster.lend_force_field());
    }
    SolverEnd solution = minimize(std::move(state), 1.0);
    const int steps = std::max(solution.outcome.steps, 1);
    return {std::move(solution), steps};
  }
  int updates = plan.skips_order_zero && method.order != 0 ? 1 : 0;
  if (updates > 0) state = under_boundary(model, state, sources);
  for (double compliance = 0.0;; ++updates) {
    const bool is_early = updates < method.order.value_or(0);
    SolverEnd solution = minimize(std::move(state), is_early ? early_looseness : 1.0);
    solution.compliance = compliance = std::max(compliance, solution.compliance);
    if (updates == method.order.value_or(max_auto_updates) || !solution.outcome.has_converged()) {
      return {std::move(solution), updates};
    }
    sources = sources_of(model, solution);
    std::optional<Field> outer;
    if (goes_on_with_correctors(model, solution.state.boundary, sources))
      outer = outer_sources_at(model, solution.state, cluster.lend_force_field());
    state = under_boundary(model, solution.state, sources, std::move(outer));
    if (method.updates_left(updates, shell_change(model, solution.state.u, state.u)) == 0) {
      return {std::move(solution), updates};
    }
  }
}

}  // namespace

std::pair<RelaxedCrystal, Stop> relax(const Model &model, const Seed &seed, const RelaxPlan &plan,
                                      ForceField &force_field, Monitor &monitor) {
  const Timers::Scope timing(model.timers(), Phase::FarField);
  auto [solution, updates] = iterate(model, seed, plan, force_field, monitor);
  MatchedAtoms matched = model.kind().match_again(model, std::move(solution.state));
  Assessment assessment = assess(matched.model, matched.state,
                                 {solution.compliance, plan.strain_uncertainty}, force_field);
  return {{matched.model, std::move(matched.state), std::move(assessment), updates},
          solution.outcome.stop};
}

// The search goes on until the force is too small to be that by a saddle. It uses no correctors.
State roughly_relaxed(const Model &model, const Seed &seed, ForceField &force_field,
                      Monitor &monitor) {
  const Timers::Scope timing(model.timers(), Phase::Solver);
  OwnCluster cluster(model, force_field);
  State start = warm_start(model, seed).state;
  DefectLandscape landscape(model, start.extras, {}, cluster, monitor);
  SearchState search_state{landscape.position_of(std::move(start)), {}};
  landscape.start_at(search_state.position);
  minimize_quasi_newton(landscape, search_state,
                        {0.0, settled_force(model), most_steps, most_evaluations},
                        landscape.scales().longest_move());
  return landscape.state_at(search_state.position);
}

Seed seed_from(const RelaxedCrystal &relaxed, const DefectKind &kind) {
  const Model &model = relaxed.model;
  const Domain &domain = model.domain();
  return seed_with_sources({kind, model.defect().carried(model.crystal(), kind.crystal()),
                            domain.coupled.entries_of(relaxed.state.u), model.ranks()},
                           domain.sources.entries_of(relaxed.assessment.sources));
}

}  // namespace multipole_bc
