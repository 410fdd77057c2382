#include "solvers/relaxation.h"

#include "solvers/climb.h"
#include "solvers/descent.h"
#include "support/failure.h"

namespace multipole_bc {
namespace {

// Of the energy scale: the least drop, integrated from forces, that says anything about softness.
constexpr double least_telling_drop = 1e-13;
// Of the longest move. A start is near its saddle already.
constexpr double first_climb = 0.2;

class RecordedDescent : public LandscapeView {
 public:
  using LandscapeView::LandscapeView;

  void end_step(double energy_drop, double force_squared) override {
    energy_ -= energy_drop;
    descent_.record(energy_, force_squared);
    LandscapeView::end_step(energy_drop, force_squared);
  }
  const Descent &descent() const { return descent_; }

 private:
  double energy_ = 0.0;
  Descent descent_;
};

// `boundary` is that of the start.
State final_state(const DefectLandscape &landscape, const VectorXd &position, Boundary boundary) {
  const Model &model = landscape.model();
  State state = landscape.state_at(position);
  state.boundary = model.method().allows_one_solve()
                       ? model.far_field().boundary_of(std::move(state.boundary.sources))
                       : std::move(boundary);
  return state;
}

Solution descend_in(DefectLandscape &landscape, Course course, Boundary boundary,
                    const SearchLimits &limits) {
  const Model &model = landscape.model();
  RecordedDescent recorded(landscape);
  const SearchOutcome outcome = minimize_quasi_newton(
      recorded, course, limits, strides_in(model.host()).longest_move(), model.ranks());
  if (outcome.has_converged()) course.history.clear();
  return {final_state(landscape, course.position, std::move(boundary)),
          landscape.take_last_forces(), outcome,
          recorded.descent().compliance(least_telling_drop * model.host().energy_scale()),
          std::move(course)};
}

}  // namespace

Solution descend(const Model &model, State start, const PointGroup &symmetry,
                 const SearchLimits &limits, ForceSource &source, Monitor &monitor, Course course) {
  expect(start.u.rows() == model.domain().coupled.owned() &&
             start.extras.cols() == static_cast<Index>(model.defect().extras.size()),
         "a start belongs to its model");
  const Ledger::Scope timing(model.ledger(), Phase::Solver);
  DefectLandscape landscape(model, start.extras, symmetry, source, monitor);
  Boundary boundary = std::move(start.boundary);
  const bool is_continued = model.ranks().any(course.position.size() > 0);
  if (!is_continued) course.position = landscape.position_of(std::move(start));
  return descend_in(landscape, std::move(course), std::move(boundary), limits);
}

Solution ascend(const Model &model, State start, const PointGroup &symmetry,
                const AtomVectors &uphill, const SearchLimits &limits, ForceSource &source,
                Monitor &monitor) {
  const Ledger::Scope timing(model.ledger(), Phase::Solver);
  DefectLandscape landscape(model, start.extras, symmetry, source, monitor);
  const Terrain terrain = landscape.terrain();
  Boundary boundary = std::move(start.boundary);
  VectorXd position = landscape.position_of(std::move(start));
  const VectorXd force = landscape.force_from(uphill, position);
  // Among the states of its own symmetry, a saddle whose mode breaks that is a minimum.
  if (terrain.norm(landscape.symmetric_part(force)) <= 0.5 * terrain.norm(force)) {
    return descend_in(landscape, {std::move(position), {}}, std::move(boundary), limits);
  }
  const Ascent ascent = climb_to_saddle(terrain, position, force, limits,
                                        first_climb * terrain.strides.longest_move());
  return {final_state(landscape, position, std::move(boundary)),
          landscape.take_last_forces(),
          ascent.outcome,
          ascent.compliance,
          {}};
}

}  // namespace multipole_bc
