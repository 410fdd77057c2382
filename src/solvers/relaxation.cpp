#include "solvers/relaxation.h"

#include <utility>

#include "model/boundary.h"
#include "model/correctors.h"
#include "solvers/climb.h"
#include "solvers/descent.h"
#include "solvers/stationary.h"
#include "support/expect.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// A drop in energy below this share of the energy scale says nothing about a soft direction, even
// though it is integrated from the forces.
constexpr double least_telling_drop = 1e-13;
// A climb's first move is this share of the longest, because its start is already near the saddle.
constexpr double first_climb = 0.2;
// A mode breaks the symmetry if at most this share of it is symmetric.
constexpr double most_symmetric_share = 0.5;
// The correctors are first computed when the force has fallen to this share of the force scale. The
// dipole is then nearly final, and the remaining steps take the correctors in on the way.
constexpr double nearly_solved = 1e-5;
// An update of the correctors is repeated if it has moved the shell by more than this share of its
// displacements. The next change is smaller than the last by about the same share.
constexpr double large_change = 0.05;

// Passes a minimisation through to the landscape, and records its Descent.
class RecordedDescent : public LandscapeView {
 public:
  explicit RecordedDescent(DefectLandscape &landscape)
      : LandscapeView(landscape), landscape_(landscape) {}

  Point evaluate_along(const VectorXd &position, const VectorXd &step, double length) override {
    return landscape_.evaluate_along(position, step, length);
  }
  bool begin_step() override {
    if (!landscape_.begin_step()) return false;
    landscape_.take_last_forces();  // Keeping them would raise the peak of the memory.
    return true;
  }
  void end_step(double energy_drop, double force_squared) override {
    energy_ -= energy_drop;
    descent_.record(energy_, force_squared);
    LandscapeView::end_step(energy_drop, force_squared);
  }
  const Descent &descent() const { return descent_; }

 private:
  DefectLandscape &landscape_;
  double energy_ = 0.0;
  Descent descent_;
};

// `boundary` is the boundary of the start, which stays unless the shell moves.
State final_state(const DefectLandscape &landscape, const VectorXd &position, Boundary boundary) {
  const Model &model = landscape.model();
  State state = landscape.state_at(position);
  state.boundary = model.method().allows_one_solve() ? model.with_moments(std::move(state.boundary))
                                                     : std::move(boundary);
  return state;
}

// Gives the far field its nonlinear correctors, if it needs them.
class CorrectorUpdates {
 public:
  CorrectorUpdates(DefectLandscape &landscape, ModelForces &source, double force_tolerance)
      : landscape_(landscape), source_(source), force_tolerance_(force_tolerance) {}

  // The last evaluation must have been at `position`.
  Change operator()(VectorXd &position) {
    const Model &model = landscape_.model();
    if (!landscape_.has_correctors() &&
        !model.kind().needs_correctors(model, landscape_.sources_at(position), force_tolerance_)) {
      return Change::None;
    }
    State state = landscape_.state_at(position);
    state.boundary = model.with_moments(std::move(state.boundary));
    std::optional<Field> outer = outer_sources_at(model, state, source_.lend_force_field());
    if (!outer) return Change::None;
    // A tethered defect moves a little further with each update, until that gains nothing.
    const std::optional<double> energy = landscape_.set_correctors(std::move(*outer), position);
    const bool is_large =
        energy ? *energy > model.host().noticeable_energy()
               : shell_change(model, state.u, landscape_.state_at(position).u) > large_change;
    const int most_updates = model.kind().rules().most_corrector_updates;
    return is_large && ++count_ < most_updates ? Change::Large : Change::Last;
  }

 private:
  DefectLandscape &landscape_;
  ModelForces &source_;
  double force_tolerance_;
  int count_ = 0;
};

// A solve renews the correctors only if its shell moves. Otherwise the update is empty.
LandscapeUpdate corrector_updates(DefectLandscape &landscape, ModelForces &source,
                                  double force_tolerance) {
  const Model &model = landscape.model();
  if (!model.method().allows_one_solve()) return {};
  return {nearly_solved * model.host().force_scale(),
          CorrectorUpdates(landscape, source, force_tolerance)};
}

// `boundary` is the boundary of the start, which stays unless the shell moves.
SolverEnd descend_in(DefectLandscape &landscape, ModelForces &source, SearchState search_state,
                     Boundary boundary, SearchLimits limits) {
  const Model &model = landscape.model();
  const Host &host = model.host();
  RecordedDescent recorded(landscape);
  landscape.start_at(search_state.position);
  limits.update = corrector_updates(landscape, source, limits.force_tolerance);
  const SearchOutcome outcome =
      minimize_quasi_newton(recorded, search_state, limits, landscape.scales().longest_move());
  if (outcome.has_converged()) search_state.history.clear();
  return {final_state(landscape, search_state.position, std::move(boundary)),
          landscape.take_last_forces(), outcome,
          recorded.descent().compliance(least_telling_drop * host.energy_scale()),
          std::move(search_state)};
}

}  // namespace

SolverEnd descend(const Model &model, State start, const PointGroup &symmetry,
                  const SearchLimits &limits, ModelForces &source, Monitor &monitor,
                  SearchState search_state) {
  expect(start.u.rows() == model.domain().coupled.owned() &&
             start.extras.cols() == static_cast<Index>(model.defect().extras.size()),
         "a start belongs to its model");
  const Timers::Scope timing(model.timers(), Phase::Solver);
  DefectLandscape landscape(model, start.extras, symmetry, source, monitor, start.boundary.outer);
  Boundary boundary = std::move(start.boundary);
  const bool is_continued = model.ranks().any(search_state.position.size() > 0);
  if (!is_continued) search_state.position = landscape.position_of(std::move(start));
  return descend_in(landscape, source, std::move(search_state), std::move(boundary), limits);
}

SolverEnd ascend(const Model &model, State start, const PointGroup &symmetry,
                 const AtomVectors &uphill, const SearchLimits &limits, ModelForces &source,
                 Monitor &monitor) {
  const Timers::Scope timing(model.timers(), Phase::Solver);
  DefectLandscape landscape(model, start.extras, symmetry, source, monitor);
  Boundary boundary = std::move(start.boundary);
  VectorXd position = landscape.position_of(std::move(start));
  const VectorXd force = landscape.force_from(uphill, position);
  // If a saddle's unstable mode breaks its symmetry, it is a minimum among the symmetric states.
  if (landscape.norm(landscape.symmetric_part(force)) <=
      most_symmetric_share * landscape.norm(force)) {
    return descend_in(landscape, source, {std::move(position), {}}, std::move(boundary), limits);
  }
  const double first_move = first_climb * landscape.scales().longest_move();
  ClimbResult ascent = climb_to_saddle(landscape, position, force, limits, first_move);
  const LandscapeUpdate update = corrector_updates(landscape, source, limits.force_tolerance);
  for (Change change = Change::Large; change == Change::Large && ascent.outcome.has_converged();) {
    change = update.apply ? update.apply(position) : Change::None;
    if (change == Change::None) break;
    const ClimbResult first = std::exchange(
        ascent, climb_to_saddle(landscape, position, ascent.mode.force, limits, first_move));
    ascent.outcome.steps += first.outcome.steps;
    ascent.compliance = std::max(ascent.compliance, first.compliance);
  }
  return {final_state(landscape, position, std::move(boundary)),
          landscape.take_last_forces(),
          ascent.outcome,
          ascent.compliance,
          {}};
}

SolverEnd settle(const Model &model, State start, const PointGroup &symmetry, SearchLimits limits,
                 ModelForces &source, Monitor &monitor) {
  const Timers::Scope timing(model.timers(), Phase::Solver);
  DefectLandscape landscape(model, start.extras, symmetry, source, monitor);
  Boundary boundary = std::move(start.boundary);
  VectorXd position = landscape.position_of(std::move(start));
  limits.update = corrector_updates(landscape, source, limits.force_tolerance);
  const SearchOutcome outcome = find_stationary_point(landscape, position, limits);
  return {final_state(landscape, position, std::move(boundary)),
          landscape.take_last_forces(),
          outcome,
          0.0,
          {}};
}

}  // namespace multipole_bc
