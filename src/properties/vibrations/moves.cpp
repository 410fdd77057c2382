#include "properties/vibrations/moves.h"

#include <cmath>

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial, on the potentials that come with LAMMPS.
// A formula gets this move, in bond lengths. It is so short that hardly any pair crosses a cut-off.
constexpr double formula_move = 1e-5;
// A table gets the first of these whose noise is bearable. They change an entropy by about 0.001,
// 0.004 and 0.015 k_B, and the error estimate measures that.
constexpr std::array<double, 3> table_moves = {1.2e-3, 2.4e-3, 4.8e-3};
constexpr double bearable_noise = 2e-4;
// Less scatter than this adds up to no more than 0.001 k_B over 1,000 atoms.
constexpr double harmless_scatter = 2e-6;
// The squares of the moves spread by this share to either side, with the density of a triangle.
constexpr double spread_of_squares = 0.9;
// The means are taken over so many moves that this much noise is left, within these limits.
constexpr double noise_left_in_rows = 1e-4, noise_left_in_host = 1e-6, noise_left_in_slope = 1e-5;
constexpr int most_row_pairs = 6, least_host_pairs = 6, most_host_pairs = 64;
constexpr int least_slope_pairs = 3, most_slope_pairs = 24;
// A potential is smooth if its stiffness follows a parabola over these strains. They span those of
// a far field, and are irregular so that they do not keep step with a table.
constexpr std::array<double, 7> trial_strains = {0.0,     -0.97e-3, -0.61e-3, -0.27e-3,
                                                 0.23e-3, 0.57e-3,  1.03e-3};
constexpr int trial_pairs = 5;

// A dilation changes no angle. This shear changes them all, since its axes have no symmetry.
Matrix3d trial_shear() {
  const Vector3d first = Vector3d(0.31, 0.53, 0.79).normalized();
  const Vector3d second = first.cross(Vector3d(0.83, -0.47, 0.29)).normalized();
  return first * second.transpose() + second * first.transpose();
}

// Returns how much an atom's ln det K scatters about a parabola in `variable`, over trials with
// these moves and these multiples of `strain`. The on-site block stands for all: ln det K changes
// by about the trace of that block's change over the stiffness.
double scatter_over(const VectorXd &variable, const Matrix3d &strain, const VectorXd &multiples,
                    const VectorXd &steps, Differences &differences) {
  const Host &host = differences.host();
  const Index count = variable.size();
  const MatrixXd powers = MatrixXd::NullaryExpr(count, 3, [&](Index n, Index power) {
    return std::pow(variable[n] / largest_entry(variable), power);
  });
  double squares = 0.0;
  for (int a = 0; a < host.crystal.sublattices(); ++a) {
    std::vector<Cluster> clusters(count, HostCluster(host.crystal, a, differences.reach()).atoms);
    for (Index n = 0; n < count; ++n) {
      for (Vector3d &x : clusters[n].positions) x += multiples[n] * (strain * x);
    }
    const std::vector<HessianRow> rows = differences.shared_rows_of(clusters, steps);
    const VectorXd traces = VectorXd::NullaryExpr(count, [&](Index n) {
      return (rows[n].leftCols<3>() - rows.front().leftCols<3>()).trace() /
             host.force_constants.stiffness();
    });
    squares += (traces - powers * least_squares(powers, traces)).squaredNorm();
  }
  return std::sqrt(squares / double((count - powers.cols()) * host.crystal.sublattices()));
}

// Returns the same for a path of strains, with the move of a formula.
double scatter_along(const Matrix3d &strain, const VectorXd &multiples, Differences &differences) {
  return scatter_over(multiples, strain, multiples,
                      VectorXd::Constant(multiples.size(), formula_move), differences);
}

int pairs_to_bring(double noise, double goal, int least, int most) {
  return static_cast<int>(
      std::clamp<double>(std::ceil(0.5 * std::pow(noise / goal, 2)), least, most));
}

}  // namespace

Moves Moves::chosen_for(Differences &differences) {
  const auto is_smooth_under = [&](const Matrix3d &strain) {
    const Eigen::Map<const VectorXd> multiples(trial_strains.data(), trial_strains.size());
    return scatter_along(strain, multiples, differences) <= harmless_scatter;
  };
  const bool is_formula = is_smooth_under(Matrix3d::Identity());
  if (is_formula && is_smooth_under(trial_shear())) return {formula_move, 0.0};
  Moves moves;
  for (const double length : table_moves) {
    const VectorXd steps = Moves{length, 1.0}.samples(trial_pairs, 0);
    moves = {length, scatter_over(steps.cwiseAbs2(), Matrix3d::Zero(), steps, steps, differences),
             is_formula};
    if (moves.noise <= bearable_noise) break;
  }
  return moves;
}

double scatter_on_way_to(double dilation, Differences &differences) {
  return scatter_along(Matrix3d::Identity(),
                       VectorXd::LinSpaced(trial_strains.size(), 0.0, dilation / 3.0), differences);
}

// The samples are stratified, and each has a partner on the other side of the mean.
VectorXd Moves::samples(int pairs, int draw) const {
  if (is_for_formula()) return VectorXd::Constant(1, length);
  constexpr double golden_ratio = 0.6180339887498949;
  const double offset = std::fmod(0.5 + golden_ratio * draw, 1.0);
  VectorXd steps(2 * pairs);
  for (Index n = 0; n < pairs; ++n) {
    const double change = spread_of_squares * (1.0 - std::sqrt((double(n) + offset) / pairs));
    steps.segment<2>(2 * n) << length * std::sqrt(1.0 - change), length * std::sqrt(1.0 + change);
  }
  return steps;
}

// Only a table's noise rules out the shortest move, which shows all that a kink does.
Moves Moves::for_comparison() const {
  return has_kink ? Moves{formula_move, 0.0} : Moves{std::sqrt(2.0) * length, noise};
}

bool Moves::is_noisy() const { return has_kink || noise > harmless_scatter; }

int Moves::pairs_for_rows(std::size_t operations) const {
  return pairs_to_bring(noise * std::sqrt(double(operations)), noise_left_in_rows, 1,
                        std::min<int>(most_row_pairs, static_cast<int>(operations)));
}

int Moves::pairs_for_host() const {
  return pairs_to_bring(noise, noise_left_in_host, least_host_pairs, most_host_pairs);
}

int Moves::pairs_for_slope() const {
  return pairs_to_bring(noise, noise_left_in_slope, least_slope_pairs, most_slope_pairs);
}

double Moves::noise_of_row(std::size_t operations) const {
  return noise / std::sqrt(2.0 * pairs_for_rows(operations));
}

}  // namespace multipole_bc
