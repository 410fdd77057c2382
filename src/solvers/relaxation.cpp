#include "solvers/relaxation.h"

#include <cmath>

#include "farfield/core_links.h"
#include "solvers/descent.h"
#include "support/failure.h"

namespace multipole_bc {
namespace {

// In bond lengths. A longer step could carry an atom over a barrier.
constexpr double longest_move = 0.08;
// Of a sum of energies, relative. Tables add to that of the arithmetic.
constexpr double energy_noise = 2e-11;
// Of the energy scale: the least drop, integrated from forces, that says anything about softness.
constexpr double least_telling_drop = 1e-13;

// A position holds, column by column, a row for each extra atom and then the displacements of the
// coupled sites. While the shell moves, the sources s on the free sites follow. Every step is
// G times some sources, so the displacements stay G * s, which makes the shell their far field.
class DefectLandscape : public Landscape {
 public:
  DefectLandscape(const Model &model, const Matrix3Xd &extras, const PointGroup &symmetry,
                  ForceSource &source, Monitor &monitor)
      : model_(model),
        coupled_(model.domain().coupled),
        free_(model.domain().free),
        source_(source),
        monitor_(monitor),
        links_(extras, free_),
        symmetriser_(symmetry, coupled_),
        moves_shell_(model.method().allows_one_solve()),
        extras_(extras.cols()),
        rows_(extras_ + coupled_.owned()),
        is_free_(VectorXd::Zero(rows_)) {
    is_free_.head(extras_).setOnes();
    free_.for_owned([&](const Site &site, Index, const Vector3d &) {
      is_free_[extras_ + coupled_.owned_number(site)] = 1.0;
    });
    for (const Site &site : model.defect().vacant) {
      if (const Index n = coupled_.owned_number(site); n >= 0) is_free_[extras_ + n] = 0.0;
    }
  }

  VectorXd position_of(State state) const {
    if (moves_shell_) fill_vacant_sites(model_.host(), model_.defect(), coupled_, state.u);
    const Matrix3Xd centres = coupled_.centre().replicate(1, extras_);
    state.extras -= centres;
    symmetriser_.apply(state.u);
    symmetriser_.apply(state.extras);
    state.extras += centres;
    if (!moves_shell_) return joined(state.u, state.extras, {});
    const Field sources = model_.host().force_constants.apply(coupled_, state.u, free_);
    Field u = model_.far_field().green(free_, sources, coupled_);
    Matrix3Xd moves = links_.interpolate(coupled_, u - state.u);
    symmetrise(u, moves);
    return joined(u, state.extras + moves, sources);
  }

  State state_at(const VectorXd &position) const {
    const Eigen::Map<const Field> rows(position.data(), rows_, 3);
    State state{rows.bottomRows(coupled_.owned()), rows.topRows(extras_).transpose(), {}};
    if (moves_shell_) {
      state.boundary.sources = position.tail(3 * free_.owned()).reshaped(free_.owned(), 3);
    }
    return state;
  }

  Forces take_last_forces() { return std::move(last_forces_); }
  double compliance() const {
    return descent_.compliance(least_telling_drop * model_.host().energy_scale());
  }

  Point evaluate(const VectorXd &position) override {
    State state = state_at(position);
    Forces forces = source_.forces_at(state);
    Point point{VectorXd::Zero(3 * rows_), forces.energy, energy_noise * std::abs(forces.energy)};
    Eigen::Map<Field> rows(point.force.data(), rows_, 3);
    const auto is_free_site = is_free_.tail(coupled_.owned());
    rows.bottomRows(coupled_.owned()) = is_free_site.asDiagonal() * forces.sites;
    // Every rank moves the extra atoms, and the first one counts them.
    if (model_.ranks().rank() == 0) rows.topRows(extras_) = forces.extras.transpose();
    if (moves_shell_) {
      // The energy includes the work of moving the shell, which is no part of the descent.
      if (last_u_.size() == state.u.size()) {
        const VectorXd work =
            (state.u - last_u_).cwiseProduct(forces.sites + last_forces_.sites).rowwise().sum();
        own_shell_work_ += 0.5 * (work.sum() - work.dot(is_free_site));
      }
      last_u_.swap(state.u);
      point.energy += model_.ranks().sum(own_shell_work_);
    }
    last_forces_ = std::move(forces);
    return point;
  }

  // G on the lattice. An extra atom moves with its surroundings, and against them as on a spring.
  VectorXd precondition(const VectorXd &force) override {
    const Eigen::Map<const Field> forces(force.data(), rows_, 3);
    Matrix3Xd extra_forces = forces.topRows(extras_).transpose();
    model_.ranks().sum_each(extra_forces);
    Field sources = free_.taken_from(coupled_, forces.bottomRows(coupled_.owned()));
    links_.spread(extra_forces, free_, sources);
    const Region &stepped = moves_shell_ ? coupled_ : free_;
    Field u = model_.far_field().green(free_, sources, stepped);
    if (!moves_shell_) u = coupled_.taken_from(free_, u);
    Matrix3Xd moves =
        links_.interpolate(coupled_, u) + extra_forces / model_.host().force_constants.stiffness();
    symmetrise(u, moves);
    if (moves_shell_) return joined(u, moves, sources);
    return joined(is_free_.tail(u.rows()).asDiagonal() * u, moves, {});
  }

  bool begin_step() override { return monitor_.begin_step(); }

  void end_step(double energy_drop, double force_squared) override {
    energy_ -= energy_drop;
    descent_.record(energy_, force_squared);
    monitor_.end_step(energy_drop, std::sqrt(force_squared));
  }

 private:
  // A supercell's images lack the symmetry, and the shell must stay the field of its sources.
  void symmetrise(Field &u, Matrix3Xd &moves) const {
    if (moves_shell_ && model_.far_field().image_density() > 0.0) return;
    symmetriser_.apply(u);
    symmetriser_.apply(moves);
  }

  VectorXd joined(const Field &u, const Matrix3Xd &extras, const Field &sources) const {
    VectorXd position(3 * rows_ + sources.size());
    Eigen::Map<Field> rows(position.data(), rows_, 3);
    rows.topRows(extras_) = extras.transpose();
    rows.bottomRows(u.rows()) = u;
    position.tail(sources.size()) = sources.reshaped();
    return position;
  }

  const Model &model_;
  const Region &coupled_, &free_;
  ForceSource &source_;
  Monitor &monitor_;
  ExtraAtomLinks links_;
  Symmetriser symmetriser_;
  bool moves_shell_;
  Index extras_, rows_;
  VectorXd is_free_;  // one for a row that a free atom holds, else zero
  Field last_u_;
  Forces last_forces_;
  double own_shell_work_ = 0.0, energy_ = 0.0;
  Descent descent_;
};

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
  const SearchOutcome outcome = minimize_quasi_newton(
      landscape, course, limits, longest_move * model.crystal().bond_length(), model.ranks());
  State state = landscape.state_at(course.position);
  if (outcome.has_converged()) course.history.clear();
  state.boundary = model.method().allows_one_solve()
                       ? model.far_field().boundary_of(std::move(state.boundary.sources))
                       : std::move(boundary);
  return {std::move(state), landscape.take_last_forces(), outcome, landscape.compliance(),
          std::move(course)};
}

}  // namespace multipole_bc
