#include "lattice/defect.h"

#include <algorithm>

#include "lattice/near_points.h"

namespace multipole_bc {

Matrix3Xd Defect::extra_positions() const {
  Matrix3Xd positions(3, extras.size());
  for (Index e = 0; e < positions.cols(); ++e) positions.col(e) = extras[e].position;
  return positions;
}

Defect Defect::with_extras_at(const Matrix3Xd &positions) const {
  Defect moved = *this;
  for (Index e = 0; e < positions.cols(); ++e) moved.extras[e].position = positions.col(e);
  return moved;
}

Defect Defect::carried(const Crystal &from, const Crystal &to) const {
  Defect moved = *this;
  for (Extra &atom : moved.extras) atom.position = from.carried_to(to, atom.position);
  for (Vector3d &x : moved.core) x = from.carried_to(to, x);
  return moved;
}

std::vector<Vector3d> Defect::points(const ReferenceCrystal &crystal) const {
  std::vector<Vector3d> all;
  all.reserve(size());
  for (const Site &site : vacant) all.push_back(crystal.place(site));
  for (const Substitution &atom : substitutions) all.push_back(crystal.place(atom.site));
  for (const Extra &atom : extras) all.push_back(atom.position);
  all.insert(all.end(), core.begin(), core.end());
  return all;
}

double Defect::extent(const ReferenceCrystal &crystal, const Vector3d &centre) const {
  double farthest = 0.0;
  for (const Vector3d &x : points(crystal)) {
    farthest = std::max(farthest, crystal.across(x - centre).norm());
  }
  return farthest;
}

std::map<int, int> Defect::atoms_added(const Crystal &crystal) const {
  std::map<int, int> added;
  const auto count = [&](int type, int change) {
    added[type] += change;
    if (added[type] == 0) added.erase(type);
  };
  for (const Site &site : vacant) count(crystal.types()[site.basis], -1);
  for (const Substitution &atom : substitutions) {
    count(crystal.types()[atom.site.basis], -1);
    count(atom.type, 1);
  }
  for (const Extra &atom : extras) count(atom.type, 1);
  return added;
}

bool Defect::resembles(const Defect &other, const ReferenceCrystal &crystal) const {
  if (crystal.dislocation() != nullptr) return atoms_added(crystal) == other.atoms_added(crystal);
  // Two points count as the same within this many bond lengths. The value is a round choice. It
  // must be below one, so that a hop to the next site gives another defect.
  constexpr double same_point = 0.8;
  const auto covers = [&](const std::vector<Vector3d> &these, const std::vector<Vector3d> &those) {
    const NearPoints near(these, same_point * crystal.bond_length(), crystal.period());
    return std::all_of(those.begin(), those.end(),
                       [&](const Vector3d &x) { return near.has_one_near(x); });
  };
  const std::vector<Vector3d> own = points(crystal);
  const std::vector<Vector3d> others = other.points(crystal);
  return atoms_added(crystal) == other.atoms_added(crystal) && covers(own, others) &&
         covers(others, own);
}

std::vector<Vector3d> core_among(std::vector<Triple> displaced,
                                 const ReferenceCrystal &dislocated) {
  // The core ends at the first radial gap of this many bond lengths. The value is a round choice.
  // It must exceed the distance between neighbouring rows of atoms along a stacking fault.
  constexpr double widest_gap = 2.5;
  const VolterraField &volterra = *dislocated.dislocation();
  const auto distance = [&](const Triple &x) { return volterra.in_plane(as_vector(x)).norm(); };
  std::sort(displaced.begin(), displaced.end(),
            [&](const Triple &a, const Triple &b) { return distance(a) < distance(b); });
  std::vector<Vector3d> core{volterra.centre};
  for (const Triple &x : displaced) {
    if (distance(x) > distance(as_triple(core.back())) + widest_gap * dislocated.bond_length())
      break;
    core.emplace_back(as_vector(x));
  }
  return core;
}

}  // namespace multipole_bc
