#include "solvers/defect_landscape.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// A sum of energies has about this relative noise. The value was chosen by trial, above the
// round-off of the arithmetic, since tabulated potentials add to that.
constexpr double energy_noise = 2e-11;
// A smooth potential is harmonic over this many bond lengths, and the change of its forces is still
// far above round-off.
constexpr double smooth_difference = 1e-6;
// A pair that crosses a step in a density makes forces jump. The difference is then so long that
// such a jump is this share of the change in a force, but at most this many bond lengths.
constexpr double harmless_jump = 1e-4;
constexpr double longest_difference = 1e-3;

}  // namespace

LengthScales length_scales_of(const Host &host) {
  const double bond = host.crystal.bond_length();
  double coarse = host.roughness.step;
  for (const Step &step : host.roughness.steps.list) {
    const double needed = step.stray_force / (harmless_jump * host.force_scale());
    if (step.gap() > Step::near_gap || needed < smooth_difference) continue;
    coarse = std::max(coarse, std::min(needed, longest_difference));
  }
  return {bond, bond * (coarse > 0.0 ? coarse : smooth_difference), coarse > 0.0};
}

DefectLandscape::DefectLandscape(const Model &model, const Matrix3Xd &extras,
                                 const PointGroup &symmetry, ModelForces &source, Monitor &monitor,
                                 std::optional<Field> outer)
    : Landscape(length_scales_of(model.host()), model.ranks()),
      model_(model),
      coupled_(model.domain().coupled),
      free_(model.domain().free),
      source_(source),
      monitor_(monitor),
      links_(extras, free_),
      symmetriser_(symmetry, coupled_),
      moves_shell_(model.method().allows_one_solve()),
      extras_(extras.cols()),
      outer_(std::move(outer)),
      tether_(moves_shell_ ? model.kind().tether(model) : nullptr) {
  const Occupation occupation(model.defect(), coupled_);
  coupled_.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const Index free_row = free_.owned_number(site);
    if (free_row < 0 || occupation.type(site, coupled_.first_owned() + n) == Occupation::no_atom) {
      other_rows_.push_back(static_cast<std::int32_t>(n));
      return;
    }
    atom_rows_.push_back(static_cast<std::int32_t>(n));
    free_rows_.push_back(static_cast<std::int32_t>(free_row));
  });
}

VectorXd DefectLandscape::position_of(State state) const {
  if (moves_shell_) fill_vacant_sites(model_.host(), model_.defect(), coupled_, state.u);
  const Matrix3Xd centres = coupled_.centre().replicate(1, extras_);
  state.extras -= centres;
  symmetriser_.apply(state.u);
  symmetriser_.apply(state.extras);
  state.extras += centres;
  if (!moves_shell_) return position_from(state.u, state.extras, {});
  const Field sources = model_.host().force_constants.apply(coupled_, state.u, free_);
  Field u = model_.far_field().green(free_, sources, coupled_);
  if (outer_) u += model_.far_field().green(model_.domain().sources, *outer_, coupled_);
  Matrix3Xd moves = links_.interpolate(coupled_, u - state.u);
  symmetrise(u, moves);
  return position_from(u, state.extras + moves, sources);
}

VectorXd DefectLandscape::position_as_it_is(const State &state) const {
  return position_from(state.u, state.extras, moves_shell_ ? free_.zeros() : Field());
}

void DefectLandscape::start_at(const VectorXd &position) {
  if (!tether_) return;
  if (!outer_) outer_ = model_.domain().sources.zeros();
  slack_ = tether_->stretch_by(position.tail(3 * free_.owned()).reshaped(free_.owned(), 3));
}

std::optional<double> DefectLandscape::set_correctors(Field outer, VectorXd &position) {
  if (slack_) outer_ = state_at(position).boundary.outer;
  const Region &ring = model_.domain().sources, &reached = slack_ ? ring : coupled_;
  const Field change = outer_ ? Field(outer - *outer_) : outer;
  Field u = model_.far_field().green(ring, change, reached);
  std::optional<double> energy;
  if (slack_) {
    energy = 0.5 * model_.ranks().sum(change.cwiseProduct(u).sum());
    u = coupled_.taken_from(ring, u);
  }
  Matrix3Xd moves = links_.interpolate(coupled_, u);
  symmetrise(u, moves);
  position += position_from(u, moves, free_.zeros());
  outer_ = std::move(outer);
  start_at(position);
  return energy;
}

// entry(n) returns the n-th entry of a position.
template <class Entry>
State DefectLandscape::state_from(Entry entry) const {
  State state{coupled_.unset(), Matrix3Xd(3, extras_), {}};
  Index next = 0;
  for (double &x : state.extras.reshaped()) x = entry(next++);
  for (const auto *rows : {&atom_rows_, &other_rows_}) {
    for (const Index n : *rows) {
      for (Index c = 0; c < 3; ++c) state.u(n, c) = entry(next++);
    }
  }
  if (moves_shell_) {
    Field &sources = state.boundary.sources = free_.unset();
    for (Index n = 0; n < sources.size(); ++n) sources.data()[n] = entry(next + n);
    state.boundary.outer = outer_;
    if (slack_)
      tether_->add_sources(tether_->stretch_by(sources) - *slack_, state.boundary.outer.value());
  }
  return state;
}

State DefectLandscape::state_at(const VectorXd &position) const {
  return state_from([&](Index n) { return position[n]; });
}

Field DefectLandscape::sources_at(const VectorXd &position) const {
  Field sources = free_.taken_from(coupled_, last_forces_.sites);
  sources += position.tail(sources.size()).reshaped(sources.rows(), 3);
  return sources;
}

Matrix3Xd DefectLandscape::atoms_at(const VectorXd &position) const {
  Field sites(free_.owned(), 3);
  free_.for_owned([&](const Site &site, Index n, const Vector3d &) {
    sites.row(n) = free_.crystal().place(site);
  });
  return (joined({sites, Matrix3Xd::Zero(3, extras_)}) + position.head(3 * atoms()))
      .reshaped(3, atoms());
}

VectorXd DefectLandscape::joined(const FreeForces &vectors) const {
  VectorXd entries(3 * atoms());
  Eigen::Map<Matrix3Xd> columns(entries.data(), 3, atoms());
  columns.leftCols(extras_) = vectors.extras;
  Index column = extras_;
  for (const Index n : free_rows_) columns.col(column++) = vectors.sites.row(n);
  return entries;
}

FreeForces DefectLandscape::parted(const VectorXd &entries) const {
  const Eigen::Map<const Matrix3Xd> columns(entries.data(), 3, atoms());
  FreeForces vectors{free_.zeros(), columns.leftCols(extras_)};
  Index column = extras_;
  for (const Index n : free_rows_) vectors.sites.row(n) = columns.col(column++);
  return vectors;
}

VectorXd DefectLandscape::force_from(const AtomVectors &vectors, const VectorXd &position) const {
  const Matrix3Xd places = atoms_at(position);
  const auto count = static_cast<Index>(vectors.places.size());
  VectorXd closeness = VectorXd::Constant(count, -coupled_.radius());
  std::vector<Index> nearest(count, -1);
  for (Index n = 0; n < count && atoms() > 0; ++n) {
    closeness[n] = -(places.colwise() - vectors.places[n]).colwise().norm().minCoeff(&nearest[n]);
  }
  VectorXd closest = closeness;
  model_.ranks().max_each(closest);
  VectorXd force = VectorXd::Zero(3 * atoms());
  for (Index n = 0; n < count; ++n) {
    if (nearest[n] < 0 || closeness[n] < closest[n]) continue;
    force.segment<3>(3 * nearest[n]) += vectors.vectors[n];
  }
  return as_force(force);
}

AtomVectors DefectLandscape::largest_of(const VectorXd &force, const VectorXd &position,
                                        double least_share) const {
  const Matrix3Xd places = atoms_at(position);
  const Eigen::Map<const Matrix3Xd> columns(force.data(), 3, atoms());
  const double least = least_share * model_.ranks().max(largest_entry(columns.colwise().norm()));
  std::vector<std::array<Triple, 2>> own;
  for (Index n = 0; n < atoms(); ++n) {
    if (columns.col(n).norm() <= least) continue;
    own.push_back({as_triple(places.col(n)), as_triple(columns.col(n))});
  }
  AtomVectors all;
  for (const auto &[place, vector] : model_.ranks().gather_all(own)) {
    all.places.emplace_back(as_vector(place));
    all.vectors.emplace_back(as_vector(vector));
  }
  return all;
}

// Every rank moves the extra atoms, and only the first rank counts them in sums.
void DefectLandscape::count_extras_once(VectorXd &force) const {
  if (model_.ranks().rank() != 0) force.head(3 * extras_).setZero();
}

VectorXd DefectLandscape::as_force(const VectorXd &step) const {
  VectorXd force = step.head(3 * atoms());
  count_extras_once(force);
  return force;
}

VectorXd DefectLandscape::symmetric_part(const VectorXd &force) const {
  auto [sites, extras] = parted(force);
  Field whole = coupled_.taken_from(free_, sites);
  symmetrise(whole, extras);
  return joined({free_.taken_from(coupled_, whole), extras});
}

// The potential's energy includes the work of moving the shell, which is no part of the landscape.
// This returns what must be added to take that work out, by the trapezoidal rule.
double DefectLandscape::shell_work(const Field &u, const Field &forces) {
  Field shell_u = u(other_rows_, Eigen::all), shell_forces = forces(other_rows_, Eigen::all);
  double work = own_shell_work_;
  if (summed_u_.size() > 0)
    work += 0.5 * (shell_u - summed_u_).cwiseProduct(shell_forces + summed_forces_).sum();
  if (!is_anchored_) {
    summed_u_.swap(shell_u);
    summed_forces_.swap(shell_forces);
    own_shell_work_ = work;
  }
  return model_.ranks().sum(work);
}

Landscape::Point DefectLandscape::evaluate(const VectorXd &position) {
  return evaluate(state_at(position));
}

Landscape::Point DefectLandscape::evaluate_along(const VectorXd &position, const VectorXd &step,
                                                 double length) {
  return evaluate(state_from([&](Index n) { return position[n] + length * step[n]; }));
}

Landscape::Point DefectLandscape::evaluate(State state) {
  last_forces_ = {};
  const Forces &forces = last_forces_ = source_.forces_at(state);
  Point point{on_huge_pages<VectorXd>(3 * atoms()), forces.energy,
              energy_noise * std::abs(forces.energy)};
  Eigen::Map<Matrix3Xd> columns(point.force.data(), 3, atoms());
  columns.leftCols(extras_) = forces.extras;
  count_extras_once(point.force);
  Index column = extras_;
  for (const Index n : atom_rows_) columns.col(column++) = forces.sites.row(n);
  if (moves_shell_) point.energy += shell_work(state.u, forces.sites);
  return point;
}

// The sites move by G * force. An extra atom moves with the sites around it, and relative to them
// as if it were held by a spring.
VectorXd DefectLandscape::precondition(VectorXd force) {
  auto [sources, extra_forces] = parted(std::exchange(force, {}));
  model_.ranks().sum_each(extra_forces);
  links_.spread(extra_forces, free_, sources);
  const Region &stepped = moves_shell_ ? coupled_ : free_;
  Field u = model_.far_field().green(free_, sources, stepped);
  if (!moves_shell_) u = coupled_.taken_from(free_, u);
  if (tether_) tether_->add_field(tether_->stretch_by(sources), u);
  Matrix3Xd moves =
      links_.interpolate(coupled_, u) + extra_forces / model_.host().force_constants.stiffness();
  symmetrise(u, moves);
  if (moves_shell_) return position_from(u, moves, sources);
  for (const Index n : other_rows_) u.row(n).setZero();
  return position_from(u, moves, {});
}

void DefectLandscape::end_step(double energy_drop, double force_squared) {
  monitor_.end_step(energy_drop, std::sqrt(force_squared));
}

// Nothing is done if the far field has a supercell's images. Those lack the symmetry, and a moving
// shell must remain the field of its sources.
void DefectLandscape::symmetrise(Field &u, Matrix3Xd &moves) const {
  if (moves_shell_ && model_.far_field().image_density() > 0.0) return;
  symmetriser_.apply(u);
  symmetriser_.apply(moves);
}

VectorXd DefectLandscape::position_from(const Field &u, const Matrix3Xd &extras,
                                        const Field &sources) const {
  auto position = on_huge_pages<VectorXd>(3 * (extras_ + u.rows()) + sources.size());
  Eigen::Map<Matrix3Xd> columns(position.data(), 3, extras_ + u.rows());
  columns.leftCols(extras_) = extras;
  Index column = extras_;
  for (const Index n : atom_rows_) columns.col(column++) = u.row(n);
  for (const Index n : other_rows_) columns.col(column++) = u.row(n);
  position.tail(sources.size()) = sources.reshaped();
  return position;
}

}  // namespace multipole_bc
