#include "solvers/relaxation.h"

#include <cmath>

#include "farfield/core_links.h"
#include "solvers/descent.h"

namespace multipole_bc {
namespace {

// A position holds the displacements, column by column: a row for each extra atom, then the sites
// of the shell ball. While the shell moves, the sources s on the free sites follow. Every step is
// G times some sources, so the displacements stay G * s, which makes the shell their far field.
class DefectLandscape : public Landscape {
 public:
  DefectLandscape(Calculation &calculation, Simulation &simulation)
      : simulation_(simulation),
        domain_(calculation.domain()),
        predictor_(calculation.predictor()),
        defect_(calculation.progress()->defect),
        links_(defect_, domain_.free),
        moves_shell_(calculation.options().allows_one_solve()),
        extras_(static_cast<Index>(defect_.extras.size())),
        rows_(extras_ + domain_.coupled.owned()),
        is_free_(VectorXd::Zero(rows_)) {
    const Sample sample = simulation.sample();
    route().add_to(is_free_.data(),
                   [&](Index n) { return sample.records[n].is_clamped ? 0.0 : 1.0; });
  }

  VectorXd start() {
    const Sample sample = simulation_.sample();
    VectorXd position = VectorXd::Zero(size());
    displacements(position) = collect([&](Index n) { return sample.displacement(n); });
    if (!moves_shell_) return position;
    const Region &shell = domain_.coupled;
    Field u = displacements(position).bottomRows(shell.owned());
    fill_vacant_sites(domain_, defect_, shell, u);
    const Field sources = domain_.host.force_constants.apply(shell, u, domain_.free);
    const Field change = predictor_.green(domain_.free, sources, shell) - u;
    displacements(position).bottomRows(shell.owned()) = u + change;
    displacements(position).topRows(extras_) += links_.interpolate(shell, change).transpose();
    position.tail(sources.size()) = sources.reshaped();
    return position;
  }

  Boundary boundary_at(const VectorXd &position) const {
    const Index sites = domain_.free.owned();
    return predictor_.boundary_of(position.tail(3 * sites).reshaped(sites, 3));
  }
  bool moves_shell() const { return moves_shell_; }
  double compliance() const { return descent_.compliance(1e-13 * domain_.host.energy_scale()); }

  Point evaluate(const VectorXd &position) override {
    place(position);
    const double energy = simulation_.compute_forces();
    const Sample sample = simulation_.sample();
    Field forces = collect([&](Index n) { return sample.force(n); });
    Point point{(is_free_.asDiagonal() * forces).reshaped(), energy, 2e-11 * std::abs(energy)};
    if (!moves_shell_) return point;
    // The sample's energy includes the work of moving its shell, which is no part of the descent.
    Field moved = collect([&](Index n) { return sample.displacement(n); });
    if (last_forces_.size() == forces.size()) {
      const VectorXd work =
          (moved - last_moved_).cwiseProduct(forces + last_forces_).rowwise().sum();
      own_shell_work_ += 0.5 * (work.sum() - work.dot(is_free_));
    }
    last_moved_.swap(moved);
    last_forces_.swap(forces);
    point.energy += domain_.ranks().sum(own_shell_work_);
    return point;
  }

  // G on the lattice. An extra atom moves with its surroundings, and against them as on a spring.
  VectorXd precondition(const VectorXd &force) override {
    const Region &shell = domain_.coupled;
    const Eigen::Map<const Field> forces(force.data(), rows_, 3);
    Matrix3Xd extra_forces = forces.topRows(extras_).transpose();
    domain_.ranks().sum_each(extra_forces);
    Field sources = domain_.free.taken_from(shell, forces.bottomRows(shell.owned()));
    links_.spread(extra_forces, domain_.free, sources);
    const Field u = predictor_.green(domain_.free, sources, shell);
    VectorXd step(size());
    displacements(step).bottomRows(shell.owned()) = u;
    displacements(step).topRows(extras_) =
        (links_.interpolate(shell, u) + extra_forces / domain_.host.force_constants.stiffness())
            .transpose();
    if (moves_shell_) {
      step.tail(sources.size()) = sources.reshaped();
    } else {
      displacements(step) = is_free_.asDiagonal() * displacements(step);
    }
    return step;
  }

  bool begin_step() override { return simulation_.begin_step(); }

  void end_step(double energy_drop, double force_squared) override {
    energy_ -= energy_drop;
    descent_.record(energy_, force_squared);
    simulation_.end_step(energy_drop);
  }

 private:
  Index size() const { return 3 * rows_ + (moves_shell_ ? 3 * domain_.free.owned() : 0); }
  Eigen::Map<Field> displacements(VectorXd &position) const { return {position.data(), rows_, 3}; }

  const Route &route() {
    if (!route_ || arrangement_ != simulation_.arrangement()) {
      route_ = simulation_.sample().route(domain_, extras_);
      arrangement_ = simulation_.arrangement();
    }
    return *route_;
  }

  template <class VectorOf>
  Field collect(VectorOf vector_of) {
    const std::vector<Triple> values =
        route().template deliver<Triple>([&](Index n) { return as_triple(vector_of(n)); });
    const std::vector<std::int64_t> &rows = route().entries();
    Field field = Field::Zero(rows_, 3);
    for (std::size_t n = 0; n < values.size(); ++n) field.row(rows[n]) = as_vector(values[n]);
    return field;
  }

  void place(const VectorXd &position) {
    const Sample sample = simulation_.sample();
    const Eigen::Map<const Field> u(position.data(), rows_, 3);
    std::vector<Triple> values;
    values.reserve(route().entries().size());
    for (const Index row : route().entries()) values.push_back(as_triple(u.row(row)));
    route().answer(std::move(values), [&](Index n, const Triple &displacement) {
      if (sample.records[n].is_clamped && !moves_shell_) return;
      sample.atoms.position(n) += sample.move_to(n, as_vector(displacement));
    });
  }

  Simulation &simulation_;
  const Domain &domain_;
  Predictor &predictor_;
  Defect defect_;
  ExtraAtomLinks links_;
  bool moves_shell_;
  Index extras_, rows_;
  VectorXd is_free_;  // one for a row that a free atom holds, else zero
  std::optional<Route> route_;
  std::int64_t arrangement_ = 0;
  Field last_moved_, last_forces_;
  double own_shell_work_ = 0.0, energy_ = 0.0;
  Descent descent_;
};

}  // namespace

SearchOutcome minimize_preconditioned(Calculation &calculation, Simulation &simulation,
                                      const SearchLimits &limits, Ledger &ledger) {
  const Ledger::Scope timing(ledger, Phase::Solver);
  const Domain &domain = calculation.domain();
  DefectLandscape landscape(calculation, simulation);
  VectorXd position = landscape.start();
  if (landscape.moves_shell()) calculation.follow([&] { return landscape.boundary_at(position); });
  const SearchOutcome outcome = minimize_quasi_newton(
      landscape, position, limits, 0.08 * domain.host.crystal.bond_length(), domain.ranks());
  calculation.follow(nullptr);
  calculation.note_compliance(landscape.compliance());
  if (landscape.moves_shell()) {
    calculation.adopt(simulation.sample(), landscape.boundary_at(position),
                      std::max(outcome.steps, 1), outcome.has_converged());
  }
  return outcome;
}

}  // namespace multipole_bc
