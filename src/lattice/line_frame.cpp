#include "lattice/line_frame.h"

#include <cmath>
#include <limits>
#include <vector>

#include "lattice/region.h"

namespace multipole_bc {
namespace {

// The numbers in this block are round choices.
// The sites within this many atomic spacings of the line decide the frame. That takes in several
// rows of any crystal.
constexpr double deciding_radius = 3.0;
// A site within this many bond lengths of the line shows no direction.
constexpr double on_line = 0.1;
// A pattern is made of waves with up to this wave number per bond length. Along the line, each
// phase swings by this many radians.
constexpr double pattern_wave_number = 10.0;
constexpr double swing = 3.0;

// Returns numbers between -1 and 1 that are unrelated to each other and to any lattice.
double unrelated(int n) { return std::sin(std::pow(n + 1.0, 2)); }

}  // namespace

// Each near site offers four frames. All that enters a frame's score is given in that frame, so the
// best one does not depend on the box's axes.
LineFrame::LineFrame(const ReferenceCrystal &dislocated) : crystal_(dislocated.perfect()) {
  const VolterraField &line = *dislocated.dislocation();
  const double radius = deciding_radius * crystal_.spacing();
  const auto offset_of = [&](const Site &site) {
    return crystal_.across(crystal_.position(site) - line.centre);
  };
  std::vector<Site> near;
  Region(crystal_, line.centre, radius).for_owned([&](const Site &site, Index, const Vector3d &) {
    near.push_back(site);
  });

  LineFrame trial = *this;
  double best = std::numeric_limits<double>::lowest();
  for (const Site &anchor : near) {
    const Vector3d offset = offset_of(anchor), first = offset.normalized();
    if (offset.norm() < on_line * crystal_.bond_length()) continue;
    trial.origin_ = crystal_.position(anchor) - offset;
    for (const double sense : {1.0, -1.0}) {
      for (const double hand : {1.0, -1.0}) {
        const Vector3d along = sense * line.axes.col(2);
        trial.axes_ << first, hand * along.cross(first), along;
        // A Burgers vector changes its sign with the sense of the line, and in a mirror.
        const Vector3d burgers = sense * hand * trial.axes_.transpose() * line.burgers.normalized();
        double score = burgers.dot(Vector3d(unrelated(0), unrelated(1), unrelated(2)));
        for (const Site &site : near) {
          score += (1.0 - offset_of(site).norm() / radius) * trial.components(site, 0).sum();
        }
        if (score <= best) continue;
        best = score;
        origin_ = trial.origin_;
        axes_ = trial.axes_;
      }
    }
  }
}

Vector3d LineFrame::skew_direction() const { return 0.96 * axes_.col(0) + 0.28 * axes_.col(1); }

Vector3d LineFrame::patternless(const Site &site, int pattern) const {
  return axes_ * components(site, pattern);
}

Vector3d LineFrame::components(const Site &site, int pattern) const {
  const Vector3d x = axes_.transpose() * (crystal_.position(site) - origin_);
  const double turn = 2.0 * pi * x.z() / crystal_.length();
  return Vector3d::NullaryExpr([&](Index axis) {
    const int n = 9 * pattern + 3 * static_cast<int>(axis);
    const double wave = (unrelated(n) * x.x() + unrelated(n + 1) * x.y()) / crystal_.bond_length();
    return std::sin(pattern_wave_number * wave + swing * std::sin(turn + pi * unrelated(n + 2)) +
                    crystal_.types()[site.basis]);
  });
}

}  // namespace multipole_bc
