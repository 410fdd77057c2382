#include "clients/calculation.h"

#include <cmath>
#include <utility>

#include "host/equilibrium.h"
#include "recognise/sample_lattice.h"
#include "support/failure.h"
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
bool is_as_good_as_converged(const RunEnd &end, const Relaxed &relaxed) {
  const Model &model = relaxed.model;
  return is_at_round_off(end, model.host()) ||
         (end.ending == Ending::Interrupted && end.max_force < settled_force(model) &&
          relaxed.assessment.still_to_gain < model.host().noticeable_energy());
}

Relaxed perfect_crystal(const KnownHost &known, const Options &options, const Workshop &workshop) {
  const Host &host = known.host();
  const FreeRegion region{host.crystal.basis().front(), host.range.cutoff};
  const Model model(known.medium, {}, region, options.own_method(), workshop.ranks,
                    workshop.ledger);
  const State state{model.domain().coupled.zeros(), {}, {}};
  return {model, state, assess(model, state, {}, workshop.force_field), 0};
}

}  // namespace

Calculation::Calculation(Options options, const Communicator &ranks, ForceField &force_field,
                         Ledger &ledger)
    : options_(std::move(options)),
      ranks_(ranks),
      force_field_(force_field),
      ledger_(ledger),
      hosts_(force_field, ranks, ledger) {
  // The step that an edge leaves in its surface takes room from a cylinder that was cut to size.
  options_.placement.may_shrink = options_.line && options_.clamp == Clamp::Auto;
}

Opening Calculation::begin(const Sample &sample, const RunPlan &plan) {
  const Ledger::Scope timing(ledger_, Phase::Lattice);
  Opening opening;
  const bool relaxes = plan.is_minimization && !plan.moves_no_atom;
  if (relaxes) last_.reset();
  if (shell_ && (plan.box_fix || options_.clamp == Clamp::No)) {
    shell_.reset();
    standing_.reset();
  }
  if (!shell_) {
    start(sample, plan, opening);
  } else if (const auto change = shell_->resume(sample, hosts_)) {
    opening.is_new = true;
    opening.reason = change->reason;
    standing_.reset();
    const Survey survey = shell_->progress().survey;
    const bool stays = change->keeps_host && !plan.moves_no_atom &&
                       (options_.clamp == Clamp::Yes || !survey.frame.is_periodic_cell());
    const KnownHost host = stays ? shell_->host() : KnownHost{};
    shell_.reset();
    if (stays) {
      shell_.emplace(context(), sample, survey.frame, survey.middle, host);
    } else {
      start(sample, plan, opening);
    }
  }
  if (!standing_) last_.reset();
  if (shell_) shell_->place(sample, relaxes);
  is_new_core_ = is_new_core_ || opening.is_new;
  if (relaxes && std::exchange(is_new_core_, false) && options_.shakes_core) {
    const Crystal &crystal =
        shell_ ? shell_->model().crystal() : cell_.value().progress().sighting.fit.crystal;
    if (crystal.slip() != nullptr) sample.shake_core(crystal);
  }
  return opening;
}

void Calculation::start(const Sample &sample, const RunPlan &plan, Opening &opening) {
  const Frame frame = frame_of_sample(sample.atoms, sample.box, options_.line, ranks_);
  try {
    start_in(sample, frame, plan, opening);
  } catch (const Failure &) {
    check_no_dislocation(sample.atoms, frame, ranks_);
    throw;
  }
}

// Throws Failure unless the atoms have the user's dislocation, or are perfect and can be given it.
bool Calculation::is_to_be_inserted(const Sighting &sighting) const {
  const Crystal &crystal = sighting.fit.crystal;
  const Vector3d &burgers = options_.burgers.value();
  check_burgers(burgers, crystal);
  if (crystal.slip() != nullptr || burgers.isZero(0.0)) return false;
  if (sighting.defect.size() > 0) {
    throw Failure(
        "The Burgers vector contradicts the atoms, which have a defect but no dislocation. Leave "
        "out burgers, or give a perfect crystal to insert the dislocation into.");
  }
  if (!options_.placement.centre) {
    throw Failure(
        "The crystal is perfect, and the dislocation has no place in it. Give center x y z.");
  }
  return true;
}

void Calculation::start_in(const Sample &sample, const Frame &frame, const RunPlan &plan,
                           Opening &opening) {
  const bool inserts = options_.burgers && is_to_be_inserted(sight(sample.atoms, frame, ranks_));
  if (inserts || options_.clamp == Clamp::No || plan.moves_no_atom ||
      (options_.clamp == Clamp::Auto && frame.is_periodic_cell())) {
    start_unclamped(sample, frame, plan, opening);
    return;
  }
  try {
    start_clamped(sample, frame, plan, opening);
  } catch (const Failure &) {  // whatever else is wrong with a line shows again
    if (!options_.placement.may_shrink) throw;
    opening.warnings.clear();
    start_unclamped(sample, frame, plan, opening);
  }
}

void Calculation::start_clamped(const Sample &sample, const Frame &frame, const RunPlan &plan,
                                Opening &opening) {
  if (plan.box_fix) {
    throw Failure(
        "Fix " + *plan.box_fix +
        " changes the box, but a clamped shell needs the host's "
        "lattice to stay as it is. Use clamp no, or relax the perfect crystal first and unfix " +
        *plan.box_fix + " before this run.");
  }
  check_sample_size(frame.unwrapped(sample.atoms), frame, Range::usual(force_field_.cutoff()),
                    options_.placement, ranks_);
  const LatticeFit fit = fit_sample(sample.atoms, frame, ranks_);
  start_shell(sample, frame, fit.middle,
              hosts_.given(fit, frame, plan.declared_cell, opening.warnings), opening);
}

void Calculation::start_shell(const Sample &sample, const Frame &frame, const Vector3d &middle,
                              KnownHost host, Opening &opening) {
  // A stress-free host that was asked for owes nothing to the fit.
  if (options_.host == HostLattice::Relaxed && strain_left(host.host()) <= no_strain) {
    host.strain_uncertainty = std::min(host.strain_uncertainty, strain_left(host.host()));
  }
  cell_.reset();
  standing_.reset();
  shell_.emplace(context(), sample, frame, middle, host);
  opening.is_new = true;
}

// The host is probed only if there is room for the thinnest shell that it could need.
bool Calculation::start_shell_if_room(const Sample &sample, const Sighting &sighting,
                                      const RunPlan &plan, Opening &opening) {
  const Frame &frame = sighting.frame;
  const Range usual = Range::usual(force_field_.cutoff());
  const Outline outline(sighting.defect, sighting.fit.crystal, frame, usual.cutoff);
  if (!has_room(outline, frame, usual, options_.placement)) return false;
  std::vector<std::string> warnings;
  const KnownHost host = hosts_.given(sighting.fit, frame, plan.declared_cell, warnings);
  if (!has_room(outline, frame, host.host().range, options_.placement)) return false;
  opening.warnings = std::move(warnings);
  start_shell(sample, frame, sighting.fit.middle, host, opening);
  return true;
}

// Under clamp auto, a new defect in a cell with room gets a shell after all.
void Calculation::start_unclamped(const Sample &sample, const Frame &frame, const RunPlan &plan,
                                  Opening &opening) {
  std::optional<Sighting> sighting;
  if (is_clamp_open_ && plan.is_minimization && !plan.moves_no_atom) cell_.reset();
  if (cell_) sighting = sight_again(cell_->progress().sighting, sample.atoms, frame, ranks_);
  const bool is_same = sighting && sighting->defect.resembles(cell_->progress().sighting.defect,
                                                              sighting->fit.crystal);
  if (!is_same) {
    cell_.reset();
    if (frame.is_periodic_cell() || plan.is_minimization) standing_.reset();
    try {
      if (!sighting) sighting = sight(sample.atoms, frame, ranks_);
    } catch (const Failure &) {
      if (plan.is_minimization) throw;
      sample.label_where_they_are();  // dynamics may go on where statics has no answer
      return;
    }
    if (options_.clamp == Clamp::Auto && frame.is_periodic_cell() && !plan.box_fix &&
        !plan.moves_no_atom && sighting->defect.size() > 0 &&
        start_shell_if_room(sample, *sighting, plan, opening)) {
      return;
    }
    cell_.emplace(options_, ranks_, CellProgress{});
    is_clamp_open_ = plan.moves_no_atom;
  }
  cell_->prepare(sample, std::move(*sighting), plan, hosts_, opening.warnings);
  opening.is_new = plan.is_minimization && cell_->announce();
}

double Calculation::correction(const Standing &standing, Engine &engine,
                               double sample_energy) const {
  const double atoms = ranks_.sum(static_cast<double>(engine.sample().atoms.count));
  return standing.result.formation_energy - (sample_energy - atoms * standing.energy_per_atom);
}

Standing Calculation::standing_of(const Relaxed &relaxed, Engine &engine,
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
      shell_ ? shell_->progress().survey.host : cell_.value().progress().host;
  if (!host || hosts_.again(*host)) return;
  throw Failure(
      "The potential has changed during the minimization, through a variable weight or fix adapt, "
      "so there is no result. Set its parameters before the run, and keep them fixed.");
}

Conclusion Calculation::finish(Engine &engine, const RunEnd &end, GrowthMonitor &monitor) {
  expect(shell_ || cell_, "a minimisation has begun");
  standing_.reset();
  Conclusion conclusion =
      shell_ ? finish_clamped(engine, end, monitor) : finish_unclamped(engine, end, monitor);
  conclusion.tolerance = options_.tolerance_at(conclusion.result().formation_energy);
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
  conclusion.is_host_relaxed = options_.host == HostLattice::Relaxed;
  const bool needs_other_host = conclusion.is_host_relaxed && strain_left(host) > no_strain;
  const std::optional<double> tolerance = options_.tolerance_at(sampled.formation_energy);
  // What constrains the user's atoms may be meant, and the plugin's own crystal would let go of it.
  const bool has_shrunk =
      shell_->progress().region.radius < options_.placement.radius.value_or(0.0);
  const bool needs_more_atoms = (has_shrunk || (tolerance && sampled.error.total() > *tolerance)) &&
                                conclusion.ending == Ending::Converged &&
                                conclusion.constraints.atoms() == 0.0 &&
                                (conclusion.round->remaining == 0 || !end.runs_whole_sequence);
  if (conclusion.sample_defect.size() > 0 && (needs_other_host || needs_more_atoms)) {
    const Vector3d &centre = shell_->progress().region.centre;
    const KnownHost own = needs_other_host ? hosts_.relaxed(host.crystal, centre) : conclusion.host;
    Options options = options_;
    if (options.placement.centre) options.placement.centre = centre;
    Grown grown = converge(own.medium, seed_from(relaxed, own.host()),
                           {sampled.formation_energy, own.strain_uncertainty}, options,
                           {force_field_, ranks_, ledger_, monitor});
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
  const Ledger::Scope timing(ledger_, Phase::Lattice);
  PeriodicCell::Observation observation = cell_->observe(engine.sample());
  Conclusion conclusion;
  const Sighting &sighting = conclusion.sighting.emplace(observation.sighting);
  const bool is_perfect = sighting.defect.size() == 0 && !cell_->inserts_dislocation();
  if (is_perfect && !end.needs_model) return conclusion;

  const Engine::Response response = engine.respond();
  if (!std::isfinite(response.energy)) {
    throw Failure("The energy is not finite. Look for atoms that lie on top of each other.");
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
  if (sighting.frame.is_periodic_cell() && !cell_->inserts_dislocation()) {
    conclusion.cell_energy = excess / sighting.fit.crystal.length();
  }

  const Options options = cell_->options_for(sighting);
  const Workshop workshop{force_field_, ranks_, ledger_, monitor};
  if (is_perfect) {
    conclusion.solved = perfect_crystal(conclusion.host, options, workshop);
  } else {
    const Prior prior{conclusion.cell_energy.value_or(0.0), conclusion.host.strain_uncertainty};
    Seed seed = cell_->inserts_dislocation() ? relaxed_dislocation(conclusion.host.medium, workshop)
                                             : cell_->seed_of(std::move(observation));
    Grown grown = converge(conclusion.host.medium, std::move(seed), prior, options, workshop);
    if (!grown.best) fail_without_crystal(grown.growth);
    conclusion.growth = std::move(grown.growth);
    conclusion.solved = std::move(grown.best);
    conclusion.cell_lattice = cell_->lattice_of(sighting, conclusion.solved->result());
  }
  conclusion.standing = standing_of(*conclusion.solved, engine, response.energy);
  judge(conclusion, engine, monitor);
  return conclusion;
}

void Calculation::judge(Conclusion &conclusion, Engine &engine, GrowthMonitor &monitor) {
  const Relaxed &solved = conclusion.solved.value();
  Judged judged = judge_stability(
      solved, {solved.result().formation_energy, conclusion.host.strain_uncertainty}, options_,
      {force_field_, ranks_, ledger_, monitor});
  conclusion.verdict = judged.verdict;
  if (judged.escaped) adopt(conclusion, std::move(*judged.escaped), engine);
  conclusion.standing.unstable_modes = conclusion.verdict.unstable_modes;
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
  cell_.value().conclude(conclusion.sighting.value(), {conclusion.standing.updates, radius,
                                                       conclusion.result(), force_evaluations});
}

std::vector<Stage> Calculation::history() const {
  if (shell_) return shell_->progress().history;
  return cell_ ? cell_->progress().history : std::vector<Stage>();
}

Progress Calculation::save() const {
  Progress progress{options_, {}, {}, standing_};
  if (shell_) progress.shell = shell_->gathered_progress();
  if (cell_) progress.cell = cell_->progress();
  return progress;
}

bool Calculation::restore(Progress progress) {
  const std::optional<int> &order = options_.method.order;
  if (!options_.continues(progress.options)) return false;
  if (progress.shell && order && progress.shell->updates > *order) return false;
  if (progress.shell) shell_.emplace(context(), std::move(*progress.shell));
  if (progress.cell) cell_.emplace(options_, ranks_, std::move(*progress.cell));
  standing_ = std::move(progress.standing);
  return true;
}

}  // namespace multipole_bc
