#include "recognise/lattice_fit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <tuple>

#include "diagnostics/failure.h"
#include "recognise/motif.h"

namespace multipole_bc {
namespace {

// Of the atoms, near their sites. A loop that fills much of its cell has moved many of them by up
// to half a Burgers vector.
constexpr double usually_matched = 0.85;
constexpr double matched_around_loop = 0.65;
// In mean atomic spacings. A periodic sample is repeated to this width, which holds a small patch
// around each seed.
constexpr double least_width = 12.0;

// Zero, and the periods by which the sample is repeated.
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

// The atoms of all ranks.
class Cloud {
 public:
  Cloud(const Matrix3Xd &positions, const int *types, const Images &images,
        const Communicator &ranks)
      : positions_(positions), types_(types), images_(images), ranks_(ranks) {
    const Spread spread(positions, ranks);
    count_ = spread.count;
    middle_ = spread.middle;
    extent_ = std::sqrt(spread.squares / count_);
  }

  // Seeds lie around the middle, since that is where the defect usually is.
  std::optional<LatticeFit> search(double least_matched) const {
    const Matrix3Xd directions = spread_directions(4);
    std::optional<LatticeFit> with_large_defect;
    for (const Index patch_size : {small_patch, large_patch}) {
      std::optional<LatticeFit> best;
      for (Index n = 0; n <= directions.cols(); ++n) {
        const bool is_last = n == directions.cols();
        const Vector3d seed = is_last ? middle_ : middle_ + 0.6 * extent_ * directions.col(n);
        const Cluster patch = patch_near(seed, patch_size);
        const std::optional<Crystal> motif = find_motif(patch, images_);
        // A defect in the patch can hide a translation, so only a smaller cell is of interest.
        if (!motif || (best && motif->sublattices() >= best->crystal.sublattices())) continue;
        const LatticeFit fit =
            refined(*motif, seed, (patch.positions.back() - seed).norm(), least_matched);
        if (fit.matched < LatticeFit::well_matched) {
          if (fit.matched < least_matched) continue;
          least_matched = fit.matched + 0.005;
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
    const Cluster patch = patch_near(seed, size);
    const std::optional<Crystal> motif = find_motif(patch, images_);
    if (!motif) return std::nullopt;
    return refined(*motif, seed, (patch.positions.back() - seed).norm(), 0.0);
  }

  // A wire may be too thin for the usual patch to be round.
  std::optional<LatticeFit> search_in_wire() const {
    for (const Index size : {200, 80}) {
      std::optional<LatticeFit> fit = fit_from(middle_, size);
      if (fit && fit->matched >= LatticeFit::well_matched) return fit;
    }
    return std::nullopt;
  }

 private:
  static constexpr Index small_patch = 600, large_patch = 5000;

  int type(Index n) const { return types_ != nullptr ? types_[n] : 1; }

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

  // visit(position, site, residual) for atoms within `tolerance` of a site of their type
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

  // Returns the root-mean-square residual before the step, and the number of atoms used.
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

  LatticeFit refined(Crystal crystal, const Vector3d &seed, double radius,
                     double least_matched) const {
    const double everywhere = std::numeric_limits<double>::infinity();
    double tolerance = 0.3 * crystal.bond_length();
    for (; radius < 3.0 * extent_; radius *= 2.0) improve(crystal, seed, radius, tolerance);
    auto [scatter, used] = improve(crystal, seed, everywhere, tolerance);
    LatticeFit fit{ReferenceCrystal(crystal), middle_, extent_, 0.0, 0.0, 0.0, used / count_};
    if (fit.matched < std::min(least_matched, usually_matched)) return fit;
    const double round_off = 1e-12 * (extent_ + middle_.norm());
    for (int pass = 0; pass < 8 && 3.0 * scatter + round_off < 0.7 * tolerance; ++pass) {
      tolerance = 3.0 * scatter + round_off;
      scatter = improve(crystal, seed, everywhere, tolerance).first;
    }
    fit.crystal = ReferenceCrystal(crystal);
    measure_looseness(fit, tolerance);
    // A relaxed defect or surface moves some atoms far more than most, and the trimmed fit takes
    // the smaller moves for strain. Noise and rounding have no such tail.
    const auto [median, tail] = residual_quantiles(crystal);
    if (tail > 2.0 * median) fit.looseness = std::max(fit.looseness, 2.0 * tail);
    return fit;
  }

  // The distances from their sites that a half and nine tenths of the atoms stay within.
  std::pair<double, double> residual_quantiles(const Crystal &crystal) const {
    constexpr int per_octave = 8, bins = 50 * per_octave;
    const double largest = 0.3 * crystal.bond_length();
    VectorXd counts = VectorXd::Zero(bins);
    for_matches(crystal, largest, [&](const Vector3d &, const Site &, const Vector3d &miss) {
      const double bin = per_octave * std::log2(largest / (miss.norm() + 1e-20 * largest));
      ++counts[std::clamp(static_cast<int>(bin), 0, bins - 1)];
    });
    ranks_.sum_each(counts);
    const auto quantile_of = [&](double share) {
      int bin = 0;
      for (double beyond = counts[0]; beyond < (1.0 - share) * counts.sum();)
        beyond += counts[++bin];
      return largest * std::exp2(-static_cast<double>(bin) / per_octave);
    };
    return {quantile_of(0.5), quantile_of(0.9)};
  }

  // Residuals are averaged in blocks. Noise cancels there; a smooth field, such as that of a
  // relaxed defect or of rounded coordinates, does not, and the fit takes part of it for strain.
  void measure_looseness(LatticeFit &fit, double tolerance) const {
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
        smooth < 1.3 * from_noise && fit.scatter > 1e-3 * fit.crystal.bond_length();
    fit.looseness = (is_noise ? 1.0 : 3.0) * smooth + 1e-10 * extent_;
  }

  const Matrix3Xd &positions_;
  const int *types_;
  const Images &images_;
  const Communicator &ranks_;
  double count_ = 0.0, extent_ = 0.0;
  Vector3d middle_;
};

}  // namespace

LatticeFit fit_lattice(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks) {
  const double count = ranks.sum(double(atoms.count));
  const std::vector<Vector3d> shifts = repetitions(layout, count);
  const auto copies = static_cast<Index>(shifts.size());
  Matrix3Xd positions = layout.unwrapped(atoms).replicate(1, copies);
  std::vector<int> types;
  for (Index copy = 0; copy < copies; ++copy) {
    positions.middleCols(copy * atoms.count, atoms.count).colwise() += shifts[copy];
    types.insert(types.end(), atoms.types, atoms.types + atoms.count);
  }
  const Images images = layout.crystal_images();
  const Cloud cloud(positions, types.data(), images, ranks);
  std::optional<LatticeFit> fit = cloud.search(usually_matched);
  if (!fit && layout.line) fit = cloud.search_in_wire();
  if (!fit && Cloud(positions, nullptr, images, ranks).search(usually_matched)) {
    throw Failure(Code::types_do_not_repeat, {{"atoms_per_cell", Value::count(max_sublattices)}});
  }
  if (!fit) fit = cloud.search(matched_around_loop);
  if (!fit) {
    throw Failure(Code::no_lattice, {{"atoms_per_cell", Value::count(max_sublattices)}});
  }
  // Five standard errors of one coordinate. The repeated atoms average nothing out.
  fit->basis_noise = 5.0 * fit->scatter * std::sqrt(fit->crystal.sublattices() / (3.0 * count));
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
  return Cloud(positions, atoms.types, images, ranks).fit_from(centre);
}

}  // namespace multipole_bc
