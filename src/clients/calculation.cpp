#include "clients/calculation.h"

#include <cmath>
#include <limits>
#include <utility>

#include "farfield/core_links.h"
#include "model/assessment.h"
#include "support/failure.h"

namespace multipole_bc {
namespace {

// A further update would change the energy by the square of this share of the clamping error.
constexpr double settled_change = 1e-4;

Field gathered_on_first_rank(const Field &field, const Communicator &ranks) {
  Counts counts(ranks.size(), 0);
  counts[0] = field.rows();
  Field whole;
  for (int c = 0; c < 3; ++c) {
    const std::vector<double> column =
        ranks.exchange(std::vector<double>(field.col(c).begin(), field.col(c).end()), counts);
    whole.resize(static_cast<Index>(column.size()), 3);
    std::copy(column.begin(), column.end(), whole.col(c).begin());
  }
  return whole;
}

}  // namespace

Calculation::Model::Model(const Host &host, const Progress &progress, const Communicator &ranks,
                          ForceField &force_field, Ledger &ledger)
    : domain(host, progress.region, ranks),
      predictor(domain, progress.options.predictor, progress.options.terms, ledger),
      crystal(domain, force_field),
      shell_field(domain.coupled.zeros()) {}

Calculation::Calculation(Options options, const Communicator &ranks, ForceField &force_field,
                         Ledger &ledger)
    : options_(std::move(options)), ranks_(ranks), force_field_(force_field), ledger_(ledger) {}

Calculation::Preparation Calculation::prepare(const Sample &sample,
                                              const std::optional<Matrix3d> &declared_cell,
                                              bool may_update) {
  const Ledger::Scope timing(ledger_, Phase::Lattice);
  Preparation preparation;
  moving_boundary_ = nullptr;
  is_boundary_converged_ = false;
  if (progress_) preparation.reason = resume(sample);
  preparation.is_new = !progress_ || !preparation.reason.empty();
  if (!progress_) start_from_atoms(sample, declared_cell, preparation);

  const Ledger::Scope far_field(ledger_, Phase::FarField);
  if (may_update && progress_->is_minimized && remaining() > 0) {
    apply(progress_->proposed, progress_->updates + 1);
  }
  place_clamped_atoms(sample);
  return preparation;
}

// Returns why the sequence starts over, if it does. No progress is left if the host has changed.
std::string Calculation::resume(const Sample &sample) {
  const Survey survey = progress_->survey;
  const auto forget = [&](const char *reason) {
    progress_.reset();
    model_.reset();
    return reason;
  };
  if (!sample.box.repeats_like(survey.frame.box)) return forget("the periodic box has changed");
  std::optional<Census> census;
  try {
    census.emplace(sample.atoms, survey.frame, survey.crystal, ranks_);
  } catch (const Failure &) {
    return forget("the atoms have left their lattice");
  }
  census->centre_on(progress_->region.centre);

  const Ledger::Scope probing(ledger_, Phase::Probing);
  const Host host = probe_host(survey.crystal, force_field_, ranks_);
  if (std::abs(host.energy_per_atom() - survey.energy_per_atom) > 1e-12 * host.energy_scale() ||
      std::abs(host.force_constants.stiffness() / survey.stiffness - 1.0) > 1e-7 ||
      (model_ && host.cutoff != model_->domain.host.cutoff)) {
    return forget("the potential has changed");
  }
  if (!model_) {
    model_ = std::make_unique<Model>(host, *progress_, ranks_, force_field_, ledger_);
    const Region &free = domain().free;
    for (Field *sources : {&progress_->applied.sources, &progress_->proposed.sources}) {
      if (sources->rows() == 0) continue;
      *sources = Field(sources->middleRows(free.first_owned(), free.owned()));
    }
    model_->shell_field = predictor().field(progress_->applied, domain().coupled);
  }

  const Ledger::Scope lattice(ledger_, Phase::Lattice);
  sample.label(*census, domain());
  pin_shell(sample);
  double strayed = 0.0;
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const AtomRecord &record = sample.records[n];
    if (!record.is_clamped || record.slot < 0) continue;
    strayed = std::max(strayed, sample.move_to(n, as_vector(record.pinned)).norm());
  }
  if (ranks_.max(strayed) > 1e-6 * survey.crystal.bond_length()) {
    return forget("the clamped atoms have been moved");
  }
  if (census->defect().resembles(progress_->defect, survey.crystal) &&
      census->clearance(progress_->region.centre) > domain().coupled.radius()) {
    progress_->defect = census->defect();
    return {};
  }
  start(sample, survey, host);
  return "the defect or the sample has changed";
}

void Calculation::start_from_atoms(const Sample &sample,
                                   const std::optional<Matrix3d> &declared_cell,
                                   Preparation &preparation) {
  const Frame frame = Frame::around(sample.atoms, sample.box, ranks_);
  const Matrix3Xd positions = frame.unwrapped(sample.atoms);
  check_sample_size(positions, frame, force_field_.cutoff(), options_.radius, ranks_);
  const LatticeFit fit = fit_lattice(positions, sample.atoms.types, ranks_);
  const Ledger::Scope probing(ledger_, Phase::Probing);
  const FoundHost found = find_host(fit, frame, declared_cell, force_field_, ranks_);
  const Host &host = found.host;
  preparation.warnings = found.warnings;
  start(sample,
        {frame, fit.middle, host.crystal, found.source, found.strain_uncertainty,
         host.energy_per_atom(), host.force_constants.stiffness()},
        host);
}

void Calculation::start(const Sample &sample, const Survey &survey, const Host &host) {
  const Ledger::Scope timing(ledger_, Phase::Lattice);
  progress_.reset();
  model_.reset();
  Census census(sample.atoms, survey.frame, host.crystal, ranks_);
  Progress progress;
  progress.options = options_;
  progress.survey = survey;
  progress.region = choose_free_region(census, host.crystal, survey.frame, survey.middle,
                                       host.cutoff, options_.centre, options_.radius);
  progress.defect = census.defect();
  model_ = std::make_unique<Model>(host, progress, ranks_, force_field_, ledger_);
  progress_ = std::move(progress);
  sample.label(census, domain());
}

void Calculation::apply(Boundary boundary, int updates) {
  model_->shell_field = predictor().field(boundary, domain().coupled);
  progress_->applied = std::move(boundary);
  progress_->proposed = {};
  progress_->updates = updates;
  progress_->is_minimized = false;
}

void Calculation::adopt(const Sample &sample, Boundary boundary, int steps, bool is_converged) {
  const Ledger::Scope timing(ledger_, Phase::FarField);
  apply(std::move(boundary), progress_->updates + steps);
  is_boundary_converged_ = is_converged;
  place_clamped_atoms(sample);
}

void Calculation::pin_shell(const Sample &sample) const {
  const Route route = sample.route(domain(), 0);
  for (int c = 0; c < 3; ++c) {
    route.read_from(model_->shell_field.col(c).data(),
                    [&](Index n, double value) { sample.records[n].pinned[c] = value; });
  }
}

void Calculation::place_clamped_atoms(const Sample &sample) {
  pin_shell(sample);
  const Crystal &crystal = domain().host.crystal;
  std::vector<std::vector<Vector3d>> points(crystal.sublattices());
  std::vector<std::vector<Index>> atoms_at(points.size());
  bool has_points = false;
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const AtomRecord &record = sample.records[n];
    const Vector3d x = as_vector(record.site) - domain().coupled.centre();
    if (!record.is_clamped) sample.records[n].pinned = {};
    const bool needs_expansion =
        record.is_clamped ? record.slot < 0
                          : options_.reports_corrector && x.norm() > 1.9 * crystal.bond_length();
    if (!needs_expansion) continue;
    has_points = true;
    points[record.basis].push_back(x);
    atoms_at[record.basis].push_back(n);
  }
  if (ranks_.any(has_points) && !progress_->applied.is_zero()) {
    const HarmonicSeries expansion = predictor().expansion(progress_->applied);
    for (std::size_t a = 0; a < points.size(); ++a) {
      const MatrixXd u = expansion.evaluate(points[a], 3 * static_cast<Index>(a), 3);
      for (Index n = 0; n < u.rows(); ++n) {
        sample.records[atoms_at[a][n]].pinned = as_triple(u.row(n));
      }
    }
  }
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (!sample.records[n].is_clamped) continue;
    // Round-off is no reason to move an atom, least of all across a periodic boundary.
    const Vector3d move = sample.move_to(n, as_vector(sample.records[n].pinned));
    if (move.norm() > 1e-11 * crystal.bond_length()) sample.atoms.position(n) += move;
  }
}

void Calculation::note_compliance(double compliance) {
  progress_->compliance = std::max(progress_->compliance, compliance);
}

void Calculation::evaluate(const Sample &sample) {
  const Ledger::Scope timing(ledger_, Phase::FarField);
  progress_->result.reset();
  if (moving_boundary_) apply(moving_boundary_(), progress_->updates);
  const Region &free = domain().free;
  const Crystal &crystal = domain().host.crystal;
  // Atoms may have changed sites since they were labelled.
  Census census(sample.atoms, progress_->survey.frame, crystal, ranks_);
  census.centre_on(free.centre());
  std::vector<Route::Address> addresses(sample.atoms.count);
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (sample.records[n].is_clamped) continue;
    const Index number = census.extra_number(n) < 0 ? free.number(census.site(n)) : -1;
    if (number >= 0) addresses[n] = free.address(number);
  }
  const Route route(ranks_, addresses);
  const std::vector<Triple> displacements = route.deliver<Triple>([&](Index n) {
    return as_triple(
        sample.images.shortest(sample.atoms.position(n) - crystal.position(census.site(n))));
  });
  Field free_u = free.zeros();
  for (std::size_t n = 0; n < displacements.size(); ++n) {
    free_u.row(route.entries()[n]) = as_vector(displacements[n]);
  }

  const Region &outermost = predictor().outermost();
  Field u = predictor().field(progress_->applied, outermost);
  outermost.overwrite(u, domain().coupled, model_->shell_field);
  outermost.overwrite(u, free, free_u);
  fill_vacant_sites(domain(), census.defect(), outermost, u);
  const CrystalState state = model_->crystal.evaluate(census.defect(), u, predictor());
  Assessment assessment = assess(state, census.defect(), *progress_, domain(), predictor());
  progress_->result = assessment.result;
  last_proposal_ = std::move(assessment.proposed);
  last_defect_ = census.defect();

  const Field forces = free.taken_from(domain().sources, state.forces);
  expected_forces_.setConstant(3, sample.atoms.count, std::numeric_limits<double>::quiet_NaN());
  for (int c = 0; c < 3; ++c) {
    route.read_from(forces.col(c).data(),
                    [&](Index n, double value) { expected_forces_(c, n) = value; });
  }
}

void Calculation::confirm(const Sample &sample, double sample_energy) {
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // force, and its difference from the expected
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (sample.records[n].is_clamped) continue;
    largest[0] = std::max(largest[0], sample.force(n).cwiseAbs().maxCoeff());
    if (std::isnan(expected_forces_(0, n))) continue;
    largest[1] = std::max(largest[1], (sample.force(n) - expected_forces_.col(n)).norm());
  }
  expected_forces_.resize(3, 0);
  ranks_.max_each(largest);
  const Host &host = domain().host;
  Result result = *std::exchange(progress_->result, std::nullopt);
  if (!std::isfinite(result.formation_energy + sample_energy)) {
    throw Failure("The energy is not finite. Look for atoms that lie on top of each other.");
  }
  if (largest[1] > 1e-5 * host.energy_scale() / host.crystal.bond_length() + 1e-6 * largest[0]) {
    throw Failure(text(
        "The forces on the free atoms differ by %.3g from those in the infinite crystal, so there "
        "is no result. Remove any fix that moves clamped atoms, keep the defect well inside the "
        "radius, and use a pair style that depends only on the types and places of nearby atoms.",
        largest[1]));
  }
  const double atoms = ranks_.sum(static_cast<double>(sample.atoms.count));
  result.max_force = largest[0];
  result.correction = result.formation_energy - (sample_energy - atoms * host.energy_per_atom());
  progress_->result = result;
}

// After the last update, a defect may still be turned, replaced, or relaxed much further.
bool Calculation::is_repeat_with_other_dipole() const {
  const std::vector<Stage> &history = progress_->history;
  const int order = options_.order.value_or(0);
  if (order == 0 || history.empty() || history.back().order < order) return false;
  const Matrix3d &dipole = progress_->result->multipoles.dipole;
  return (dipole - history.back().result.multipoles.dipole).norm() >
         3e-3 * dipole.norm() + 1e-6 * domain().host.energy_scale();
}

void Calculation::conclude(double force_evaluations) {
  const Ledger::Scope timing(ledger_, Phase::FarField);
  Progress &progress = *progress_;
  has_outgrown_boundary_ = is_repeat_with_other_dipole();
  if (has_outgrown_boundary_) progress.updates = 0;
  progress.history.push_back({progress.updates, *progress.result, force_evaluations});
  progress.defect = last_defect_;
  progress.proposed = last_proposal_;
  progress.is_minimized = true;
  progress.proposed_change = 0.0;
  if (is_boundary_converged_) return;

  const Region &shell = domain().coupled;
  const Field next = predictor().field(progress.proposed, shell);
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // change and displacement
  shell.for_owned([&](const Site &site, Index n, const Vector3d &) {
    if (domain().free.number(site) >= 0) return;
    largest = largest.cwiseMax(
        Eigen::Vector2d((next.row(n) - model_->shell_field.row(n)).norm(), next.row(n).norm()));
  });
  ranks_.max_each(largest);
  progress.proposed_change =
      largest[0] / std::max(largest[1], 1e-6 * domain().host.crystal.bond_length());
}

int Calculation::remaining() const {
  const int updates = progress_ ? progress_->updates : 0;
  const bool is_minimized = progress_ && progress_->is_minimized;
  if (options_.order) return std::max(0, *options_.order - updates) + (is_minimized ? 0 : 1);
  return is_minimized && progress_->proposed_change <= settled_change ? 0 : 1;
}

bool Calculation::fails_to_settle() const {
  return !options_.order && progress_ && remaining() > 0 &&
         progress_->history.size() > max_auto_updates;
}

std::vector<double> Calculation::save() const {
  if (!progress_) return {};
  Progress whole = *progress_;
  if (moving_boundary_) whole.applied = moving_boundary_();
  if (model_) {
    whole.applied.sources = gathered_on_first_rank(whole.applied.sources, ranks_);
    whole.proposed.sources = gathered_on_first_rank(whole.proposed.sources, ranks_);
  }
  return ranks_.rank() == 0 ? encode(std::move(whole)) : std::vector<double>();
}

bool Calculation::restore(const std::vector<double> &numbers) {
  Progress progress = decode(numbers);
  if (!options_.continues(progress.options)) return false;
  if (options_.order && progress.updates > *options_.order) return false;
  progress.options = options_;
  progress_ = std::move(progress);
  model_.reset();
  return true;
}

}  // namespace multipole_bc
