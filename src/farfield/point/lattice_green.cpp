#include "farfield/point/lattice_green.h"

#include <cmath>
#include <limits>

#include "host/elasticity.h"

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial.

// The correction reaches at least this many atomic spacings, edges of the cell, and ranges of the
// force constants.
constexpr double near_spacings = 10.0, near_cell_edges = 3.0, near_ranges = 2.0;
// The series meets its tolerance from this multiple of that smallest radius on.
constexpr double series_radius_factor = 1.5;
// Within this fraction of the smallest radius the series diverges, and the correction replaces it.
// The digits are irregular so that no shell of neighbours lies on that sphere.
constexpr double series_hole_share = 0.2137;
// The size of the correction is measured beyond this fraction of its radius.
constexpr double edge_share = 0.95;
// A supercell is made for up to this multiple of the reach, which keeps its images farther away.
constexpr double supercell_margin = 1.5;
// The correction's radius grows by at most this factor, since its cost grows with the cube.
constexpr double most_widening = 3.0;
// Its radius is one of so many for each doubling, so that defects of about one size share their G.
constexpr double radii_per_doubling = 8.0;
// The series has failed if what it misses is more than this fraction of G.
constexpr double largest_share = 3e-3;
// The series and the first correction take about these shares of the time for G.
constexpr double share_of_series = 0.3, share_of_first_correction = 0.1;

double near_radius_of(const Host &host) {
  return std::max({near_spacings * host.crystal.spacing(),
                   near_cell_edges * host.crystal.cell().colwise().norm().maxCoeff(),
                   near_ranges * host.force_constants.range()});
}

std::shared_ptr<const HarmonicSeries> series_of(const Host &host, const LongWaves &waves) {
  const std::vector<int> powers = host.crystal.sublattices() == 1
                                      ? std::vector<int>{-2, 0, 2}
                                      : std::vector<int>{-2, -1, 0, 1, 2, 3};
  return std::make_shared<const HarmonicSeries>(
      continuum_green(waves, powers, series_radius_of(host)));
}

// The series is asymptotic. If soft waves disperse strongly, as when layers bend, G2 is still more
// than `largest_share` of G0 at any radius that a correction can have.
bool converges_too_slowly(const HarmonicSeries &series, double radius) {
  return series.size_at(2, radius) > largest_share * series.size_at(-2, radius);
}

}  // namespace

double series_radius_of(const Host &host) { return series_radius_factor * near_radius_of(host); }

bool is_soft(const Host &host, const HarmonicSeries &series) {
  return converges_too_slowly(series, most_widening * near_radius_of(host));
}

Convolution periodic_inverse(const Host &host, double reach, const Communicator &ranks,
                             const WorkMeter &meter) {
  const auto force_constants = [&](int a, int b, const std::vector<Vector3i> &cells) {
    MatrixXd values = MatrixXd::Zero(static_cast<Index>(cells.size()), 9);
    for (const auto &bond : host.force_constants.bonds[a]) {
      if (cells.empty() || bond.to.basis != b || -bond.to.cell[0] != cells.front()[0]) continue;
      const auto cell = std::find(cells.begin(), cells.end(), Vector3i(-bond.to.cell));
      if (cell != cells.end()) values.row(cell - cells.begin()) = bond.phi.reshaped();
    }
    return values;
  };
  std::optional<Convolution> inverse = Convolution::inverse_of(
      host.crystal, force_constants, host.force_constants.range(), reach, ranks, meter);
  if (!inverse) fail_unstable("phonon");
  return std::move(*inverse);
}

LatticeGreen::LatticeGreen(const Host &host, const LongWaves &waves, double reach,
                           const WorkMeter &meter)
    : LatticeGreen(host, series_of(host, waves), reach, meter.part(share_of_series, 1.0)) {}

LatticeGreen::LatticeGreen(const Host &host, std::shared_ptr<const HarmonicSeries> series,
                           double reach, const WorkMeter &meter)
    : crystal_(host.crystal),
      near_radius_(near_radius_of(host)),
      good_reach_(std::numeric_limits<double>::infinity()),
      series_(std::move(series)) {
  if (needs_supercell(reach)) {
    take_from_supercell(reach, host, meter);
    return;
  }
  // The correction should reach to where it is this fraction of G. The fraction falls as r^-6, and
  // an anisotropic host needs a much larger radius.
  constexpr double tolerance = 1e-5;
  double left = correct_within(near_radius_, host, meter.part(0.0, share_of_first_correction));
  const double widening = std::pow(left / tolerance, 1.0 / 6.0);
  wanted_radius_ = std::min(widening, most_widening) * near_radius_;
  // The correction is computed again only if its radius grows by more than this factor.
  constexpr double worth_redoing = 1.15;
  const double radius = radius_.emplace(radius_for(reach));
  const bool is_cut_short = radius < wanted_radius_;
  if (radius > worth_redoing * near_radius_) {
    left = correct_within(radius, host, meter.part(share_of_first_correction, 1.0));
    if (widening > most_widening && !is_cut_short && left > tolerance) capped_error_ = left;
  }
  has_failed_ = widening > most_widening && left > largest_share;
  if (is_cut_short) good_reach_ = worth_redoing * radius;
}

bool LatticeGreen::needs_supercell(double reach) const {
  return !series_ || converges_too_slowly(
                         *series_, std::clamp(reach, near_radius_, most_widening * near_radius_));
}

double LatticeGreen::radius_for(double reach) const {
  const double steps = std::ceil(radii_per_doubling * std::log2(reach / near_radius_));
  return std::min(wanted_radius_, near_radius_ * std::exp2(steps / radii_per_doubling));
}

bool LatticeGreen::is_made_for(double reach) const {
  return radius_ == radius_for(reach) && !needs_supercell(reach);
}

double LatticeGreen::capped_error(double reach) const {
  return reach > most_widening * near_radius_ ? capped_error_ : 0.0;
}

void LatticeGreen::take_from_supercell(double reach, const Host &host, const WorkMeter &meter) {
  const double radius =
      std::max(reach, std::min(supercell_margin * reach, most_widening * near_radius_));
  const Convolution inverse =
      periodic_inverse(host, radius, Communicator::alone(), meter.part(0.0, 0.5));
  for (int b = 0; b < crystal_.sublattices(); ++b) {
    meter.report(0.5 + 0.5 * b / crystal_.sublattices());
    corrections_.push_back({Region(crystal_, crystal_.basis()[b], reach), {}});
    const Region &ball = corrections_.back().ball;
    for (int j = 0; j < 3; ++j) corrections_[b].fields[j] = inverse.column(Index{3} * b + j, ball);
  }
  good_reach_ = reach;
  image_density_ = 1.0 / (4.0 / 3.0 * pi * std::pow(radius, 3));
}

double LatticeGreen::correct_within(double radius, const Host &host, const WorkMeter &meter) {
  const Convolution inverse = periodic_inverse(host, radius);
  corrections_.clear();
  // These are the largest norms of the correction and of the series at the edge.
  Eigen::Array2d at_edge = Eigen::Array2d::Zero();
  for (int b = 0; b < crystal_.sublattices(); ++b) {
    corrections_.push_back({Region(crystal_, crystal_.basis()[b], radius), {}});
    const Region &near = corrections_.back().ball;
    const Region wide = near.resized(radius + host.force_constants.range());
    const MatrixXd series = series_on(wide, b);
    for (int j = 0; j < 3; ++j) {
      meter.report((b + j / 3.0) / crystal_.sublattices());
      const Field column = series.middleCols<3>(Index{3} * j);
      Field residual = -host.force_constants.apply(wide, column, near);
      residual(near.number({Vector3i::Zero(), b}), j) += 1.0;
      const Field &correction = corrections_[b].fields[j] = inverse.apply(near, residual, near);
      near.for_owned([&](const Site &site, Index n, const Vector3d &x) {
        if (x.norm() < edge_share * radius) return;
        at_edge = at_edge.max(
            Eigen::Array2d(correction.row(n).norm(), column.row(wide.number(site)).norm()));
      });
    }
  }
  return at_edge[0] / at_edge[1];
}

MatrixXd LatticeGreen::series_on(const Region &ball, int b) const {
  MatrixXd series(ball.size(), 9);
  for (int a = 0; a < crystal_.sublattices(); ++a) {
    std::vector<Vector3i> cells;
    std::vector<Index> rows;
    ball.for_owned([&](const Site &site, Index n, const Vector3d &) {
      if (site.basis != a) return;
      cells.push_back(site.cell);
      rows.push_back(n);
    });
    series(rows, Eigen::all) = series_at(a, b, cells);
  }
  return series;
}

// The series is taken as zero in the first few shells of neighbours, where it diverges.
MatrixXd LatticeGreen::series_at(int a, int b, const std::vector<Vector3i> &cells) const {
  const double least = series_hole_share * near_radius_;
  std::vector<Vector3d> points(cells.size());
  std::vector<Index> too_near;
  for (std::size_t n = 0; n < cells.size(); ++n) {
    points[n] = crystal_.position({cells[n], a}) - crystal_.basis()[b];
    if (points[n].squaredNorm() >= least * least) continue;
    points[n] = least * Vector3d::UnitZ();
    too_near.push_back(static_cast<Index>(n));
  }
  MatrixXd values(cells.size(), 9);
  if (crystal_.sublattices() == 1) {  // The blocks are symmetric.
    series_->evaluate(points, 0, {0, 3, 4, 6, 7, 8}, values);
    for (const Index e : {1, 2, 5}) values.col(e) = values.col(e / 3 + 3 * (e % 3));
  } else {
    values = series_->evaluate(points, 9 * Index{a * crystal_.sublattices() + b}, 9);
  }
  for (const Index n : too_near) values.row(n).setZero();
  return values;
}

MatrixXd LatticeGreen::operator()(int a, int b, const std::vector<Vector3i> &cells) const {
  MatrixXd values = image_density_ > 0.0 ? MatrixXd::Zero(static_cast<Index>(cells.size()), 9)
                                         : series_at(a, b, cells);
  const Correction &correction = corrections_[b];
  for (Index n = 0; n < values.rows(); ++n) {
    const Vector3i &cell = cells[n];
    const Region::Row row = correction.ball.row(cell[0], cell[1], a);
    if (cell[2] < row.begin || cell[2] >= row.end) continue;
    const Index near = row.first + cell[2] - row.begin;
    for (Index j = 0; j < 3; ++j) values.block<1, 3>(n, 3 * j) += correction.fields[j].row(near);
  }
  return values;
}

}  // namespace multipole_bc
