#include "farfield/point/supercell_green.h"

#include <cmath>

#include "farfield/point/lattice_green.h"

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial.

// A new grid pays if the narrowest that serves is wider by this factor.
constexpr double worth_tabulating = 1.4;
// A solve, its check of stability and a hop need no more grids than this.
constexpr std::size_t most_tabulated = 4;
// A sum of two radii may exceed a grid's reach by this relative round-off.
constexpr double radii_round_off = 1e-12;
// The interaction through short waves is sampled between these shares of an edge, and again at half
// those distances.
constexpr double sampled_from = 0.4, sampled_to = 0.5;
// Each of the three edges stands for its share of the 26 images around the supercell.
constexpr double images_of_edge = 26.0 / 3.0;

Matrix3d periods_of(const Crystal &crystal, const WaveGrid &grid) {
  return crystal.cell() * grid.cells().cast<double>().asDiagonal();
}

// Returns the energies of the waves, summed over two of their three wave numbers and listed by the
// third. The waves near k = 0 are faded out, since ImageField takes care of those.
std::array<VectorXd, 3> short_waves_along_edges(const WaveGrid &grid, const VectorXd &energies) {
  std::array<VectorXd, 3> sums, smoothness;
  for (int axis = 0; axis < 3; ++axis) {
    sums[axis].setZero(grid.shape[axis]);
    smoothness[axis] = (0.5 * grid.phase_steps(axis)).array().cos().square();
  }
  Index n = 0;
  for (int k = 0; k < grid.shape[2]; ++k) {
    for (int j = 0; j < grid.shape[1]; ++j) {
      for (int i = 0; i < grid.shape[0]; ++i) {
        const double weight = 1.0 - smoothness[0][i] * smoothness[1][j] * smoothness[2][k];
        const double energy = weight * weight * energies[n++];
        sums[0][i] += energy;
        sums[1][j] += energy;
        sums[2][k] += energy;
      }
    }
  }
  return sums;
}

// A soft phonon lets the sources interact with a copy of themselves as exp(-r / length) / r, times
// a wave. That interaction is measured within the supercell, and continued to its whole width.
double energy_through_short_waves(const WaveGrid &grid, const VectorXd &energies) {
  const std::array<VectorXd, 3> sums = short_waves_along_edges(grid, energies);
  double energy = 0.0;
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::ArrayXd phases = grid.phase_steps(axis);
    const auto largest_at = [&](double cells) {
      double largest = 0.0;
      for (auto n = static_cast<int>(sampled_from * cells); n <= sampled_to * cells; ++n) {
        largest = std::max(largest, std::abs((sums[axis].array() * (n * phases).cos()).sum()));
      }
      return largest;
    };
    const double far = largest_at(grid.cells()[axis]), near = largest_at(0.5 * grid.cells()[axis]);
    // The exponential falls by this factor over half of `sampled_from`.
    const double fall = 2.0 * far < near ? 2.0 * far / near : 1.0;
    energy += images_of_edge * far * sampled_from * std::pow(fall, 2.0 / sampled_from - 2.0);
  }
  return energy;
}

}  // namespace

SupercellGreen::SupercellGreen(const Host &host, std::shared_ptr<const AcousticWaves> waves,
                               double reach, const Communicator &ranks, const WorkMeter &meter)
    : SupercellGreen(host.crystal, std::move(waves), reach,
                     std::make_shared<Convolution>(periodic_inverse(host, reach, ranks, meter))) {}

SupercellGreen::SupercellGreen(Crystal crystal, std::shared_ptr<const AcousticWaves> waves,
                               double reach, std::shared_ptr<const Convolution> inverse)
    : crystal_(std::move(crystal)),
      reach_(reach),
      inverse_(std::move(inverse)),
      images_(std::move(waves), periods_of(crystal_, inverse_->grid())) {}

const SupercellGreen::Grid *SupercellGreen::grid_for(double reach) const {
  const Grid *best = nullptr;
  for (const Grid &grid : grids_) {
    if (reach > (1.0 + radii_round_off) * grid.reach) continue;
    if (best == nullptr || grid.reach < best->reach) best = &grid;
  }
  return best;
}

void SupercellGreen::expect_many(double reach, const WorkMeter &meter) const {
  const Grid *grid = grid_for(reach);
  if ((grid != nullptr ? grid->reach : reach_) <= worth_tabulating * reach) return;
  grids_.push_back({reach, tabulated(reach, meter)});
  if (grids_.size() > most_tabulated) grids_.pop_front();
}

// A Convolution asks for the blocks of one source's sublattice after the other, so only one of
// their tables is in memory at a time.
Convolution SupercellGreen::tabulated(double reach, const WorkMeter &meter) const {
  const Communicator &ranks = *inverse_->grid().ranks;
  std::optional<Region> ball;
  MatrixXd table;
  const auto read_columns = [&](int b) {
    ball.emplace(crystal_, crystal_.basis()[b], reach, ranks);
    table.setZero(ball->size(), 9);
    for (Index j = 0; j < 3; ++j) {
      table.block(ball->first_owned(), 3 * j, ball->owned(), 3) =
          inverse_->column(Index{3} * b + j, *ball);
    }
    ranks.sum_each(table);
    meter.report(static_cast<double>(b) / crystal_.sublattices());
  };
  const auto kernel = [&](int a, int b, const std::vector<Vector3i> &cells) {
    std::vector<Vector3d> distances;
    distances.reserve(cells.size());
    for (const Vector3i &cell : cells) {
      distances.emplace_back(crystal_.position({cell, a}) - crystal_.basis()[b]);
    }
    MatrixXd values = images_.blocks(a, b, distances);
    for (Index n = 0; n < values.rows(); ++n) {
      values.row(n) += table.row(ball.value().number({cells[n], a}));
    }
    return values;
  };
  return {crystal_, kernel, reach, ranks, Convolution::most_bytes_of_doubles, read_columns};
}

Field SupercellGreen::apply(const Region &from, const Field &sources, const Region &to) const {
  if (const Grid *grid = grid_for(from.radius() + to.radius())) {
    return grid->convolution.apply(from, sources, to);
  }
  Field u = inverse_->apply(from, sources, to);
  images_.add(from, sources, to, u);
  return u;
}

double SupercellGreen::image_energy(const Region &region, const Field &sources) const {
  return images_.energy_of_last_term(region, sources) +
         energy_through_short_waves(inverse_->grid(), inverse_->energies(region, sources));
}

}  // namespace multipole_bc
