#include "recognise/outline.h"

#include <algorithm>
#include <limits>

#include "diagnostics/failure.h"
#include "lattice/near_points.h"

namespace multipole_bc {
namespace {

// Points touch within this many bond lengths. The value is just above the longest step along a
// close-packed row of any usual lattice, which is 1.63 in diamond.
constexpr double touching_distance = 1.7;
// The gap to the periodic image must be this many times the widest gap inside the defect, or the
// two gaps cannot be told apart. The factor is a round choice just above one.
constexpr double gap_margin = 1.05;
// This many substitutions that form no single cluster are more likely an alloy than a mistake. The
// number is a round choice, and only changes the wording of an error.
constexpr std::size_t solutes_of_an_alloy = 10;

using Points = std::vector<Vector3d>;

// Groups the points that steps shorter than `reach` connect. Periodic images are ignored.
std::vector<Points> clumps_of(const Points &points, double reach) {
  const NearPoints near(points, reach);
  std::vector<bool> is_taken(points.size(), false);
  std::vector<Points> clumps;
  for (std::size_t first = 0; first < points.size(); ++first) {
    if (is_taken[first]) continue;
    is_taken[first] = true;
    Points &clump = clumps.emplace_back(1, points[first]);
    for (std::size_t done = 0; done < clump.size(); ++done) {
      near.for_near(Vector3d(clump[done]), [&](Index n, double) {
        if (!is_taken[n]) clump.push_back(points[n]);
        is_taken[n] = true;
      });
    }
  }
  return clumps;
}

// Moves each point to its periodic image beside the other points. Returns the lengths of the links
// of their minimum spanning tree, except for links shorter than `reach`.
std::vector<double> join_by_shortest_tree(Points &points, const Images &images, double reach) {
  struct Branch {
    Points points;
    double link = std::numeric_limits<double>::infinity();
    Vector3d period = Vector3d::Zero();
  };
  for (Vector3d &x : points) x = points.front() + images.shortest(x - points.front());
  std::vector<Branch> branches;
  for (Points &clump : clumps_of(points, reach)) branches.push_back({std::move(clump)});
  branches.front().link = 0.0;
  points.clear();
  std::vector<double> links;
  while (!branches.empty()) {
    const auto nearest = std::min_element(branches.begin(), branches.end(),
                                          [](auto &a, auto &b) { return a.link < b.link; });
    std::swap(*nearest, branches.back());
    const Branch joined = std::move(branches.back());
    branches.pop_back();
    links.push_back(joined.link);
    for (const Vector3d &point : joined.points) {
      const Vector3d x = points.emplace_back(point + joined.period);
      for (Branch &branch : branches) {
        for (const Vector3d &y : branch.points) {
          const Vector3d step = images.shortest(y - x);
          if (step.norm() >= branch.link) continue;
          branch.link = step.norm();
          branch.period = x + step - y;
        }
      }
    }
  }
  return links;
}

bool comes_near_its_image(const Points &points, const Images &images, double extent,
                          double distance) {
  const NearPoints near(points, distance);
  for (const Vector3d &period : images.periods_within(2.0 * extent + distance)) {
    if (period.isZero()) continue;
    const auto is_near = [&](const Vector3d &x) { return near.has_one_near(x + period); };
    if (std::any_of(points.begin(), points.end(), is_near)) return true;
  }
  return false;
}

}  // namespace

Outline::Outline(const Defect &defect, const ReferenceCrystal &crystal, const SampleLayout &layout,
                 double cutoff) {
  std::vector<Vector3d> points = defect.points(crystal);
  if (points.empty()) return;
  if (const VolterraField *volterra = crystal.dislocation()) {
    // All other points count as part of the dislocation's core.
    centre = volterra->centre;
    extent = defect.extent(crystal, centre);
    pieces = 1;
    return;
  }
  for (Vector3d &x : points) x = layout.across(x);
  const Images images = layout.defect_images();
  const double apart = std::max(2.0 * cutoff, touching_distance * crystal.bond_length());
  double widest = 0.0;
  pieces = 1;
  const double harmless = touching_distance * crystal.bond_length() / gap_margin;
  for (const double link : join_by_shortest_tree(points, images, harmless)) {
    pieces += link > apart ? 1 : 0;
    widest = std::max(widest, link);
  }
  for (const Vector3d &x : points) centre += (x - points.front()) / double(points.size());
  centre += points.front();
  for (const Vector3d &x : points) extent = std::max(extent, (x - centre).norm());
  const double touching = std::max(gap_margin * widest, touching_distance * crystal.bond_length());
  // Each point must also be the image that is nearest to the centre.
  joins_its_image =
      std::any_of(points.begin(), points.end(),
                  [&](const Vector3d &x) { return images.shortest(x - centre) != x - centre; }) ||
      comes_near_its_image(points, images, extent, touching);
  centre = layout.unwrapped(centre);
}

void check_one_defect(const Outline &outline, const Defect &defect, double radius) {
  const bool is_local = !outline.joins_its_image;
  if (is_local && (outline.pieces <= 1 || outline.extent < radius)) return;
  const Value is_alloy = Value::flag(defect.substitutions.size() >= solutes_of_an_alloy);
  if (outline.pieces > 1) {
    throw Failure(Code::separate_defects,
                  {{"defects", Value::count(outline.pieces)},
                   {"radius_needed", Value::length(2.0 * outline.extent).only_if(is_local)},
                   {"is_alloy", is_alloy}});
  }
  throw Failure(Code::defect_joins_its_image,
                {{"points", Value::count(double(defect.size()))}, {"is_alloy", is_alloy}});
}

}  // namespace multipole_bc
