#include "recognise/free_region.h"

#include <algorithm>
#include <limits>

#include "lattice/region.h"
#include "support/failure.h"

namespace multipole_bc {
namespace {

std::string size_needed(double radius, double cutoff) {
  return text(
      "A free radius of %.4g and a shell of twice the cut-off, %.4g, need a cluster of "
      "radius %.4g or a periodic box more than %.4g wide.",
      radius, 2.0 * cutoff, radius + 2.0 * cutoff, 2.0 * radius + 4.0 * cutoff);
}

// The middle of about the smallest sphere around the defect.
Vector3d defect_middle(const std::vector<Vector3d> &points, const Images &images) {
  Vector3d middle = points.front();
  for (int pass = 0; pass < 2; ++pass) {
    Vector3d offset = Vector3d::Zero();
    for (const Vector3d &x : points) offset += images.shortest(x - middle);
    middle += offset / static_cast<double>(points.size());
  }
  return middle;
}

// All that tie, in an order that does not depend on how the cell was chosen.
std::vector<Vector3d> nearest_sites(const Crystal &crystal, const Vector3d &x) {
  const double tie = 0.05 * crystal.bond_length();
  const double reach = (crystal.position(crystal.nearest_site(x)) - x).norm() + tie;
  std::vector<Vector3d> sites;
  double least = reach;
  Region(crystal, x, reach).for_owned([&](const Site &site, Index, const Vector3d &offset) {
    sites.push_back(crystal.position(site));
    least = std::min(least, offset.norm());
  });
  sites.erase(std::remove_if(sites.begin(), sites.end(),
                             [&](const Vector3d &site) { return (site - x).norm() > least + tie; }),
              sites.end());
  const Vector3d skew(1.0, 0.618, 0.267);
  std::sort(sites.begin(), sites.end(),
            [&](const Vector3d &a, const Vector3d &b) { return a.dot(skew) < b.dot(skew); });
  return sites;
}

// A lattice site is preferred: a ball centred on an extra atom would share all its symmetry, and
// could hold it on a saddle.
Vector3d choose_centre(const Census &census, const Crystal &crystal, const Frame &frame,
                       const Vector3d &middle, double needed) {
  const std::vector<Vector3d> points = census.defect().points(crystal);
  const Vector3d target =
      points.empty() ? middle : frame.unwrapped(defect_middle(points, frame.crystal_images()));
  Vector3d best = target;
  double most = -1.0;
  for (const Vector3d &site : nearest_sites(crystal, target)) {
    const double clearance = census.clearance(site);
    if (clearance <= most + 1e-6 * crystal.bond_length()) continue;
    most = clearance;
    best = site;
  }
  if (needed == 0.0 || most > needed) return best;
  for (const Vector3d &other : {target, nearest_sites(crystal, middle).front(), middle}) {
    const bool is_near = (other - target).norm() < 3.0 * crystal.bond_length();
    if (is_near && census.clearance(other) > needed) return other;
  }
  return best;
}

void check_defect_is_local(const Defect &defect, const Crystal &crystal, const FreeRegion &region) {
  const auto strays = std::count_if(
      defect.substitutions.begin(), defect.substitutions.end(), [&](const auto &atom) {
        return (crystal.position(atom.site) - region.centre).norm() > region.radius;
      });
  if (strays < 10) return;
  throw Failure(text(
      "%ld atoms outside the free ball have another type than their lattice site, as in a random "
      "alloy. Such a host has no one far field: use a pure or ordered host with one local defect.",
      static_cast<long>(strays)));
}

}  // namespace

void check_sample_size(const Matrix3Xd &positions, const Frame &frame, double cutoff,
                       const std::optional<double> &radius, const Communicator &ranks) {
  double width = frame.crystal_images().shortest_period();
  for (int axis = 0; axis < 3; ++axis) {
    const bool has_atoms = positions.cols() > 0;
    const double none = std::numeric_limits<double>::max();
    const double span = ranks.max(has_atoms ? positions.row(axis).maxCoeff() : -none) -
                        ranks.min(has_atoms ? positions.row(axis).minCoeff() : none);
    if (!frame.filled[axis]) width = std::min(width, span);
  }
  if (width > 4.0 * cutoff) return;
  throw Failure(
      text("The sample is too small for the clamped shell: it is only %.4g wide. ", width) +
      size_needed(radius.value_or(2.0 * cutoff), cutoff));
}

FreeRegion choose_free_region(Census &census, const Crystal &crystal, const Frame &frame,
                              const Vector3d &middle, double cutoff,
                              const std::optional<Vector3d> &centre,
                              const std::optional<double> &radius) {
  const double shell = 2.0 * cutoff;
  const double needed = radius ? *radius + shell : 0.0;
  FreeRegion region;
  region.centre =
      centre ? frame.unwrapped(*centre) : choose_centre(census, crystal, frame, middle, needed);
  const double clearance = census.clearance(region.centre);
  const double largest = clearance - shell - 1e-6 * crystal.bond_length();
  region.radius = radius.value_or(largest);
  census.centre_on(region.centre);
  const double extent = census.defect().extent(crystal, region.centre);
  const std::string where = to_text(region.centre);

  if (region.radius > 0.0) check_defect_is_local(census.defect(), crystal, region);
  if (region.radius > largest) {
    throw Failure(text("The clamped shell is thinner than twice the cut-off: the sample is too "
                       "small, with room only to %.4g from the centre %s. ",
                       clearance, where.c_str()) +
                  size_needed(region.radius, cutoff) +
                  (largest > cutoff ? text(" Or use radius %.4g or less.", largest * 0.9995) : ""));
  }
  if (region.radius > 0.0 && extent > region.radius) {
    throw Failure(
        text("The defect lies outside the free ball: a vacant site or a foreign or extra atom is "
             "%.4g from the centre %s, and the radius is %.4g. Move the center, remove what is not "
             "part of the defect, or enlarge the radius and the sample. ",
             extent, where.c_str(), region.radius) +
        size_needed(extent + cutoff, cutoff));
  }
  if (!radius && region.radius < std::max(extent + crystal.bond_length(), cutoff)) {
    throw Failure(text("The sample is too small for the clamped shell, with room only to %.4g from "
                       "the centre %s. ",
                       clearance, where.c_str()) +
                  size_needed(extent + 2.0 * cutoff, cutoff));
  }
  if (region.radius < crystal.bond_length()) {
    throw Failure(text("The radius %.4g leaves no atoms free. Use at least the bond length, %.4g.",
                       region.radius, crystal.bond_length()));
  }
  return region;
}

}  // namespace multipole_bc
