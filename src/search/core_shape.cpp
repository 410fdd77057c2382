#include "search/core_shape.h"

#include <cmath>
#include <limits>

#include "search/point_group_name.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial. Lengths are in neighbour distances.
// A neighbour's weight is one at the usual distance. It falls exponentially at this rate, and fades
// out between these two distances. It changes by this share from one atom type to the next.
constexpr double weight_decay = 3.0;
constexpr double fading_from = 1.2, neighbour_range = 1.6;
constexpr double weight_of_type = 0.4;
// An atom is disturbed above this share of the largest disturbance, or above the second number. A
// missing neighbour gives two.
constexpr double disturbed_share = 0.3;
constexpr double surely_disturbed = 1.0;
// Two cores are compared out to this distance from their disturbed atoms.
constexpr double compared_range = 1.25;
// The most disturbed atom may have its image in an atom whose disturbance differs by this share.
constexpr double like_disturbance = 0.4;
// A smaller disturbance is what a solve leaves in a perfect crystal.
constexpr double no_disturbance = 1e-3;
// A closely relaxed core has a symmetry if no atom is off by more bond lengths.
constexpr double slack_of_point_group = 0.01;

// The sum of an atom's neighbours' weights, and of their directions with those weights.
struct Surroundings {
  double crowding = 0.0;
  Vector3d lopsidedness = Vector3d::Zero();

  void add(const Vector3d &offset, int type) {
    const double r = offset.norm();
    if (r == 0.0) return;
    const double weight = (1.0 + weight_of_type * (type - 1)) * std::exp(weight_decay * (1.0 - r)) *
                          smooth_step((neighbour_range - r) / (neighbour_range - fading_from));
    crowding += weight;
    lopsidedness += weight / r * offset;
  }
  // No rotation changes this difference.
  double difference_from(const Surroundings &other) const {
    return std::abs(crowding - other.crowding) +
           std::abs(lopsidedness.norm() - other.lopsidedness.norm());
  }
};

std::vector<Matrix3d> rotations_of_lattice(const Crystal &crystal) {
  const Matrix3d cell = reduced_vectors(crystal.cell());
  std::vector<Matrix3d> rotations;
  for (const Eigen::Matrix3i &steps : lattice_rotations(cell)) {
    const Matrix3d rotation = cell * steps.cast<double>() * cell.inverse();
    // A line may be reversed, but a plane is not turned over.
    const Vector3d &axis = crystal.axis();
    const bool is_reversed = (rotation * axis + axis).isZero(position_slack);
    if ((rotation * axis - axis).isZero(position_slack) || (is_reversed && !crystal.is_plane()))
      rotations.push_back(rotation);
  }
  return rotations;
}

// Returns the surroundings of the atom at x, among atoms that repeat with the crystal's period.
Surroundings surroundings_of(const Vector3d &x, const std::vector<Vector3d> &positions,
                             const std::vector<int> &types, const std::vector<Index> &near,
                             const Crystal &crystal) {
  const double length = neighbour_distance(crystal);
  const int images = crystal.period().isZero(0.0)
                         ? 0
                         : 1 + static_cast<int>(neighbour_range * length / crystal.length());
  Surroundings sum;
  for (const Index n : near) {
    for (int image = -images; image <= images; ++image)
      sum.add((crystal.shortest(positions[n] - x) + image * crystal.period()) / length, types[n]);
  }
  return sum;
}

}  // namespace

CoreShape::CoreShape(const CoreAtoms &core, std::vector<Vector3d> positions)
    : positions_(std::move(positions)),
      types_(core.cluster().types),
      free_(core.free_count()),
      bond_(core.model().crystal().bond_length()),
      neighbour_distance_(neighbour_distance(core.model().crystal())),
      atoms_(positions_, neighbour_range * neighbour_distance_, core.model().crystal().period()),
      period_(core.model().crystal().period()),
      rotations_(rotations_of_lattice(core.model().crystal())) {
  find_disturbed(core.model().crystal());
}

std::vector<Index> CoreShape::atoms_near(const Vector3d &x, double distance) const {
  std::vector<Index> near;
  if (distance <= neighbour_range * neighbour_distance_) {
    atoms_.for_near(x, [&](Index n, double own) {
      if (own < distance) near.push_back(n);
    });
    std::sort(near.begin(), near.end());
    near.erase(std::unique(near.begin(), near.end()), near.end());
    return near;
  }
  for (Index n = 0; n < static_cast<Index>(positions_.size()); ++n) {
    Vector3d offset = positions_[n] - x;
    if (!period_.isZero(0.0))
      offset -= std::round(offset.dot(period_) / period_.squaredNorm()) * period_;
    if (offset.squaredNorm() < distance * distance) near.push_back(n);
  }
  return near;
}

void CoreShape::find_disturbed(const Crystal &crystal) {
  const double range = neighbour_range * neighbour_distance_;
  std::vector<Surroundings> of_sites(crystal.sublattices());
  for (int b = 0; b < crystal.sublattices(); ++b) {
    Region(crystal.bulk(), crystal.basis()[b], range)
        .for_owned([&](const Site &site, Index, const Vector3d &offset) {
          if (offset.norm() > 0.5 * bond_)
            of_sites[b].add(offset / neighbour_distance_, crystal.types()[site.basis]);
        });
  }
  for (Index n = 0; n < free_; ++n) {
    const Surroundings own = surroundings_of(positions_[n], positions_, types_,
                                             atoms_near(positions_[n], range), crystal);
    double least = std::numeric_limits<double>::infinity();
    for (int b = 0; b < crystal.sublattices(); ++b) {
      const double of_type = crystal.types()[b] == types_[n] ? 0.0 : 2.0 * surely_disturbed;
      least = std::min(least, own.difference_from(of_sites[b]) + of_type);
    }
    disturbances_.push_back(least);
  }
  const double largest = *std::max_element(disturbances_.begin(), disturbances_.end());
  std::vector<bool> is_compared(positions_.size());
  for (Index n = 0; n < free_; ++n) {
    if (disturbances_[n] < std::min(disturbed_share * largest, surely_disturbed) - no_disturbance)
      continue;
    disturbed_.push_back(n);
    is_compared[n] = true;
  }
  compared_ = disturbed_;
  for (const Index n : disturbed_) {
    for (const Index other : atoms_near(positions_[n], compared_range * neighbour_distance_)) {
      if (!is_compared[other]) compared_.push_back(other);
      is_compared[other] = true;
    }
  }
}

// An atom needs no partner if it comes to lie beyond the other's free atoms.
bool CoreShape::fits_into(const CoreShape &other, const Eigen::Affine3d &motion,
                          double slack) const {
  return std::all_of(compared_.begin(), compared_.end(), [&](Index n) {
    bool has_partner = false, is_inside = false;
    other.atoms_.for_near(motion * positions_[n], [&](Index m, double distance) {
      has_partner = has_partner || (distance < slack * bond_ && other.types_[m] == types_[n]);
      is_inside = is_inside || (m < other.free_ && distance < compared_range * neighbour_distance_);
    });
    return has_partner || !is_inside;
  });
}

template <class Found>
void CoreShape::for_motions_onto(const CoreShape &other, double slack, Found found) const {
  const Index anchor =
      std::max_element(disturbances_.begin(), disturbances_.end()) - disturbances_.begin();
  for (const Index image : other.disturbed_) {
    const double difference = std::abs(other.disturbances_[image] - disturbances_[anchor]);
    if (other.types_[image] != types_[anchor] ||
        difference > like_disturbance * disturbances_[anchor] + no_disturbance) {
      continue;
    }
    for (const Matrix3d &rotation : rotations_) {
      Eigen::Affine3d motion(rotation);
      motion.translation() = other.positions_[image] - rotation * positions_[anchor];
      if (fits_into(other, motion, slack) && other.fits_into(*this, motion.inverse(), slack) &&
          found(motion)) {
        return;
      }
    }
  }
}

bool CoreShape::resembles(const CoreShape &other, double slack) const {
  bool has_motion = false;
  for_motions_onto(other, slack, [&](const Eigen::Affine3d &) { return has_motion = true; });
  return has_motion;
}

std::vector<Eigen::Affine3d> CoreShape::symmetry(double slack) const {
  std::vector<Eigen::Affine3d> motions;
  for_motions_onto(*this, slack, [&](const Eigen::Affine3d &motion) {
    motions.push_back(motion);
    return false;
  });
  return motions;
}

// Motions that only just pass may form no group. At worst the identity alone is left.
std::string CoreShape::point_group() const {
  for (double slack = slack_of_point_group; slack > position_slack; slack *= 0.5) {
    std::vector<Matrix3d> rotations;
    for (const Eigen::Affine3d &motion : symmetry(slack)) rotations.emplace_back(motion.linear());
    if (std::optional<std::string> name = point_group_name(rotations)) return *name;
  }
  return "1";
}

}  // namespace multipole_bc
