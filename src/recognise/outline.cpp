#include "recognise/outline.h"

#include <algorithm>
#include <limits>

#include "support/failure.h"

namespace multipole_bc {
namespace {

// In bond lengths: the longest step along a close-packed row of any usual lattice, diamond's 1.63.
constexpr double touching_distance = 1.7;
// A gap to the image that is only this much wider than one inside leaves no way to tell them apart.
constexpr double gap_margin = 1.05;
// So many substitutions that do not form one cluster are more likely an alloy than a mistake.
constexpr std::size_t solutes_of_an_alloy = 10;

// Moves each point to its image beside the others, and returns the links of the shortest tree.
std::vector<double> join_by_shortest_tree(std::vector<Vector3d> &points, const Images &images) {
  std::vector<double> links(points.size(), std::numeric_limits<double>::infinity());
  for (std::size_t joined = 1; joined < points.size(); ++joined) {
    const Vector3d last = points[joined - 1];
    std::size_t nearest = joined;
    for (std::size_t n = joined; n < points.size(); ++n) {
      const Vector3d step = images.shortest(points[n] - last);
      if (step.norm() < links[n]) {
        links[n] = step.norm();
        points[n] = last + step;
      }
      if (links[n] < links[nearest]) nearest = n;
    }
    std::swap(points[joined], points[nearest]);
    std::swap(links[joined], links[nearest]);
  }
  links.front() = 0.0;
  return links;
}

bool comes_near_its_image(const std::vector<Vector3d> &points, const Images &images, double extent,
                          double distance) {
  for (const Vector3d &period : images.periods_within(2.0 * extent + distance)) {
    if (period.isZero()) continue;
    for (const Vector3d &x : points) {
      const auto is_near = [&](const Vector3d &y) { return (x + period - y).norm() < distance; };
      if (std::any_of(points.begin(), points.end(), is_near)) return true;
    }
  }
  return false;
}

}  // namespace

Outline::Outline(const Defect &defect, const Crystal &crystal, const Frame &frame, double cutoff) {
  std::vector<Vector3d> points = defect.points(crystal);
  if (points.empty()) return;
  const Images images = frame.crystal_images();
  const double apart = std::max(2.0 * cutoff, touching_distance * crystal.bond_length());
  double widest = 0.0;
  pieces = 1;
  for (const double link : join_by_shortest_tree(points, images)) {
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
  centre = frame.unwrapped(centre);
}

void check_one_defect(const Outline &outline, const Defect &defect, double radius) {
  const bool is_local = !outline.joins_its_image;
  if (is_local && (outline.pieces <= 1 || outline.extent < radius)) return;
  std::string message;
  if (outline.pieces > 1) {
    message = text(
        "There are %d separate defects, more than twice the cut-off apart, and the infinite "
        "crystal holds one. Keep one of them.",
        outline.pieces);
    if (is_local) {
      message +=
          text(" To treat them as one complex, give clamp no radius %.3g.", 2.0 * outline.extent);
    }
  } else {
    message = text(
        "There is 1 defect, of %s, and it joins its own periodic image: it is a line, a plane or a "
        "lattice of defects, or too large for its cell. Use a larger cell around one local defect.",
        counted(double(defect.size()), "point").c_str());
  }
  if (defect.substitutions.size() >= solutes_of_an_alloy) {
    message += " A random alloy has no one far field: use a pure or ordered host.";
  }
  throw Failure(message);
}

}  // namespace multipole_bc
