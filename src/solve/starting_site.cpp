#include "solve/starting_site.h"

#include <algorithm>

#include "solve/solved_defect.h"

namespace multipole_bc {
namespace {

// All of these are in bond lengths.
// A point is meant to be a site if it is this near to one, which allows for rounded coordinates.
constexpr double typed_slack = 0.02;
// A defect has left its site beyond this distance. The nearest two interstitial sites of the usual
// structures are 0.2 apart.
constexpr double leeway_of_site = 0.15;
// A split interstitial gets more, since its centre jumps by up to half a bond if one of its atoms
// comes to count as the site's own.
constexpr double leeway_of_split = 0.6;
// An atom that was put down anywhere finds a site within this distance.
constexpr double leeway_of_rough_start = 1.1;
// A core has left its centre beyond this distance. The easy and the hard core of a screw in bcc are
// 0.54 apart, and the middle of an edge's valley is at most 0.25 from any start.
constexpr double leeway_of_core = 0.4;
// The user's atoms show the centre of an edge only to about half a Burgers vector.
constexpr double leeway_of_found_edge = 1.0;

// These are shares of a defect's extent, and round choices. A cluster that rearranges shifts its
// centre by up to the first, and the middle between two partials is uncertain by the second.
constexpr double leeway_of_cluster = 0.5;
constexpr double leeway_of_wide_core = 0.1;

// A point's nearest sites lie within this many atomic spacings. They count as equally near within
// this many bond lengths, which is more than the typed slack can set them apart.
constexpr double farthest_neighbour = 2.0;
constexpr double equal_neighbours = 3.0 * typed_slack;

// Whether x is a lattice site, or the middle of its nearest ones. All usual interstitial sites are,
// and unlike a test of symmetry this holds in a strained host too.
bool is_site(const Crystal &crystal, const Vector3d &x) {
  const Region around(crystal.bulk(), x, farthest_neighbour * crystal.spacing());
  double nearest = around.radius();
  around.for_owned([&](const Site &, Index, const Vector3d &offset) {
    nearest = std::min(nearest, offset.norm());
  });
  Eigen::Vector4d sum = Eigen::Vector4d::Zero();  // The last entry counts the sites.
  around.for_owned([&](const Site &, Index, const Vector3d &offset) {
    if (offset.norm() < nearest + equal_neighbours * crystal.bond_length())
      sum += offset.homogeneous();
  });
  return sum.head<3>().norm() < sum[3] * typed_slack * crystal.bond_length();
}

Diagnostics warning_beyond(double leeway, Code code, const Vector3d &start, const Vector3d &end,
                           const Crystal &crystal) {
  const double bond = crystal.bond_length(), distance = crystal.across(end - start).norm();
  if (distance <= leeway * bond) return {};
  const auto value_of = [&](const Vector3d &x) {
    return Value::position(without_round_off(x, bond));
  };
  return {Diagnostic(code, {{"distance", Value::length(distance)},
                            {"start", value_of(start)},
                            {"position", value_of(end)}})};
}

Diagnostics departure_of_core(const SolvedDefect &solved, const DislocationCore &core) {
  const ReferenceCrystal &crystal = solved.model().crystal();
  const VolterraField &line = *crystal.dislocation();
  const bool is_given = solved.settings.burgers && solved.settings.placement.centre;
  const double extent = solved.model().defect().extent(crystal, core.position);
  const double leeway =
      std::max(is_given || line.is_screw() ? leeway_of_core : leeway_of_found_edge,
               leeway_of_wide_core * extent / crystal.bond_length());
  return warning_beyond(leeway, Code::core_left_center, crystal.across(line.centre),
                        crystal.across(core.position), crystal);
}

}  // namespace

std::optional<StartingSite> starting_site(const Defect &defect, const ReferenceCrystal &crystal) {
  if (defect.size() == 0 || crystal.dislocation() != nullptr) return std::nullopt;
  const Vector3d centre = own_centre(defect, crystal);
  double leeway = leeway_of_site;
  if (!defect.extras.empty()) {
    const bool is_split = !defect.vacant.empty() && defect.extras.size() >= defect.vacant.size();
    if (is_split) leeway = leeway_of_split;
    if (!is_site(crystal, centre)) leeway = leeway_of_rough_start;
  }
  const double extent = defect.extent(crystal, centre) / crystal.bond_length();
  return StartingSite{crystal.inverse_cell() * (centre - crystal.basis().front()),
                      std::max(leeway, leeway_of_cluster * extent)};
}

Diagnostics warnings_of_departure(const SolvedDefect &solved) {
  // A lower state was asked for, wherever it lies.
  if (solved.search && solved.search->has_left_start()) return {};
  if (const std::optional<DislocationCore> &core = solved.result().dislocation) {
    return departure_of_core(solved, *core);
  }
  const Model &model = solved.model();
  // An escape from a saddle was asked for, and has a note of its own.
  if (!solved.start || model.defect().size() == 0 || solved.stability.modes_left_behind > 0) {
    return {};
  }
  return warning_beyond(solved.start->leeway, Code::defect_left_site,
                        solved.start->position_in(model.crystal()),
                        own_centre(model.defect(), model.crystal()), model.crystal());
}

}  // namespace multipole_bc
