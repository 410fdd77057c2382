#include "clients/clamped_shell.h"

#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "model/reading.h"

namespace multipole_bc {
namespace {

// A clamped atom has been moved if it is off by this share of a bond, and by more than the far
// field's own error, as a share of its displacement.
constexpr double least_stray = 1e-6;
constexpr double far_field_error = 1e-4;
constexpr double position_round_off = 1e-10;  // in bond lengths
// The forces in the sample and in the infinite crystal may differ by these shares of the force
// scale and of the largest force. Rounded box edges and walls account for that much.
constexpr double force_mismatch = 1e-5;
constexpr double relative_force_mismatch = 1e-6;
// The boundary of a dipole that is off by this share costs 1e-5 of the clamping error.
constexpr double outgrown_change = 3e-3;
constexpr double negligible_dipole = 1e-6;  // of the energy scale
// In bond lengths: nearer to the centre the expansion means nothing.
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

// Returns the largest component of a force on a free atom.
double confirm_forces(const Sample &sample, const Reading &reading, const Assessment &assessment) {
  const Model &model = reading.model;
  const Field forces =
      model.domain().free.taken_from(model.domain().sources, assessment.response.forces);
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // force, and its difference from the expected
  for (int c = 0; c < 3; ++c) {
    reading.to_free_sites.read_from(forces.col(c).data(), [&](Index n, double expected) {
      largest[1] = std::max(largest[1], std::abs(sample.force(n)[c] - expected));
    });
  }
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (sample.records[n].is_clamped) continue;
    largest[0] = std::max(largest[0], largest_entry(sample.force(n)));
  }
  model.ranks().max_each(largest);
  if (largest[1] >
      force_mismatch * model.host().force_scale() + relative_force_mismatch * largest[0]) {
    throw Failure(Code::forces_differ, {{"force", Value::force(largest[1])}});
  }
  return largest[0];
}

}  // namespace

ClampedShell::ClampedShell(const Context &context, const Sample &sample, const Frame &frame,
                           const Vector3d &middle, const KnownHost &host)
    : context_(context) {
  const Crystal &crystal = host.host().crystal;
  Census census(sample.atoms, frame, crystal, context.ranks);
  choice_ = choose_free_region(census, crystal, frame, middle, host.host().range,
                               context.settings.placement);
  progress_.lattice = {frame, middle, host.record()};
  progress_.region = choice_.region;
  progress_.defect = census.defect();
  model_.emplace(host.medium, progress_.defect, progress_.region, context.settings.method,
                 context.ranks, context.timers);
  shell_ = ShellField(model().domain());
  sample.label(census, crystal, &model().domain());
}

KnownHost ClampedShell::host() const {
  const HostRecord &record = progress_.lattice.host;
  return {model().medium(), record.source, record.strain_uncertainty};
}

Boundary ClampedShell::applied() const {
  return moving_ ? model().with_moments(*moving_) : progress_.applied;
}

std::optional<ClampedShell::Break> ClampedShell::resume(const Sample &sample, Hosts &hosts) {
  if (moving_) progress_.applied = applied();  // an error has ended that solve
  moving_.reset();
  is_boundary_solved_ = false;
  const SampleLattice &lattice = progress_.lattice;
  const Crystal &crystal = lattice.host.crystal;
  if (!sample.box.repeats_like(lattice.frame.box)) return {{"the periodic box has changed", false}};
  std::optional<Census> census;
  try {
    census.emplace(sample.atoms, lattice.frame, crystal, context_.ranks);
  } catch (const Failure &) {
    return {{"the atoms have left their lattice", false}};
  }
  census->centre_on(progress_.region.centre);
  const std::optional<KnownHost> host = hosts.again(lattice.host);
  if (!host || (model_ && host->host().range.cutoff != model().host().range.cutoff)) {
    return {{"the potential has changed", false}};
  }
  if (!model_) {
    model_.emplace(host->medium, progress_.defect, progress_.region, context_.settings.method,
                   context_.ranks, context_.timers);
    for (Boundary *boundary : {&progress_.applied, &progress_.proposed}) {
      if (boundary->sources.rows() > 0) keep_own_rows(boundary->sources, model().domain().free);
      if (boundary->outer) keep_own_rows(*boundary->outer, model().domain().sources);
    }
    shell_ = ShellField(model().domain());
    shell_.take_from(model().far_field().field(progress_.applied, model().domain().coupled));
  }
  sample.label(*census, crystal, &model().domain());
  if (has_shell_strayed(sample)) return {{"the clamped atoms have been moved", false}};
  if (!census->defect().resembles(progress_.defect, crystal) ||
      census->clearance(progress_.region.centre) <= model().domain().coupled.radius()) {
    return {{"the defect or the sample has changed", true}};
  }
  progress_.defect = census->defect();
  model_ = model().with(progress_.defect);
  return std::nullopt;
}

bool ClampedShell::has_shell_strayed(const Sample &sample) const {
  pin_shell(sample);
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // miss and displacement
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const AtomRecord &record = sample.records[n];
    if (!record.is_clamped || record.slot < 0) continue;
    const Vector3d pinned = as_vector(record.pinned);
    largest = largest.cwiseMax(Eigen::Vector2d(sample.move_to(n, pinned).norm(), pinned.norm()));
  }
  context_.ranks.max_each(largest);
  return largest[0] >
         std::max(least_stray * model().crystal().bond_length(), far_field_error * largest[1]);
}

PointGroup ClampedShell::symmetry_of(const State &state) const {
  const Domain &domain = model().domain();
  return multipole_bc::symmetry_of(domain.free.taken_from(domain.coupled, state.u), domain.free,
                                   model().symmetry());
}

void ClampedShell::place(const Sample &sample, bool may_update) {
  const Timers::Scope timing(context_.timers, Phase::FarField);
  if (may_update && progress_.is_minimized && remaining() > 0) {
    const Region &coupled = model().domain().coupled;
    const bool is_known = context_.ranks.any(proposed_shell_.size() > 0);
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

void ClampedShell::keep_symmetric(const Sample &sample, const Eigen::Ref<Matrix3Xd> &forces) {
  if (!may_be_symmetric_) return;
  if (!symmetriser_) {
    PointGroup group = symmetry_of(state_of(sample, model()));
    may_be_symmetric_ = group.size() > 1;
    symmetriser_.emplace(std::move(group), model().domain().coupled);
  }
  may_be_symmetric_ =
      may_be_symmetric_ && symmetrise_forces(sample, model(), *symmetriser_, forces);
}

void ClampedShell::pin_shell(const Sample &sample) const {
  const Route route = sample.route(model().domain());
  const Field u = shell_.on_coupled();
  for (int c = 0; c < 3; ++c) {
    route.read_from(u.col(c).data(),
                    [&](Index n, double value) { sample.records[n].pinned[c] = value; });
  }
}

void ClampedShell::place_clamped_atoms(const Sample &sample) const {
  pin_shell(sample);
  const Crystal &crystal = model().crystal();
  std::vector<std::vector<Vector3d>> points(crystal.sublattices());
  std::vector<std::vector<Index>> atoms_at(points.size());
  bool has_points = false;
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const AtomRecord &record = sample.records[n];
    const Vector3d x = as_vector(record.site) - progress_.region.centre;
    if (!record.is_clamped) sample.records[n].pinned = {};
    const bool needs_expansion = record.is_clamped
                                     ? record.slot < 0 && !record.is_stray
                                     : context_.settings.reports_corrector &&
                                           x.norm() > corrector_hole * crystal.bond_length();
    if (!needs_expansion) continue;
    has_points = true;
    points[record.basis].push_back(x);
    atoms_at[record.basis].push_back(n);
  }
  if (context_.ranks.any(has_points) && !progress_.applied.is_zero()) {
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
State ClampedShell::state_in_shell(const Sample &sample) const {
  State state = state_of(sample, model());
  shell_.put_into(state.u);
  return state;
}

// Empty if anything has moved since the last solve.
SearchState ClampedShell::take_search_state_from(const State &state) {
  std::optional<Pause> pause = std::exchange(pause_, std::nullopt);
  if (!pause || pause->vacant != model().defect().vacant ||
      pause->extras.cols() != state.extras.cols()) {
    return {};
  }
  const Matrix3d projections = projections_of(state.u, model().domain().coupled);
  const double moved = std::max(largest_entry(projections - pause->projections),
                                largest_entry(state.extras - pause->extras));
  const bool is_untouched =
      context_.ranks.max(moved) < position_round_off * model().crystal().bond_length();
  return is_untouched ? std::move(pause->search_state) : SearchState{};
}

SearchOutcome ClampedShell::minimize(Simulation &simulation, const SearchLimits &limits) {
  const Timers::Scope timing(context_.timers, Phase::Solver);
  may_be_symmetric_ = false;  // the solver sees to that
  const bool moves_shell = context_.settings.method.allows_one_solve();
  State start = state_in_shell(simulation.sample());
  const PointGroup symmetry = symmetry_of(start);
  SearchState search_state = take_search_state_from(start);
  start.boundary.outer = progress_.applied.outer;
  State before = simulation.has_other_forces() ? start : State{};
  SampleForces source(model(), simulation, context_.force_field, [&](const State &state) {
    shell_.take_from(state.u);
    if (!moves_shell) return;
    moving_ = state.boundary;
    progress_.is_minimized = false;
  });
  SolverEnd solution = descend(model(), std::move(start), symmetry, limits, source, simulation,
                               std::move(search_state));
  if (simulation.is_constrained()) {
    source.forces_at(before);
    moving_.reset();
    return solution.outcome;
  }
  note_compliance(solution.compliance);
  const State end = state_in_shell(simulation.sample());
  pause_ = {model().defect().vacant, projections_of(end.u, model().domain().coupled), end.extras,
            std::move(solution.search_state)};
  if (moves_shell) {
    moving_.reset();
    progress_.applied = std::move(solution.state.boundary);
    progress_.proposed = {};
    progress_.updates += std::max(solution.outcome.steps, 1);
    is_boundary_solved_ = true;
    const Timers::Scope far_field(context_.timers, Phase::FarField);
    place_clamped_atoms(simulation.sample());
  }
  return solution.outcome;
}

void ClampedShell::note_compliance(double compliance) {
  progress_.compliance = std::max(progress_.compliance, compliance);
}

ClampedShell::Evaluation ClampedShell::evaluate(Engine &engine) const {
  const Timers::Scope timing(context_.timers, Phase::FarField);
  Sample sample = engine.sample();
  Reading reading = read_atoms(model(), {shell_.on_coupled(), {}, applied()}, sample.atoms,
                               progress_.lattice.frame);
  std::optional<FreeForces> acting;
  if (engine.has_other_forces()) acting = reading.on_free_atoms(sample.forces);
  Assessment assessment = assess(reading.model, reading.state,
                                 {progress_.compliance, progress_.lattice.host.strain_uncertainty},
                                 context_.force_field, acting);
  Engine::Response response = engine.respond();
  Result &result = assessment.result;
  if (!std::isfinite(result.formation_energy + response.energy)) {
    throw Failure(Code::energy_not_finite);
  }
  sample.forces = response.forces.data();
  const double largest_force = confirm_forces(sample, reading, assessment);
  if (!acting) result.max_force = largest_force;
  return {{reading.model, std::move(reading.state), std::move(assessment), progress_.updates},
          std::move(response)};
}

// After the last update, a defect may still be turned, replaced, or relaxed much further.
bool ClampedShell::is_repeat_with_other_dipole(const Matrix3d &dipole) const {
  const std::vector<Stage> &history = progress_.history;
  const int order = context_.settings.method.order.value_or(0);
  if (order == 0 || history.empty() || history.back().order < order) return false;
  auto first = history.rbegin();  // under this boundary
  while (std::next(first) != history.rend() && std::next(first)->order >= order) ++first;
  return (dipole - first->result.multipoles.dipole).norm() >
         outgrown_change * dipole.norm() + negligible_dipole * model().host().energy_scale();
}

Round ClampedShell::round_of(const RelaxedCrystal &relaxed, Ending ending) const {
  const Timers::Scope timing(context_.timers, Phase::FarField);
  const Method &method = context_.settings.method;
  Round round;
  round.result = relaxed.result();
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
  if (!is_boundary_solved_ && !round.keeps_boundary &&
      method.updates_left(round.updates, 1.0) > 0) {
    round.proposed_shell = model().far_field().field(round.proposed, model().domain().coupled);
    round.change = shell_change(model(), shell_.on_coupled(), round.proposed_shell);
  }
  round.remaining = round.keeps_boundary ? 1 : method.updates_left(round.updates, round.change);
  round.fails_to_settle = !method.order && round.remaining > 0 && !round.is_cut_short &&
                          unsettled_rounds_ >= max_auto_updates;
  return round;
}

void ClampedShell::conclude(const Round &round, const Defect &defect, double force_evaluations) {
  progress_.updates = round.updates;
  progress_.history.push_back(
      {round.updates, progress_.region.radius, round.result, force_evaluations});
  progress_.defect = defect;
  progress_.proposed = round.proposed;
  progress_.proposed_change = round.change;
  progress_.is_minimized = !round.keeps_boundary;
  is_cut_short_ = round.is_cut_short;
  if (!round.is_cut_short) unsettled_rounds_ = round.remaining > 0 ? unsettled_rounds_ + 1 : 0;
  proposed_shell_ = round.proposed_shell;
}

int ClampedShell::remaining() const {
  const Method &method = context_.settings.method;
  if (progress_.is_minimized)
    return method.updates_left(progress_.updates, progress_.proposed_change);
  return method.order ? method.updates_left(progress_.updates, 0.0) + 1 : 1;
}

ShellProgress ClampedShell::gathered_progress() const {
  ShellProgress whole = progress_;
  if (!model_) return whole;
  whole.applied = applied();
  for (Boundary *boundary : {&whole.applied, &whole.proposed}) {
    boundary->sources = gathered_on_first_rank(boundary->sources, context_.ranks);
    if (boundary->outer) boundary->outer = gathered_on_first_rank(*boundary->outer, context_.ranks);
  }
  return whole;
}

}  // namespace multipole_bc
