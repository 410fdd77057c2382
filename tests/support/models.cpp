#include "support/models.h"

#include <algorithm>
#include <cmath>

#include "kinds/kinds.h"
#include "lattice/line_cell.h"

namespace multipole_bc::models {
namespace {

using Eigen::Vector2d;

// Each knot has a place and a height. Their places rise.
Curve cubic_knots(const std::vector<std::array<double, 2>> &knots) {
  return [knots](double r) {
    double value = 0.0, slope = 0.0;
    for (auto knot = knots.rbegin(); knot != knots.rend() && r < (*knot)[0]; ++knot) {
      const double x = (*knot)[0] - r, square = (*knot)[1] * x * x;
      value += square * x;
      slope -= 3.0 * square;
    }
    return Vector2d(value, slope);
  };
}

Matrix3d fcc_cell(double a) { return 0.5 * a * (Matrix3d::Ones() - Matrix3d::Identity()); }

}  // namespace

EmbeddedAtoms::EmbeddedAtoms(double cutoff, Curve pair, Curve density, Curve embedding)
    : cutoff_(cutoff),
      pair_(std::move(pair)),
      density_(std::move(density)),
      embedding_(std::move(embedding)) {}

std::unique_ptr<HeldCluster> EmbeddedAtoms::hold(const Cluster &cluster) {
  struct Held : HeldCluster {
    Held(const EmbeddedAtoms &atoms, Cluster held) : potential(atoms), cluster(std::move(held)) {}
    Response evaluate(const std::vector<Vector3d> &positions) override {
      if (cluster.shortcut == Shortcut::None) return potential.respond(positions);
      cluster.positions = positions;
      return potential.respond_in_part(cluster);
    }
    const EmbeddedAtoms &potential;
    Cluster cluster;
  };
  return std::make_unique<Held>(*this, cluster);
}

std::vector<PairList::Pair> EmbeddedAtoms::pairs_of(const std::vector<Vector3d> &positions) const {
  std::vector<PairList::Pair> pairs;
  for (const auto &[i, j] : list_.within(cutoff_, positions)) {
    if ((positions[i] - positions[j]).squaredNorm() < cutoff_ * cutoff_) pairs.push_back({i, j});
  }
  return pairs;
}

Response EmbeddedAtoms::respond_in_part(const Cluster &cluster) const {
  const Index count = cluster.size();
  const auto bond_of = [&](Index i, Index j) -> Vector3d {
    return cluster.positions[j] - cluster.positions[i];
  };
  const std::vector<PairList::Pair> pairs = pairs_of(cluster.positions);
  MatrixXd densities = MatrixXd::Zero(1, count);
  for (const auto &[i, j] : pairs) {
    const double density = density_(bond_of(i, j).norm())[0];
    densities(i) += density;
    densities(j) += density;
  }
  const bool has_images = cluster.shortcut == Shortcut::Images;
  const Index answered = has_images ? cluster.originals : count;
  if (has_images) {
    densities.rightCols(count - answered) = cluster.to_images(densities.leftCols(answered));
  }
  Response response{Matrix3Xd::Zero(3, count), VectorXd::Zero(count)};
  const auto weight_of = [&](Index n) { return has_images ? 1 : cluster.weights[n]; };
  VectorXd slopes(count);
  for (Index n = 0; n < count; ++n) {
    const Vector2d embedding = weight_of(n) * embedding_(densities(n));
    response.energies[n] = embedding[0];
    slopes[n] = embedding[1];
  }
  for (const auto &[i, j] : pairs) {
    const Vector3d bond = bond_of(i, j);
    const double r = bond.norm();
    const Vector2d pair = 0.5 * pair_(r);
    const double slope =
        (weight_of(i) + weight_of(j)) * pair[1] + (slopes[i] + slopes[j]) * density_(r)[1];
    response.forces.col(i) += slope / r * bond;
    response.forces.col(j) -= slope / r * bond;
    response.energies[i] += weight_of(i) * pair[0];
    response.energies[j] += weight_of(j) * pair[0];
  }
  return {response.forces.leftCols(answered), response.energies.head(answered)};
}

Response EmbeddedAtoms::respond(const std::vector<Vector3d> &positions) const {
  const auto count = static_cast<Index>(positions.size());
  const std::vector<PairList::Pair> pairs = pairs_of(positions);
  VectorXd densities = VectorXd::Zero(count);
  for (const auto &[i, j] : pairs) {
    const double density = density_((positions[i] - positions[j]).norm())[0];
    densities[i] += density;
    densities[j] += density;
  }
  Response response{Matrix3Xd::Zero(3, count), VectorXd(count)};
  VectorXd slopes(count);
  for (Index i = 0; i < count; ++i) {
    const Vector2d embedding = embedding_(densities[i]);
    response.energies[i] = embedding[0];
    slopes[i] = embedding[1];
  }
  for (const auto &[i, j] : pairs) {
    const Vector3d bond = positions[j] - positions[i];
    const Vector2d pair = pair_(bond.norm());
    const double embedding = slopes[i] + slopes[j];
    const Vector3d pull = (pair[1] + embedding * density_(bond.norm())[1]) * bond.normalized();
    response.forces.col(i) += pull;
    response.forces.col(j) -= pull;
    response.energies[i] += 0.5 * pair[0];
    response.energies[j] += 0.5 * pair[0];
  }
  return response;
}

EmbeddedAtoms tungsten_potential() {
  const Curve pair = cubic_knots({{2.5648975, 95.4071477542914},
                                  {2.629795, -181.161004448916},
                                  {2.6946925, 93.0215233132627},
                                  {2.8663175, -10.8428907515182},
                                  {2.973045, 11.2027468539573},
                                  {3.0797725, -3.12459176640227},
                                  {3.5164725, 1.23028140617302},
                                  {3.846445, 1.54767467307454},
                                  {4.1764175, -1.28861387780439},
                                  {4.700845, -0.843327493551467},
                                  {4.8953, 2.14009882965042},
                                  {5.089755, -1.02898314532388},
                                  {5.3429525, 1.38163259601912},
                                  {5.401695, -3.60872433001551},
                                  {5.4604375, 2.17655968740690}});
  const Curve density = cubic_knots({{2.5, -4.20429107805055},
                                     {3.1, 0.518217702261442},
                                     {3.5, 0.0562720834534370},
                                     {4.9, 0.0344164178842340}});
  return {5.5, pair, density, [](double rho) -> Vector2d {
            return -5.553986589859130 * Vector2d(std::sqrt(rho), 0.5 / std::sqrt(rho)) -
                   0.045691157657292 * Vector2d(rho * rho, 2.0 * rho);
          }};
}

EmbeddedAtoms springs(const std::vector<Spring> &shells) {
  const Curve pair = [shells](double r) -> Vector2d {
    const Spring &spring = *std::min_element(shells.begin(), shells.end(), [&](auto a, auto b) {
      return std::abs(r - a.length) < std::abs(r - b.length);
    });
    return spring.stiffness * (r - spring.length) * Vector2d(0.5 * (r - spring.length), 1.0);
  };
  const Curve nothing = [](double) { return Vector2d(0.0, 0.0); };
  return {1.1 * shells.back().length, pair, nothing, nothing};
}

Crystal bcc(double a) {
  return {0.5 * a * (Matrix3d::Ones() - 2.0 * Matrix3d::Identity()), {Vector3d::Zero()}, {1}};
}

Crystal fcc(double a) { return {fcc_cell(a), {Vector3d::Zero()}, {1}}; }

Crystal hcp(double a) {
  Matrix3d cell;
  cell << a, 0.5 * a, 0.0, 0.0, std::sqrt(0.75) * a, 0.0, 0.0, 0.0, 1.6 * a;
  return {cell, {Vector3d::Zero(), cell * Vector3d(1.0 / 3.0, 1.0 / 3.0, 0.5)}, {1, 1}};
}

Crystal zincblende(double a) {
  return {fcc_cell(a), {Vector3d::Zero(), Vector3d::Constant(0.25 * a)}, {1, 2}};
}

Crystal l12(double a) {
  const Matrix3d faces = fcc_cell(a);
  return {a * Matrix3d::Identity(),
          {Vector3d::Zero(), faces.col(0), faces.col(1), faces.col(2)},
          {2, 1, 1, 1}};
}

Host probed(const Crystal &crystal, EmbeddedAtoms potential) {
  return probe_host(crystal, potential, Communicator::alone());
}

const Host &tungsten() {
  static const Host host = probed(bcc(tungsten_lattice_constant), tungsten_potential());
  return host;
}

const Host &zincblende_of_springs() {
  static const Host host = [] {
    Host model =
        probed(zincblende(1.0), springs({{std::sqrt(3.0) / 4.0, 1.0}, {std::sqrt(0.5), 0.2}}));
    // Stiffer springs within one sublattice tell the two apart.
    for (auto &bond : model.force_constants.bonds[0]) {
      if (bond.to.basis != 0 || bond.rho.isZero()) continue;
      model.force_constants.bonds[0].front().phi -= 0.5 * bond.phi;
      bond.phi *= 1.5;
    }
    return model;
  }();
  return host;
}

std::shared_ptr<const DefectKind> tungsten_dislocation(const Vector3d &period,
                                                       const Vector3d &burgers) {
  constexpr double a = tungsten_lattice_constant;
  const ReferenceCrystal crystal = with_centred_line(
      with_dislocation(along_line(bcc(a), a * period), a * burgers, {0.9, -0.5, 0.1}));
  return defect_kind(medium_of(probed(crystal, tungsten_potential())), crystal.field());
}

}  // namespace multipole_bc::models
