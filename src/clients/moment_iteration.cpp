#include "clients/moment_iteration.h"

#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "model/boundary.h"
#include "model/matched_atoms.h"
#include "recognise/surface.h"

namespace multipole_bc {
namespace {

// A clamped atom has been moved if it is off by more than both of these: a share of a bond that a
// data file's digits keep, and a share of its displacement that covers the far field's own error.
constexpr double least_stray = 1e-6;
constexpr double far_field_error = 1e-4;
// Positions that agree to so many bond lengths differ only by round-off.
constexpr double position_round_off = 1e-10;
// The forces in the sample and in the infinite crystal may differ by these shares of the force
// scale and of the largest force. Rounded box edges and walls account for that much.
constexpr double force_mismatch = 1e-5;
constexpr double relative_force_mismatch = 1e-6;
// The iteration starts over if the dipole changes by more than this share. A smaller change costs
// less than its square, 1e-5, of the clamping error.
constexpr double outgrown_change = 3e-3;
// A dipole below this share of the energy scale is noise of the minimiser.
constexpr double negligible_dipole = 1e-6;
// Within so many bond lengths of the centre, among the first neighbours, the expansion means
// nothing.
constexpr double corrector_hole = 1.9;

Field gathered_on_first_rank(const Field &field, const Communicator &ranks) {
  std::vector<Triple> own;
  own.reserve(field.rows());
  for (const auto &row : field.rowwise()) own.push_back(as_triple(row));
  const std::vector<Triple> all = ranks.gather_on_first(own);
  Field whole(all.size(), 3);
  for (Index n = 0; n < whole.rows(); ++n) whole.row(n) = as_vector(all[n]);
  return whole;
}

void keep_own_rows(Field &whole, const Region &region) {
  whole = Field(whole.middleRows(region.first_owned(), region.owned()));
}

// Throws Failure unless the sample's forces are those of the infinite crystal. Returns the largest
// component of a force on a free atom.
double confirm_forces(const Sample &sample, const MatchedAtoms &matched,
                      const Assessment &assessment) {
  const Model &model = matched.model;
  const Field forces =
      model.domain().free.taken_from(model.domain().sources, assessment.response.forces);
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // It holds the force and its miss.
  for (int c = 0; c < 3; ++c) {
    matched.to_free_sites.read_from(forces.col(c).data(), [&](Index n, double expected) {
      largest[1] = std::max(largest[1], std::abs(sample.force(n)[c] - expected));
    });
  }
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (sample.records[n].is_clamped) continue;
    largest[0] = std::max(largest[0], largest_entry(sample.force(n)));
  }
  model.ranks().max_each(largest);
  if (largest[1] > force_mismatch * model.host().force_scale() +
                       relative_force_mismatch * largest[0] + force_of_moved_steps(model)) {
    throw Failure(Code::forces_differ, {{"force", Value::force(largest[1])}});
  }
  return largest[0];
}

}  // namespace

MomentIteration::MomentIteration(const Settings &settings, const Resources &resources,
                                 const Sample &sample, const SampleLayout &layout,
                                 const Vector3d &middle, const KnownHost &host)
    : settings_(settings), resources_(resources), host_(host) {
  const ReferenceCrystal &crystal = host.kind->crystal();
  Census census(sample.atoms, layout, crystal, resources.ranks);
  check_defect_is_inside(census, crystal, layout, resources.ranks);
  choice_ =
      choose_free_region(census, crystal, layout, middle, host.host().range, settings.placement);
  progress_.lattice = {layout, middle, host.record()};
  progress_.region = choice_.region;
  progress_.defect = census.defect();
  start_ = starting_site(progress_.defect, crystal);
  model_.emplace(host.kind, progress_.defect, progress_.region, settings.method, resources.ranks,
                 resources.timers);
  shell_ = ShellField(model().domain());
  sample.label(census, crystal, &model().domain());
}

Boundary MomentIteration::applied() const {
  return moving_ ? model().with_moments(*moving_) : progress_.applied;
}

std::optional<MomentIteration::Break> MomentIteration::resume(const Sample &sample, Hosts &hosts) {
  if (moving_) progress_.applied = applied();  // An error has ended that solve.
  moving_.reset();
  is_boundary_solved_ = false;
  const SampleLattice &lattice = progress_.lattice;
  const ReferenceCrystal &crystal = lattice.host.crystal;
  if (!sample.box.repeats_like(lattice.layout.box)) return {{"box", false}};
  std::optional<Census> census;
  try {
    census.emplace(sample.atoms, lattice.layout, crystal, resources_.ranks);
  } catch (const Failure &) {
    return {{"lattice", false}};
  }
  census->centre_on(progress_.region.centre);
  const std::optional<KnownHost> host = hosts.again(lattice.host);
  if (!host || (model_ && host->host().range.cutoff != model().host().range.cutoff)) {
    return {{"potential", false}};
  }
  // The potential may have changed in what the probes do not show.
  host_.original = host->original;
  if (!model_) {
    host_ = *host;
    model_.emplace(host->kind, progress_.defect, progress_.region, settings_.method,
                   resources_.ranks, resources_.timers);
    for (Boundary *boundary : {&progress_.applied, &progress_.proposed}) {
      if (boundary->sources.rows() > 0) keep_own_rows(boundary->sources, model().domain().free);
      if (boundary->outer) keep_own_rows(*boundary->outer, model().domain().sources);
    }
    shell_ = ShellField(model().domain());
    shell_.take_from(model().far_field().field(progress_.applied, model().domain().coupled));
  }
  sample.label(*census, crystal, &model().domain());
  if (has_shell_strayed(sample)) return {{"shell", false}};
  if (!census->defect().resembles(progress_.defect, crystal) ||
      census->clearance(progress_.region.centre) <= model().domain().coupled.radius()) {
    return {{"defect", true}};
  }
  if (census->defect().size() == 0) {
    check_defect_is_inside(*census, crystal, lattice.layout, resources_.ranks);
  }
  const Vector3d move =
      own_centre(census->defect(), crystal) - own_centre(progress_.defect, crystal);
  progress_.defect = census->defect();
  if (!start_ || crystal.across(move).norm() > least_stray * crystal.bond_length()) {
    start_ = starting_site(progress_.defect, crystal);
  }
  model_ = model().with(progress_.defect);
  return std::nullopt;
}

bool MomentIteration::has_shell_strayed(const Sample &sample) const {
  pin_shell(sample);
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // It holds the miss and the displacement.
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const AtomRecord &record = sample.records[n];
    if (!record.is_clamped || record.slot < 0) continue;
    const Vector3d pinned = as_vector(record.pinned);
    largest = largest.cwiseMax(Eigen::Vector2d(sample.move_to(n, pinned).norm(), pinned.norm()));
  }
  resources_.ranks.max_each(largest);
  return largest[0] >
         std::max(least_stray * model().crystal().bond_length(), far_field_error * largest[1]);
}

PointGroup MomentIteration::symmetry_of(const State &state) const {
  const Domain &domain = model().domain();
  return multipole_bc::symmetry_of(domain.free.taken_from(domain.coupled, state.u), domain.free,
                                   model().symmetry());
}

void MomentIteration::place(const Sample &sample, bool may_update) {
  const Timers::Scope timing(resources_.timers, Phase::FarField);
  if (may_update && progress_.is_minimized && remaining() > 0) {
    const Region &coupled = model().domain().coupled;
    const bool is_known = resources_.ranks.any(proposed_shell_.size() > 0);
    Field u = is_known ? std::exchange(proposed_shell_, {})
                       : model().far_field().field(progress_.proposed, coupled);
    // The far field's own small errors would push a symmetric defect off a saddle.
    Symmetriser(symmetry_of(state_of(sample, model())), coupled).apply(u);
    shell_.take_from(u);
    progress_.applied = std::exchange(progress_.proposed, {});
    ++progress_.updates;
    progress_.is_minimized = false;
  }
  place_clamped_atoms(sample);
  may_be_symmetric_ = may_update;
  symmetriser_.reset();
}

void MomentIteration::keep_symmetric(const Sample &sample, const Eigen::Ref<Matrix3Xd> &forces) {
  if (!may_be_symmetric_) return;
  if (!symmetriser_) {
    PointGroup group = symmetry_of(state_of(sample, model()));
    may_be_symmetric_ = group.size() > 1;
    symmetriser_.emplace(std::move(group), model().domain().coupled);
  }
  may_be_symmetric_ =
      may_be_symmetric_ && symmetrise_forces(sample, model(), *symmetriser_, forces);
}

void MomentIteration::pin_shell(const Sample &sample) const {
  const Route route = sample.route(model().domain());
  const Field u = shell_.on_coupled();
  for (int c = 0; c < 3; ++c) {
    route.read_from(u.col(c).data(),
                    [&](Index n, double value) { sample.records[n].pinned[c] = value; });
  }
}

void MomentIteration::place_clamped_atoms(const Sample &sample) const {
  pin_shell(sample);
  const ReferenceCrystal &crystal = model().crystal();
  std::vector<std::vector<Vector3d>> points(crystal.sublattices());
  std::vector<std::vector<Index>> atoms_at(points.size());
  bool has_points = false;
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const AtomRecord &record = sample.records[n];
    const Vector3d x = as_vector(record.site) - progress_.region.centre;
    if (!record.is_clamped) sample.records[n].pinned = {};
    const bool needs_expansion =
        record.is_clamped
            ? record.slot < 0 && !record.is_stray
            : settings_.reports_corrector && x.norm() > corrector_hole * crystal.bond_length();
    if (!needs_expansion) continue;
    has_points = true;
    points[record.basis].push_back(x);
    atoms_at[record.basis].push_back(n);
  }
  if (resources_.ranks.any(has_points) && !progress_.applied.is_zero()) {
    const std::vector<MatrixXd> u = model().far_field().field_at(progress_.applied, points);
    for (std::size_t a = 0; a < points.size(); ++a) {
      for (Index n = 0; n < u[a].rows(); ++n) {
        sample.records[atoms_at[a][n]].pinned = as_triple(u[a].row(n));
      }
    }
  }
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (sample.records[n].is_clamped) sample.pin(n, crystal.bond_length());
  }
}

// The clamped sites have the far field, which a wall may keep their atoms from following.
State MomentIteration::state_in_shell(const Sample &sample) const {
  State state = state_of(sample, model());
  shell_.put_into(state.u);
  return state;
}

// The answer is empty if anything has moved since the last solve.
SearchState MomentIteration::take_search_state_from(const State &state) {
  std::optional<Pause> pause = std::exchange(pause_, std::nullopt);
  if (!pause || pause->vacant != model().defect().vacant ||
      pause->extras.cols() != state.extras.cols()) {
    return {};
  }
  const Matrix3d projections = projections_of(state.u, model().domain().coupled);
  const double moved = std::max(largest_entry(projections - pause->projections),
                                largest_entry(state.extras - pause->extras));
  const bool is_untouched =
      resources_.ranks.max(moved) < position_round_off * model().crystal().bond_length();
  return is_untouched ? std::move(pause->search_state) : SearchState{};
}

SearchOutcome MomentIteration::minimize(EngineLoop &loop, const SearchLimits &limits) {
  const Timers::Scope timing(resources_.timers, Phase::Solver);
  may_be_symmetric_ = false;  // The solver keeps the symmetry itself.
  const bool moves_shell = settings_.method.allows_one_solve();
  State start = state_in_shell(loop.sample());
  const PointGroup symmetry = symmetry_of(start);
  SearchState search_state = take_search_state_from(start);
  start.boundary.outer = progress_.applied.outer;
  State before = loop.has_other_forces() ? start : State{};
  SampleForces source(model(), loop, resources_.force_field, [&](const State &state) {
    shell_.take_from(state.u);
    if (!moves_shell) return;
    moving_ = state.boundary;
    progress_.is_minimized = false;
  });
  SolverEnd solution =
      descend(model(), std::move(start), symmetry, limits, source, loop, std::move(search_state));
  if (loop.is_constrained()) {
    source.forces_at(before);
    moving_.reset();
    return solution.outcome;
  }
  note_compliance(solution.compliance);
  const State end = state_in_shell(loop.sample());
  pause_ = {model().defect().vacant, projections_of(end.u, model().domain().coupled), end.extras,
            std::move(solution.search_state)};
  if (moves_shell) {
    moving_.reset();
    progress_.applied = std::move(solution.state.boundary);
    progress_.proposed = {};
    progress_.updates += std::max(solution.outcome.steps, 1);
    is_boundary_solved_ = true;
    const Timers::Scope far_field(resources_.timers, Phase::FarField);
    place_clamped_atoms(loop.sample());
  }
  return solution.outcome;
}

void MomentIteration::note_compliance(double compliance) {
  progress_.compliance = std::max(progress_.compliance, compliance);
}

MomentIteration::Evaluation MomentIteration::evaluate(Engine &engine) const {
  const Timers::Scope timing(resources_.timers, Phase::FarField);
  Sample sample = engine.sample();
  MatchedAtoms matched = match_atoms(model(), {shell_.on_coupled(), {}, applied()}, sample.atoms,
                                     progress_.lattice.layout);
  std::optional<FreeForces> acting;
  if (engine.has_other_forces()) acting = matched.on_free_atoms(sample.forces);
  Assessment assessment = assess(matched.model, matched.state,
                                 {progress_.compliance, progress_.lattice.host.strain_uncertainty},
                                 resources_.force_field, acting);
  Engine::Response response = engine.respond();
  Result &result = assessment.result;
  if (!std::isfinite(result.formation_energy + response.energy)) {
    throw Failure(Code::energy_not_finite);
  }
  sample.forces = response.forces.data();
  const double largest_force = confirm_forces(sample, matched, assessment);
  if (!acting) result.max_force = largest_force;
  return {{matched.model, std::move(matched.state), std::move(assessment), progress_.updates},
          std::move(response)};
}

// After the last update, a defect may still be turned, replaced, or relaxed much further.
bool MomentIteration::is_repeat_with_other_dipole(const Matrix3d &dipole) const {
  const std::vector<Stage> &history = progress_.history;
  const int order = settings_.method.order.value_or(0);
  if (order == 0 || history.empty() || history.back().order < order) return false;
  auto first = history.rbegin();  // It becomes the first stage under this boundary.
  while (std::next(first) != history.rend() && std::next(first)->order >= order) ++first;
  return (dipole - first->result.multipoles.dipole).norm() >
         outgrown_change * dipole.norm() + negligible_dipole * model().host().energy_scale();
}

Round MomentIteration::round_of(const RelaxedCrystal &relaxed, Ending ending) const {
  const Timers::Scope timing(resources_.timers, Phase::FarField);
  const Method &method = settings_.method;
  Round round;
  round.result = relaxed.result();
  round.defect = relaxed.model.defect();
  ErrorParts error = round.result.error;
  error.minimization = relaxed.assessment.still_to_gain;
  round.is_cut_short = ending != Ending::Converged;
  round.is_converged = !round.is_cut_short && !has_force_left(model(), error);
  // A boundary from atoms that are still on their way would lead uphill.
  const bool is_midway =
      round.is_cut_short && (is_boundary_solved_ || error.minimization > error.boundary);
  round.keeps_boundary = is_midway && !method.order;
  round.has_outgrown_boundary =
      !is_midway && is_repeat_with_other_dipole(round.result.multipoles.dipole);
  round.updates = round.has_outgrown_boundary ? 0 : progress_.updates;
  round.proposed = next_boundary(model(), relaxed.state, relaxed.assessment);
  constexpr double unsettled = 1.0;  // With so large a change, only a fixed order ends the updates.
  if (!is_boundary_solved_ && !round.keeps_boundary &&
      method.updates_left(round.updates, unsettled) > 0) {
    round.proposed_shell = model().far_field().field(round.proposed, model().domain().coupled);
    round.change = shell_change(model(), shell_.on_coupled(), round.proposed_shell);
  }
  round.remaining = round.keeps_boundary ? 1 : method.updates_left(round.updates, round.change);
  round.fails_to_settle = !method.order && round.remaining > 0 && !round.is_cut_short &&
                          unsettled_rounds_ >= max_auto_updates;
  return round;
}

void MomentIteration::conclude(Round round, double force_evaluations) {
  progress_.updates = round.updates;
  progress_.history.push_back(
      {round.updates, progress_.region.radius, round.result, force_evaluations});
  progress_.defect = std::move(round.defect);
  progress_.proposed = std::move(round.proposed);
  progress_.proposed_change = round.change;
  progress_.is_minimized = !round.keeps_boundary;
  is_cut_short_ = round.is_cut_short;
  if (!round.is_cut_short) unsettled_rounds_ = round.remaining > 0 ? unsettled_rounds_ + 1 : 0;
  proposed_shell_ = std::move(round.proposed_shell);
}

int MomentIteration::remaining() const {
  const Method &method = settings_.method;
  if (progress_.is_minimized)
    return method.updates_left(progress_.updates, progress_.proposed_change);
  return method.order ? method.updates_left(progress_.updates, 0.0) + 1 : 1;
}

ShellProgress MomentIteration::gathered_progress() const {
  ShellProgress whole = progress_;
  if (!model_) return whole;
  whole.applied = applied();
  for (Boundary *boundary : {&whole.applied, &whole.proposed}) {
    boundary->sources = gathered_on_first_rank(boundary->sources, resources_.ranks);
    if (boundary->outer)
      boundary->outer = gathered_on_first_rank(*boundary->outer, resources_.ranks);
  }
  return whole;
}

}  // namespace multipole_bc
