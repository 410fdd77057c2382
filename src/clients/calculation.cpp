#include "clients/calculation.h"

#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "host/equilibrium.h"
#include "recognise/sample_lattice.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// A host with less strain than this is the stress-free one, to the round-off of the probes.
constexpr double no_strain = 1e-8;

bool is_at_round_off(const RunEnd &end, const Host &host) {
  constexpr double round_off = 1e-10;  // of the force scale
  return end.max_force < round_off * host.force_scale();
}

// A halt may be the user's own test of convergence.
bool is_as_good_as_converged(const RunEnd &end, const RelaxedCrystal &relaxed) {
  const Model &model = relaxed.model;
  return is_at_round_off(end, model.host()) ||
         (end.ending == Ending::Interrupted && end.max_force < settled_force(model) &&
          relaxed.assessment.still_to_gain < model.host().noticeable_energy());
}

RelaxedCrystal perfect_crystal(const KnownHost &known, const Settings &settings,
                               const Resources &resources) {
  const Host &host = known.host();
  const FreeRegion region{host.crystal.basis().front(), host.range.cutoff};
  const Model model(known.medium, {}, region, settings.own_method(), resources.ranks,
                    resources.timers);
  const State state{model.domain().coupled.zeros(), {}, {}};
  return {model, state, assess(model, state, {}, resources.force_field), 0};
}

}  // namespace

Calculation::Calculation(Settings settings, const Communicator &ranks, ForceField &force_field,
                         Timers &timers)
    : settings_(std::move(settings)),
      ranks_(ranks),
      force_field_(force_field),
      timers_(timers),
      hosts_(force_field, ranks, timers) {
  // The step that an edge leaves in its surface takes room from a cylinder that was cut to size.
  settings_.placement.may_shrink = settings_.line && settings_.clamp == Clamp::Auto;
}

Opening Calculation::begin(const Sample &sample, const RunPlan &plan) {
  const Timers::Scope timing(timers_, Phase::Lattice);
  Opening opening;
  const bool relaxes = plan.is_minimization && !plan.moves_no_atom;
  if (relaxes) last_.reset();
  if (shell_ && (plan.box_fix || settings_.clamp == Clamp::No)) {
    shell_.reset();
    standing_.reset();
  }
  if (!shell_) {
    start(sample, plan, opening);
  } else if (const auto change = shell_->resume(sample, hosts_)) {
    opening.is_new = true;
    opening.reason = change->reason;
    standing_.reset();
    const SampleLattice lattice = shell_->progress().lattice;
    const bool stays = change->keeps_host && !plan.moves_no_atom &&
                       (settings_.clamp == Clamp::Yes || !lattice.frame.is_periodic_cell());
    const KnownHost host = stays ? shell_->host() : KnownHost{};
    shell_.reset();
    if (stays) {
      shell_.emplace(context(), sample, lattice.frame, lattice.middle, host);
    } else {
      start(sample, plan, opening);
    }
  }
  if (!standing_) last_.reset();
  if (shell_) shell_->place(sample, relaxes);
  is_new_core_ = is_new_core_ || opening.is_new;
  if (relaxes && std::exchange(is_new_core_, false) && settings_.shakes_core) {
    const Crystal &crystal =
        shell_ ? shell_->model().crystal() : cell_.value().progress().recognised.fit.crystal;
    if (crystal.slip() != nullptr) sample.shake_core(crystal);
  }
  return opening;
}

void Calculation::start(const Sample &sample, const RunPlan &plan, Opening &opening) {
  const Frame frame = frame_of_sample(sample.atoms, sample.box, settings_.line, ranks_);
  try {
    start_in(sample, frame, plan, opening);
  } catch (const Failure &) {
    check_no_dislocation(sample.atoms, frame, ranks_);
    throw;
  }
}

// Throws Failure unless the atoms have the user's dislocation, or are perfect and can be given it.
bool Calculation::is_to_be_inserted(const RecognisedDefect &recognised) const {
  const Crystal &crystal = recognised.fit.crystal;
  const Vector3d &burgers = settings_.burgers.value();
  check_burgers(burgers, crystal);
  if (crystal.slip() != nullptr || burgers.isZero(0.0)) return false;
  if (recognised.defect.size() > 0) {
    throw Failure(Code::burgers_without_dislocation);
  }
  if (!settings_.placement.centre) {
    throw Failure(Code::burgers_needs_center);
  }
  return true;
}

void Calculation::start_in(const Sample &sample, const Frame &frame, const RunPlan &plan,
                           Opening &opening) {
  const bool inserts =
      settings_.burgers && is_to_be_inserted(recognise_defect(sample.atoms, frame, ranks_));
  if (inserts || settings_.clamp == Clamp::No || plan.moves_no_atom ||
      (settings_.clamp == Clamp::Auto && frame.is_periodic_cell())) {
    start_unclamped(sample, frame, plan, opening);
    return;
  }
  try {
    start_clamped(sample, frame, plan, opening);
  } catch (const Failure &) {  // whatever else is wrong with a line shows again
    if (!settings_.placement.may_shrink) throw;
    opening.warnings.clear();
    start_unclamped(sample, frame, plan, opening);
  }
}

void Calculation::start_clamped(const Sample &sample, const Frame &frame, const RunPlan &plan,
                                Opening &opening) {
  if (plan.box_fix) {
    throw Failure(Code::box_changes, {{"fix", Value::text(*plan.box_fix)}});
  }
  check_sample_size(frame.unwrapped(sample.atoms), frame, Range::usual(force_field_.cutoff()),
                    settings_.placement, ranks_);
  const LatticeFit fit = fit_sample(sample.atoms, frame, ranks_);
  start_shell(sample, frame, fit.middle,
              hosts_.given(fit, frame, plan.declared_cell, opening.warnings), opening);
}

void Calculation::start_shell(const Sample &sample, const Frame &frame, const Vector3d &middle,
                              KnownHost host, Opening &opening) {
  // A stress-free host that was asked for owes nothing to the fit.
  if (settings_.host == HostLattice::Relaxed && strain_left(host.host()) <= no_strain) {
    host.strain_uncertainty = std::min(host.strain_uncertainty, strain_left(host.host()));
  }
  cell_.reset();
  standing_.reset();
  shell_.emplace(context(), sample, frame, middle, host);
  opening.is_new = true;
}

// The host is probed only if there is room for the thinnest shell that it could need.
bool Calculation::start_shell_if_room(const Sample &sample, const RecognisedDefect &recognised,
                                      const RunPlan &plan, Opening &opening) {
  const Frame &frame = recognised.frame;
  const Range usual = Range::usual(force_field_.cutoff());
  const Outline outline(recognised.defect, recognised.fit.crystal, frame, usual.cutoff);
  if (!has_room(outline, frame, usual, settings_.placement)) return false;
  std::vector<std::string> warnings;
  const KnownHost host = hosts_.given(recognised.fit, frame, plan.declared_cell, warnings);
  if (!has_room(outline, frame, host.host().range, settings_.placement)) return false;
  opening.warnings = std::move(warnings);
  start_shell(sample, frame, recognised.fit.middle, host, opening);
  return true;
}

// Under clamp auto, a new defect in a cell with room gets a shell after all.
void Calculation::start_unclamped(const Sample &sample, const Frame &frame, const RunPlan &plan,
                                  Opening &opening) {
  std::optional<RecognisedDefect> recognised;
  if (is_clamp_open_ && plan.is_minimization && !plan.moves_no_atom) cell_.reset();
  if (cell_)
    recognised = recognise_again(cell_->progress().recognised, sample.atoms, frame, ranks_);
  const bool is_same =
      recognised &&
      recognised->defect.resembles(cell_->progress().recognised.defect, recognised->fit.crystal);
  if (!is_same) {
    cell_.reset();
    if (frame.is_periodic_cell() || plan.is_minimization) standing_.reset();
    try {
      if (!recognised) recognised = recognise_defect(sample.atoms, frame, ranks_);
    } catch (const Failure &) {
      if (plan.is_minimization) throw;
      sample.label_where_they_are();  // dynamics may go on where statics has no answer
      return;
    }
    if (settings_.clamp == Clamp::Auto && frame.is_periodic_cell() && !plan.box_fix &&
        !plan.moves_no_atom && recognised->defect.size() > 0 &&
        start_shell_if_room(sample, *recognised, plan, opening)) {
      return;
    }
    cell_.emplace(settings_, ranks_, CellProgress{});
    is_clamp_open_ = plan.moves_no_atom;
  }
  cell_->prepare(sample, std::move(*recognised), plan, hosts_, opening.warnings);
  opening.is_new = plan.is_minimization && cell_->announce();
}

double Calculation::correction(const Standing &standing, Engine &engine,
                               double sample_energy) const {
  const double atoms = ranks_.sum(static_cast<double>(engine.sample().atoms.count));
  return standing.result.formation_energy - (sample_energy - atoms * standing.energy_per_atom);
}

Standing Calculation::standing_of(const RelaxedCrystal &relaxed, Engine &engine,
                                  double sample_energy) const {
  Standing standing{relaxed.result(), relaxed.updates, relaxed.model.host().energy_per_atom(), {}};
  standing.result.correction = correction(standing, engine, sample_energy);
  return standing;
}

void Calculation::refresh(Engine &engine) {
  if (!shell_) {
    if (!standing_ || !cell_ || !cell_->progress().host) return;
    standing_->result.correction = correction(*standing_, engine, engine.respond().energy);
    return;
  }
  const std::optional<Standing> before = std::exchange(standing_, std::nullopt);
  const auto [relaxed, response] = shell_->evaluate(engine);
  standing_ = standing_of(relaxed, engine, response.energy);
  if (!before || std::abs(relaxed.result().formation_energy -
                          before->replaced.value_or(before->result.formation_energy)) >=
                     10.0 * relaxed.model.round_off()) {
    return;
  }
  if (before->replaced) standing_ = before;
  standing_->unstable_modes = before->unstable_modes;
  standing_->barrier = before->barrier;
}

void Calculation::confirm_potential() {
  const std::optional<HostRecord> host =
      shell_ ? shell_->progress().lattice.host : cell_.value().progress().host;
  if (!host || hosts_.again(*host)) return;
  throw Failure(Code::potential_changed);
}

Conclusion Calculation::finish(Engine &engine, const RunEnd &end, GrowthMonitor &monitor) {
  expect(shell_ || cell_, "a minimisation has begun");
  standing_.reset();
  Conclusion conclusion =
      shell_ ? finish_clamped(engine, end, monitor) : finish_unclamped(engine, end, monitor);
  conclusion.tolerance = settings_.tolerance_at(conclusion.result().formation_energy);
  standing_ = conclusion.standing;
  return conclusion;
}

Conclusion Calculation::finish_clamped(Engine &engine, const RunEnd &end, GrowthMonitor &monitor) {
  auto [relaxed, response] = shell_->evaluate(engine);
  const Host &host = relaxed.model.host();
  Conclusion conclusion;
  conclusion.sample_defect = relaxed.model.defect();
  conclusion.host = shell_->host();
  conclusion.sample_energy = response.energy;
  if (end.may_be_constrained) {
    conclusion.constraints = count_constraints(engine, response, host, ranks_);
  }
  const Result sampled = relaxed.result();
  check_line_stays(relaxed.model, sampled);
  conclusion.ending = is_as_good_as_converged(end, relaxed) ? Ending::Converged : end.ending;
  conclusion.round = shell_->round_of(relaxed, conclusion.ending);
  conclusion.is_host_relaxed = settings_.host == HostLattice::Relaxed;
  const bool needs_other_host = conclusion.is_host_relaxed && strain_left(host) > no_strain;
  const std::optional<double> tolerance = settings_.tolerance_at(sampled.formation_energy);
  // What constrains the user's atoms may be meant, and the plugin's own crystal would let go of it.
  const bool has_shrunk =
      shell_->progress().region.radius < settings_.placement.radius.value_or(0.0);
  const bool needs_more_atoms = (has_shrunk || (tolerance && sampled.error.total() > *tolerance)) &&
                                conclusion.ending == Ending::Converged &&
                                conclusion.constraints.atoms() == 0.0 &&
                                (conclusion.round->remaining == 0 || !end.runs_whole_sequence);
  if (conclusion.sample_defect.size() > 0 && (needs_other_host || needs_more_atoms)) {
    const Vector3d &centre = shell_->progress().region.centre;
    const KnownHost own = needs_other_host ? hosts_.relaxed(host.crystal, centre) : conclusion.host;
    Settings settings = settings_;
    if (settings.placement.centre) settings.placement.centre = centre;
    Grown grown = converge(own.medium, seed_from(relaxed, own.host()),
                           {sampled.formation_energy, own.strain_uncertainty}, settings,
                           {force_field_, ranks_, timers_, monitor});
    if (!grown.best && needs_other_host) fail_without_crystal(grown.growth);
    conclusion.growth = std::move(grown.growth);
    conclusion.is_own_crystal =
        grown.best && (needs_other_host || has_shrunk ||
                       grown.best->result().error.total() < sampled.error.total());
    if (conclusion.is_own_crystal) {
      conclusion.host = own;
      relaxed = std::move(*grown.best);
    }
  }
  conclusion.standing = standing_of(relaxed, engine, response.energy);
  conclusion.standing.updates = conclusion.round->updates;
  if (conclusion.is_own_crystal) conclusion.standing.replaced = sampled.formation_energy;
  conclusion.solved = std::move(relaxed);
  // Under other forces, or on its way, a state is neither a minimum nor a saddle of the potential.
  const bool is_stationary = conclusion.is_own_crystal || (conclusion.ending == Ending::Converged &&
                                                           conclusion.constraints.atoms() == 0.0);
  if (is_stationary && (conclusion.round->remaining == 0 || !end.runs_whole_sequence)) {
    judge(conclusion, engine, monitor);
  }
  return conclusion;
}

Conclusion Calculation::finish_unclamped(Engine &engine, const RunEnd &end,
                                         GrowthMonitor &monitor) {
  const Timers::Scope timing(timers_, Phase::Lattice);
  PeriodicCell::Observation observation = cell_->observe(engine.sample());
  Conclusion conclusion;
  const RecognisedDefect &recognised = conclusion.recognised.emplace(observation.recognised);
  const bool is_perfect = recognised.defect.size() == 0 && !cell_->inserts_dislocation();
  if (is_perfect && !end.needs_model) return conclusion;

  const Engine::Response response = engine.respond();
  if (!std::isfinite(response.energy)) {
    throw Failure(Code::energy_not_finite);
  }
  conclusion.sample_energy = response.energy;
  conclusion.host = cell_->host_for(observation, hosts_, conclusion.warnings);
  conclusion.is_own_crystal = true;
  conclusion.is_host_relaxed = cell_->progress().is_host_relaxed;
  const Host &host = conclusion.host.host();
  conclusion.ending = is_at_round_off(end, host) ? Ending::Converged : end.ending;
  if (end.may_be_constrained) {
    conclusion.constraints = count_constraints(engine, response, host, ranks_);
  }
  const double atoms = ranks_.sum(static_cast<double>(response.forces.cols()));
  const double excess = response.energy - atoms * cell_->progress().energy_per_atom;
  if (recognised.frame.is_periodic_cell() && !cell_->inserts_dislocation()) {
    conclusion.cell_energy = excess / recognised.fit.crystal.length();
  }

  const Settings settings = cell_->options_for(recognised);
  const Resources resources{force_field_, ranks_, timers_, monitor};
  if (is_perfect) {
    conclusion.solved = perfect_crystal(conclusion.host, settings, resources);
  } else {
    const Prior prior{conclusion.cell_energy.value_or(0.0), conclusion.host.strain_uncertainty};
    Seed seed = cell_->inserts_dislocation()
                    ? relaxed_dislocation(conclusion.host.medium, resources)
                    : cell_->seed_of(std::move(observation));
    Grown grown = converge(conclusion.host.medium, std::move(seed), prior, settings, resources);
    if (!grown.best) fail_without_crystal(grown.growth);
    conclusion.growth = std::move(grown.growth);
    conclusion.solved = std::move(grown.best);
    conclusion.cell_lattice = cell_->lattice_of(recognised, conclusion.solved->result());
  }
  conclusion.standing = standing_of(*conclusion.solved, engine, response.energy);
  judge(conclusion, engine, monitor);
  return conclusion;
}

void Calculation::judge(Conclusion &conclusion, Engine &engine, GrowthMonitor &monitor) {
  const RelaxedCrystal &solved = conclusion.solved.value();
  Judged judged = judge_stability(
      solved, {solved.result().formation_energy, conclusion.host.strain_uncertainty}, settings_,
      {force_field_, ranks_, timers_, monitor});
  conclusion.stability = judged.stability;
  if (judged.escaped) adopt(conclusion, std::move(*judged.escaped), engine);
  conclusion.standing.unstable_modes = conclusion.stability.unstable_modes;
}

// The result of a later crystal takes the place of the conclusion's.
void Calculation::adopt(Conclusion &conclusion, Grown grown, Engine &engine) const {
  const Standing before = conclusion.standing;
  conclusion.standing = standing_of(grown.best.value(), engine, conclusion.sample_energy);
  conclusion.standing.unstable_modes = before.unstable_modes;
  if (conclusion.round) {
    conclusion.standing.updates = before.updates;
    conclusion.standing.replaced = before.replaced.value_or(before.result.formation_energy);
  }
  // How the core has changed on its way from the user's atoms stays as it is.
  Growth growth = conclusion.growth.value_or(Growth{});
  growth.stages.insert(growth.stages.end(), grown.growth.stages.begin(), grown.growth.stages.end());
  growth.shortfall = grown.growth.shortfall;
  growth.atoms_needed = grown.growth.atoms_needed;
  growth.is_capped = grown.growth.is_capped;
  conclusion.growth = std::move(growth);
  conclusion.solved = std::move(grown.best);
  conclusion.is_own_crystal = true;
}

void Calculation::accept(const std::shared_ptr<const Conclusion> &accepted,
                         double force_evaluations) {
  const Conclusion &conclusion = *accepted;
  if (conclusion.solved) last_ = accepted;
  if (shell_) {
    shell_->conclude(conclusion.round.value(), conclusion.sample_defect, force_evaluations);
    return;
  }
  const double radius = conclusion.solved ? conclusion.solved->model.domain().free.radius() : 0.0;
  cell_.value().conclude(conclusion.recognised.value(), {conclusion.standing.updates, radius,
                                                         conclusion.result(), force_evaluations});
}

std::vector<Stage> Calculation::history() const {
  if (shell_) return shell_->progress().history;
  return cell_ ? cell_->progress().history : std::vector<Stage>();
}

Progress Calculation::save() const {
  Progress progress{settings_, {}, {}, standing_};
  if (shell_) progress.shell = shell_->gathered_progress();
  if (cell_) progress.cell = cell_->progress();
  return progress;
}

bool Calculation::restore(Progress progress) {
  const std::optional<int> &order = settings_.method.order;
  if (!settings_.continues(progress.settings)) return false;
  if (progress.shell && order && progress.shell->updates > *order) return false;
  if (progress.shell) shell_.emplace(context(), std::move(*progress.shell));
  if (progress.cell) cell_.emplace(settings_, ranks_, std::move(*progress.cell));
  standing_ = std::move(progress.standing);
  return true;
}

}  // namespace multipole_bc
