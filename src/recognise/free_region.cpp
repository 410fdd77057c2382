#include "recognise/free_region.h"

#include <algorithm>
#include <limits>

#include "diagnostics/failure.h"
#include "lattice/symmetry.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// The region's centre may be this many bond lengths from the defect's centre. From farther off, the
// multipole expansion converges poorly.
constexpr double farthest_centre = 3.0;
// Two lengths count as equal within this fraction of a bond length, or of themselves. The margin
// keeps round-off from deciding a comparison.
constexpr double same_length = 1e-6;
// Sites count as equally near to a point within this many bond lengths. The margin allows for the
// small shift of a centre that was found from relaxed atoms.
constexpr double equally_near = 0.05;
// This many substitutions outside the free region suggest an alloy, and get an error of their own.
constexpr Index solutes_of_a_wrong_host = 10;
// A message rounds lengths to four digits. It multiplies a largest radius by the first factor and a
// smallest radius by the second, so that the printed radius is still accepted.
constexpr double rounding_down_margin = 0.9995;
constexpr double rounding_up_margin = 1.0005;

// Returns the values of a message that says how large a sample must be for this free radius.
Record size_needed(double radius, const Range &range, const SampleLayout &layout) {
  return {{"radius_needed", Value::length(radius)},
          {"reach", Value::length(range.reach)},
          {"is_reach_measured", Value::flag(!range.is_usual())},
          {"cluster_radius", Value::length(radius + range.reach)},
          {"box_width", Value::length(2.0 * (radius + range.reach))},
          {"is_periodic_cell", Value::flag(layout.is_periodic_cell())},
          {"has_surface", Value::flag(!layout.is_periodic_cell())}};
}

// Returns the largest radius that leaves a full shell. No site of the shell may lie on the sample's
// edge.
double largest_radius(const Census &census, const ReferenceCrystal &crystal, const Vector3d &centre,
                      const Range &range) {
  return census.clearance(centre) - range.reach - same_length * crystal.bond_length();
}

// Returns the smallest radius that the plugin would choose by itself.
double least_radius(double extent, const ReferenceCrystal &crystal, const Range &range) {
  return std::max(extent + crystal.bond_length(), range.cutoff);
}

// Returns all sites that are about equally near to x, in an order that does not depend on how the
// cell was chosen.
std::vector<Vector3d> nearest_sites(const ReferenceCrystal &crystal, const Vector3d &x) {
  const double tie = equally_near * crystal.bond_length();
  std::vector<Vector3d> sites;
  Region(crystal, x, distance_to_sites(crystal, x) + tie)
      .for_owned([&](const Site &site, Index, const Vector3d &) {
        sites.push_back(crystal.position(site));
      });
  // This direction is normal to no usual lattice row, so no two of the sites tie along it.
  const Vector3d skew(1.0, 0.618, 0.267);
  std::sort(sites.begin(), sites.end(),
            [&](const Vector3d &a, const Vector3d &b) { return a.dot(skew) < b.dot(skew); });
  return sites;
}

// Chooses the defect's own centre, unless the sample was cut around a site nearby. That site is
// taken if it has the defect's symmetry and more room, or if the own centre has too little room.
ChosenRegion choose_centre(Census &census, const Outline &outline, const ReferenceCrystal &crystal,
                           const Vector3d &middle, const Range &range,
                           const std::optional<double> &radius) {
  const bool is_perfect = outline.pieces == 0;
  const Vector3d own = is_perfect ? nearest_sites(crystal, middle).front() : outline.centre;
  if (crystal.line()) return {{own, 0.0}, outline.pieces};  // A line keeps no symmetry.
  census.centre_on(own);
  const PointGroup symmetry = symmetry_of(census.defect(), crystal, own);
  const auto room = [&](const Vector3d &x) { return largest_radius(census, crystal, x, range); };
  const auto fits = [&](const Vector3d &x) {
    return room(x) >=
           radius.value_or(least_radius(census.defect().extent(crystal, x), crystal, range));
  };
  const double tie = same_length * crystal.bond_length();
  const auto at = [&](const Vector3d &x) {
    return ChosenRegion{
        {x, 0.0}, outline.pieces, !is_perfect && (fixed_point(symmetry, x) - x).norm() > tie};
  };

  const Vector3d exact = fixed_point(symmetry, own);
  std::vector<Vector3d> sites = nearest_sites(crystal, is_perfect ? middle : own);
  Vector3d site = sites.front();
  for (const Vector3d &other : sites) {
    if (room(other) > room(site) + tie) site = other;
  }
  const bool is_roomier = !at(site).breaks_symmetry && room(site) > room(exact) + tie;
  const Vector3d first = is_roomier ? site : exact;
  for (const Vector3d &x : {first, site, nearest_sites(crystal, middle).front(), middle}) {
    if ((x - own).norm() < farthest_centre * crystal.bond_length() && fits(x)) return at(x);
  }
  return at(first);
}

void check_defect_is_local(const Defect &defect, const ReferenceCrystal &crystal,
                           const FreeRegion &region) {
  const auto strays = std::count_if(
      defect.substitutions.begin(), defect.substitutions.end(), [&](const auto &atom) {
        return crystal.across(crystal.position(atom.site) - region.centre).norm() > region.radius;
      });
  if (strays < solutes_of_a_wrong_host) return;
  throw Failure(Code::solutes_outside_ball, {{"atoms", Value::count(static_cast<double>(strays))}});
}

}  // namespace

void check_sample_size(const Matrix3Xd &positions, const SampleLayout &layout, const Range &range,
                       const Placement &placement, const Communicator &ranks) {
  double width = layout.defect_images().shortest_period();
  for (int axis = 0; axis < 3; ++axis) {
    const bool has_atoms = positions.cols() > 0;
    const double none = std::numeric_limits<double>::max();
    const double span = ranks.max(has_atoms ? positions.row(axis).maxCoeff() : -none) -
                        ranks.min(has_atoms ? positions.row(axis).minCoeff() : none);
    if (!layout.filled[axis] && !(layout.box.is_flat && axis == 2)) width = std::min(width, span);
  }
  if (width > 2.0 * range.reach) return;
  throw Failure(Code::sample_too_small,
                size_needed(placement.radius.value_or(2.0 * range.cutoff), range, layout)
                    .set("width", Value::length(width)));
}

bool has_room(const Outline &outline, const SampleLayout &layout, const Range &range,
              const Placement &placement) {
  // The plugin's own crystal cannot take separate defects, so any ball that holds them will do.
  const double margin = outline.pieces > 1 ? 0.0 : 2.0 * range.cutoff;
  const double radius = placement.radius.value_or(outline.extent + margin);
  return 0.5 * layout.defect_images().shortest_period() >
         (1.0 + same_length) * (radius + range.reach);
}

ChosenRegion choose_free_region(Census &census, const ReferenceCrystal &crystal,
                                const SampleLayout &layout, const Vector3d &middle,
                                const Range &range, const Placement &placement) {
  const auto &[centre, radius, may_shrink] = placement;
  const Outline outline(census.defect(), crystal, layout, range.cutoff);
  ChosenRegion chosen = centre ? ChosenRegion{{layout.unwrapped(*centre), 0.0}, outline.pieces}
                               : choose_centre(census, outline, crystal, middle, range, radius);
  FreeRegion &region = chosen.region;
  const double largest = largest_radius(census, crystal, region.centre, range);
  region.radius = radius.value_or(largest);
  if (may_shrink) region.radius = std::min(region.radius, largest);
  census.centre_on(region.centre);
  const double extent = census.defect().extent(crystal, region.centre);
  const Record room{
      {"room", Value::length(largest + range.reach)},
      {"center", Value::position(without_round_off(region.centre, crystal.bond_length()))}};

  if (region.radius > 0.0) check_defect_is_local(census.defect(), crystal, region);
  const bool is_cramped =
      (!radius || region.radius < *radius) && largest < least_radius(extent, crystal, range);
  if (is_cramped || extent > std::min(region.radius, largest)) {
    check_one_defect(outline, census.defect(), 0.0);
  }
  if (region.radius > largest) {
    throw Failure(
        Code::shell_too_thin,
        size_needed(region.radius, range, layout)
            .add(room)
            .set("largest_radius", Value::length(rounding_down_margin * largest)
                                       .only_if(largest > least_radius(extent, crystal, range))));
  }
  if (is_cramped && (largest <= 0.0 || extent <= largest)) {
    throw Failure(Code::sample_too_small,
                  size_needed(extent + 2.0 * range.cutoff, range, layout).add(room));
  }
  try {
    check_region_holds(census.defect(), crystal, region);
  } catch (const Failure &failure) {
    throw Failure(
        failure.diagnostic().code,
        size_needed(extent + range.cutoff, range, layout).add(failure.diagnostic().values));
  }
  return chosen;
}

void check_region_holds(const Defect &defect, const ReferenceCrystal &crystal,
                        const FreeRegion &region) {
  const double extent = defect.extent(crystal, region.centre);
  if (extent > region.radius && crystal.dislocation() != nullptr) {
    throw Failure(
        Code::core_outside_cylinder,
        {{"extent", Value::length(extent)},
         {"center", Value::position(without_round_off(region.centre, crystal.bond_length()))},
         {"radius", Value::length(region.radius)}});
  }
  if (extent > region.radius) {
    throw Failure(
        Code::defect_outside_ball,
        {{"extent", Value::length(extent)},
         {"center", Value::position(without_round_off(region.centre, crystal.bond_length()))},
         {"radius", Value::length(region.radius)}});
  }
  if (region.radius < crystal.bond_length()) {
    throw Failure(Code::radius_too_small,
                  {{"radius", Value::length(region.radius)},
                   {"bond_length", Value::length(rounding_up_margin * crystal.bond_length())}});
  }
}

}  // namespace multipole_bc
