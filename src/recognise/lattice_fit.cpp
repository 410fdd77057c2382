#include "recognise/lattice_fit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <tuple>

#include "diagnostics/failure.h"
#include "recognise/motif.h"
#include "recognise/small_cell.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// A fit must have the first fraction of the atoms near their sites. If no fit does, the second
// fraction is enough, since a loop that fills much of its cell moves many atoms by up to half a
// Burgers vector.
constexpr double usually_matched = 0.85;
constexpr double matched_around_loop = 0.65;
// A periodic sample is repeated until it is this many mean atomic spacings wide, so that it holds a
// small patch around each seed. A seed is a point around which a lattice is guessed.
constexpr double least_width = 12.0;
// Among poorly matched fits, a later fit must match this fraction of the atoms more to win. The
// same lattice, found again, then does not replace the first fit.
constexpr double least_gain_in_matched = 0.005;
// Seeds lie this many extents from the middle, between the defect and the surface.
constexpr double seed_distance = 0.6;
// A wire is searched with patches of these numbers of atoms.
constexpr Index large_wire_patch = 200, small_wire_patch = 80;
// At first an atom matches a site within this many bond lengths. The radius must be well below half
// a bond.
constexpr double first_match_radius = 0.3;
// The fitted ball doubles until its radius is this many extents, and the next fit takes all atoms.
constexpr double extents_of_sample = 3.0;
// The fit is then trimmed to the atoms within this multiple of the scatter. The trimming is
// repeated up to `most_trimming_passes` times, as long as it shrinks the match radius to less than
// `least_shrinking` of what it was.
constexpr double trimming_scatters = 3.0;
constexpr int most_trimming_passes = 8;
constexpr double least_shrinking = 0.7;
// A position has at most this round-off, as a fraction of its distance from the origin.
constexpr double position_round_off = 1e-12;
// The residuals have a long tail if this quantile exceeds `long_tail` times their median. For
// Gaussian noise the ratio is 1.6. The position error is then at least `tails_in_position_error`
// times the quantile.
constexpr double tail_quantile = 0.9;
constexpr double long_tail = 2.0;
constexpr double tails_in_position_error = 2.0;
// This fraction of the match radius is added to a residual, so that its logarithm is finite.
constexpr double least_residual_share = 1e-20;
// Residuals count as noise if their block means are below this multiple of what pure noise gives,
// and their scatter is above `least_noise` bond lengths. A smaller scatter may be that of rounding.
constexpr double noise_margin = 1.3;
constexpr double least_noise = 1e-3;
// Otherwise the position error is this multiple of the block means, since the fit has absorbed part
// of the smooth field.
constexpr double smooth_field_margin = 3.0;
// The position error is at least this fraction of the extent, which covers the round-off of the
// fit.
constexpr double least_position_error = 1e-10;
// Noise may put a sublattice off by this many standard errors of one coordinate. Chance almost
// never exceeds that.
constexpr double basis_standard_errors = 5.0;

// Returns the shifts of the sample's copies, beginning with zero.
std::vector<Vector3d> repetitions(const SampleLayout &layout, double atoms) {
  const Matrix3d &edges = layout.box.edges;
  const double spacing = std::cbrt(std::abs(edges.determinant()) / atoms);
  std::vector<Vector3d> shifts{Vector3d::Zero()};
  for (int axis = 0; axis < 3; ++axis) {
    if (!layout.filled[axis]) continue;
    const auto copies =
        static_cast<int>(std::ceil(least_width * spacing * edges.inverse().row(axis).norm()));
    for (const Vector3d &shift : std::vector<Vector3d>(shifts)) {
      for (int n = 1; n < copies; ++n) {
        shifts.emplace_back(shift + (n % 2 == 0 ? -n / 2 : (n + 1) / 2) * edges.col(axis));
      }
    }
  }
  return shifts;
}

// The box fixes the strain along the axes that the atoms fill, so only their spread across those
// axes tells how well they show the rest. This returns the extent of a ball with that spread.
double extent_across_box(Matrix3Xd positions, const SampleLayout &layout,
                         const Communicator &ranks) {
  std::vector<Vector3d> filled;
  for (int axis = 0; axis < 3; ++axis) {
    if (!layout.filled[axis]) continue;
    Vector3d edge = layout.box.edges.col(axis);
    for (const Vector3d &other : filled) edge -= edge.dot(other) * other;
    const Vector3d &along = filled.emplace_back(edge.normalized());
    for (auto x : positions.colwise()) x -= x.dot(along) * along;
  }
  const PointStatistics points(positions, ranks);
  return std::sqrt(3.0 * points.squares / (points.count * double(3 - filled.size())));
}

bool has_several_types(const std::vector<int> &types, const Communicator &ranks) {
  const double highest =
      ranks.max(types.empty() ? 0 : *std::max_element(types.begin(), types.end()));
  return ranks.any(
      std::any_of(types.begin(), types.end(), [&](int type) { return type < highest; }));
}

// The atoms of all ranks, to which lattices are fitted. With null `types`, all atoms count as
// alike.
class Cloud {
 public:
  Cloud(const Matrix3Xd &positions, const int *types, const Images &images,
        const Communicator &ranks)
      : positions_(positions), types_(types), images_(images), ranks_(ranks) {
    const PointStatistics points(positions, ranks);
    count_ = points.count;
    middle_ = points.middle;
    extent_ = std::sqrt(points.squares / count_);
  }

  // The seeds lie around the middle, which is tried last because the defect is usually there.
  std::optional<LatticeFit> search(double least_matched) {
    const Matrix3Xd directions = spread_directions(4);
    std::optional<LatticeFit> with_large_defect;
    for (const Index patch_size : {small_patch, large_patch}) {
      std::optional<LatticeFit> best;
      for (Index n = 0; n <= directions.cols(); ++n) {
        const bool is_last = n == directions.cols();
        const Vector3d seed =
            is_last ? middle_ : middle_ + seed_distance * extent_ * directions.col(n);
        const auto [known, is_new] = guesses_.try_emplace({patch_size, n});
        if (is_new) known->second = guess_near(seed, patch_size);
        const auto &[motif, radius] = known->second;
        // A defect in the patch can hide a translation, so only a smaller cell is of interest.
        if (!motif || (best && motif->sublattices() >= best->crystal.sublattices())) continue;
        const LatticeFit fit = refined(*motif, seed, radius, least_matched);
        if (fit.matched < LatticeFit::well_matched) {
          if (fit.matched < least_matched) continue;
          least_matched = fit.matched + least_gain_in_matched;
          with_large_defect = fit;
          continue;
        }
        best = fit;
        if (fit.crystal.sublattices() == 1) break;
      }
      if (best) return best;
    }
    return with_large_defect;
  }

  std::optional<LatticeFit> fit_from(const Vector3d &seed, Index size = small_patch) const {
    const auto [motif, radius] = guess_near(seed, size);
    if (!motif) return std::nullopt;
    return refined(*motif, seed, radius, 0.0);
  }

  // The guess must hold for all atoms already.
  LatticeFit fit_near(const Crystal &guess) const {
    return refined(guess, middle_, extents_of_sample * extent_, 0.0);
  }

  // A wire may be too thin for the usual patch to be round.
  std::optional<LatticeFit> search_in_wire() const {
    for (const Index size : {large_wire_patch, small_wire_patch}) {
      std::optional<LatticeFit> fit = fit_from(middle_, size);
      if (fit && fit->matched >= LatticeFit::well_matched) return fit;
    }
    return std::nullopt;
  }

 private:
  // A patch has this many atoms. The small patch is cheap, and the large patch holds enough cells
  // of a host with many sublattices.
  static constexpr Index small_patch = 600, large_patch = 5000;

  struct Guess {
    std::optional<Crystal> motif;
    double radius = 0.0;  // It is that of the patch.
  };

  int type(Index n) const { return types_ != nullptr ? types_[n] : 1; }

  Guess guess_near(const Vector3d &seed, Index size) const {
    const Cluster patch = patch_near(seed, size);
    return {find_motif(patch, images_), (patch.positions.back() - seed).norm()};
  }

  Cluster patch_near(const Vector3d &seed, Index size) const {
    struct Neighbour {
      double distance, x, y, z;
      int type;
    };
    const VectorXd distances = (positions_.colwise() - seed).colwise().squaredNorm();
    double reach = std::numeric_limits<double>::max();
    if (distances.size() > size) {
      VectorXd sorted = distances;
      std::nth_element(sorted.data(), sorted.data() + size, sorted.data() + sorted.size());
      reach = sorted[size];
    }
    reach = ranks_.min(reach);
    std::vector<Neighbour> near;
    for (Index n = 0; n < distances.size(); ++n) {
      if (distances[n] > reach) continue;
      near.push_back({distances[n], positions_(0, n), positions_(1, n), positions_(2, n), type(n)});
    }
    near = ranks_.gather_all(near);
    std::sort(near.begin(), near.end(), [](const Neighbour &a, const Neighbour &b) {
      return std::tie(a.distance, a.x, a.y, a.z) < std::tie(b.distance, b.x, b.y, b.z);
    });
    Cluster patch;
    for (const Neighbour &atom : near) {
      if (patch.size() < size) patch.add({atom.x, atom.y, atom.z}, atom.type);
    }
    return patch;
  }

  // Calls visit(position, site, residual) for each atom within `tolerance` of a site of its type.
  template <class Visit>
  void for_matches(const Crystal &crystal, double tolerance, Visit visit) const {
    for (Index n = 0; n < positions_.cols(); ++n) {
      const Vector3d x = positions_.col(n);
      const Site site = crystal.nearest_lattice_site(x);
      const Vector3d residual = x - crystal.position(site);
      if (crystal.types()[site.basis] != type(n)) continue;
      if (residual.squaredNorm() <= tolerance * tolerance) visit(x, site, residual);
    }
  }

  // Takes one least-squares step with the matching atoms within `radius` of the seed. Returns the
  // root-mean-square residual before the step, and the number of atoms used.
  std::pair<double, double> improve(Crystal &crystal, const Vector3d &seed, double radius,
                                    double tolerance) const {
    const Index unknowns = 3 + crystal.sublattices();
    MatrixXd normal = MatrixXd::Zero(unknowns, unknowns);
    MatrixXd right = MatrixXd::Zero(unknowns, 3);
    double squares = 0.0;
    for_matches(crystal, tolerance, [&](const Vector3d &x, const Site &site, const Vector3d &miss) {
      if ((x - seed).squaredNorm() > radius * radius) return;
      const Vector3d cell = site.cell.cast<double>();
      const Index b = 3 + site.basis;
      normal.topLeftCorner<3, 3>() += cell * cell.transpose();
      normal.block<3, 1>(0, b) += cell;
      normal.block<1, 3>(b, 0) += cell.transpose();
      normal(b, b) += 1.0;
      right.topRows<3>() += cell * miss.transpose();
      right.block<1, 3>(b, 0) += miss.transpose();
      squares += miss.squaredNorm();
    });
    ranks_.sum_each(normal);
    ranks_.sum_each(right);
    const double used = normal.diagonal().tail(crystal.sublattices()).sum();
    const MatrixXd change = least_squares(normal, right).transpose();
    std::vector<Vector3d> basis = crystal.basis();
    for (int b = 0; b < crystal.sublattices(); ++b) basis[b] += change.col(3 + b);
    crystal = Crystal(crystal.cell() + change.leftCols<3>(), basis, crystal.types());
    return {std::sqrt(ranks_.sum(squares) / std::max(used, 1.0)), used};
  }

  // Fits ever larger balls around the seed, so that the error of the guessed cell never puts an
  // atom at a wrong site.
  LatticeFit refined(Crystal crystal, const Vector3d &seed, double radius,
                     double least_matched) const {
    const double everywhere = std::numeric_limits<double>::infinity();
    double tolerance = first_match_radius * crystal.bond_length();
    for (; radius < extents_of_sample * extent_; radius *= 2.0)
      improve(crystal, seed, radius, tolerance);
    auto [scatter, used] = improve(crystal, seed, everywhere, tolerance);
    LatticeFit fit{ReferenceCrystal(crystal), middle_, extent_, 0.0, 0.0, 0.0, used / count_};
    if (fit.matched < std::min(least_matched, usually_matched)) return fit;
    const double round_off = position_round_off * (extent_ + middle_.norm());
    for (int pass = 0; pass < most_trimming_passes &&
                       trimming_scatters * scatter + round_off < least_shrinking * tolerance;
         ++pass) {
      tolerance = trimming_scatters * scatter + round_off;
      scatter = improve(crystal, seed, everywhere, tolerance).first;
    }
    fit.crystal = ReferenceCrystal(crystal);
    measure_position_error(fit, tolerance);
    // A relaxed defect or surface moves some atoms far more than most, and the trimmed fit takes
    // the smaller moves for strain. Noise and rounding have no such tail.
    const auto [median, tail] = residual_quantiles(crystal);
    if (tail > long_tail * median)
      fit.position_error = std::max(fit.position_error, tails_in_position_error * tail);
    return fit;
  }

  // Returns the median and the tail quantile of the atoms' distances from their sites.
  std::pair<double, double> residual_quantiles(const Crystal &crystal) const {
    // The histogram is logarithmic, and its 50 octaves reach down to round-off.
    constexpr int per_octave = 8, bins = 50 * per_octave;
    const double largest = first_match_radius * crystal.bond_length();
    VectorXd counts = VectorXd::Zero(bins);
    for_matches(crystal, largest, [&](const Vector3d &, const Site &, const Vector3d &miss) {
      const double bin =
          per_octave * std::log2(largest / (miss.norm() + least_residual_share * largest));
      ++counts[std::clamp(static_cast<int>(bin), 0, bins - 1)];
    });
    ranks_.sum_each(counts);
    const auto quantile_of = [&](double share) {
      int bin = 0;
      for (double beyond = counts[0]; beyond < (1.0 - share) * counts.sum();)
        beyond += counts[++bin];
      return largest * std::exp2(-static_cast<double>(bin) / per_octave);
    };
    return {quantile_of(0.5), quantile_of(tail_quantile)};
  }

  // Averages the residuals in blocks, where noise cancels. A smooth field, such as that of a
  // relaxed defect or of rounded coordinates, does not cancel, and the fit takes part of it for
  // strain.
  void measure_position_error(LatticeFit &fit, double tolerance) const {
    constexpr int side = 4;
    Eigen::Matrix<double, 4, side * side * side> blocks;
    blocks.setZero();
    double squares = 0.0;
    for_matches(fit.crystal, tolerance, [&](const Vector3d &x, const Site &, const Vector3d &miss) {
      const Vector3d place = (x - middle_) * (0.5 * side / extent_);
      const Vector3i block =
          (place.array().floor() + 0.5 * side).max(0.0).min(side - 1.0).cast<int>();
      blocks.col((block[0] * side + block[1]) * side + block[2]) += miss.homogeneous();
      squares += miss.squaredNorm();
    });
    ranks_.sum_each(blocks);
    const double used = std::max(blocks.row(3).sum(), 1.0);
    double block_squares = 0.0;
    for (const auto &block : blocks.colwise()) {
      if (block[3] > 0.0) block_squares += block.head<3>().squaredNorm() / block[3];
    }
    fit.scatter = std::sqrt(ranks_.sum(squares) / used);
    const double smooth = std::sqrt(block_squares / used);
    const double from_noise = fit.scatter * std::sqrt(double(blocks.cols()) / used);
    const bool is_noise =
        smooth < noise_margin * from_noise && fit.scatter > least_noise * fit.crystal.bond_length();
    fit.position_error =
        (is_noise ? 1.0 : smooth_field_margin) * smooth + least_position_error * extent_;
  }

  const Matrix3Xd &positions_;
  const int *types_;
  const Images &images_;
  const Communicator &ranks_;
  double count_ = 0.0, extent_ = 0.0;
  Vector3d middle_;
  // A second search reuses these, since they cost most of the first. The key is the size of the
  // patch and the number of the seed.
  std::map<std::pair<Index, Index>, Guess> guesses_;
};

}  // namespace

LatticeFit fit_lattice(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks) {
  const double count = ranks.sum(double(atoms.count));
  const std::vector<Vector3d> shifts = repetitions(layout, count);
  const auto copies = static_cast<Index>(shifts.size());
  Matrix3Xd positions = layout.unwrapped(atoms).replicate(1, copies);
  const std::vector<int> species = layout.species_of(atoms);
  std::vector<int> types;
  for (Index copy = 0; copy < copies; ++copy) {
    positions.middleCols(copy * atoms.count, atoms.count).colwise() += shifts[copy];
    types.insert(types.end(), species.begin(), species.end());
  }
  const Images images = layout.crystal_images();
  Cloud cloud(positions, types.data(), images, ranks);
  std::optional<LatticeFit> fit = cloud.search(usually_matched);
  if (!fit && layout.line) fit = cloud.search_in_wire();
  const double volume = layout.box.volume();
  if (!fit || std::lround(volume / fit->crystal.cell_volume()) < telling_repeats) {
    if (const auto host = host_within_cell(atoms, layout, ranks)) fit = cloud.fit_near(*host);
  }
  if (!fit && has_several_types(species, ranks) &&
      Cloud(positions, nullptr, images, ranks).search(usually_matched)) {
    throw Failure(Code::types_do_not_repeat, {{"atoms_per_cell", Value::count(max_sublattices)}});
  }
  if (!fit) fit = cloud.search(matched_around_loop);
  if (!fit) {
    throw Failure(Code::no_lattice, {{"atoms_per_cell", Value::count(max_sublattices)}});
  }
  if (!layout.is_periodic_cell() && !layout.line && layout.filled != Axes{}) {
    fit->extent = std::min(fit->extent, extent_across_box(std::move(positions), layout, ranks));
  }
  // Only the original atoms count here, since their copies average no noise out.
  fit->basis_noise =
      basis_standard_errors * fit->scatter * std::sqrt(fit->crystal.sublattices() / (3.0 * count));
  return *fit;
}

std::optional<LatticeFit> fit_lattice_around(const Vector3d &centre, const Atoms &atoms,
                                             const SampleLayout &layout,
                                             const Communicator &ranks) {
  const Images images = layout.crystal_images();
  Matrix3Xd positions(3, atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    positions.col(n) = centre + images.shortest(atoms.position(n) - centre);
  }
  const std::vector<int> species = layout.species_of(atoms);
  return Cloud(positions, species.data(), images, ranks).fit_from(centre);
}

}  // namespace multipole_bc
