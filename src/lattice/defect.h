#pragma once

#include <map>
#include <vector>

#include "lattice/box.h"
#include "lattice/reference_crystal.h"

// A defect is described by how its atoms differ from the sites of the host. See docs/method.md,
// "The iteration", for vacant sites and extra atoms, and docs/line_method.md, "Finding a
// dislocation", for a dislocation's core.
namespace multipole_bc {

// The points of a defect: vacant sites, substitutions and extra atoms. Every rank holds all of
// them.
struct Defect {
  // A site whose atom has another type than in the host.
  struct Substitution {
    Site site;
    int type;
  };
  // An atom that belongs to no site.
  struct Extra {
    Vector3d position;
    int type;
  };

  std::vector<Site> vacant;
  std::vector<Substitution> substitutions;
  std::vector<Extra> extras;
  // For a dislocation, these points are the centre and the places of the sites whose atoms are far
  // off the Volterra field, as between two partials.
  std::vector<Vector3d> core = {};

  // Returns the number of the defect's points.
  std::size_t size() const {
    return vacant.size() + substitutions.size() + extras.size() + core.size();
  }
  Matrix3Xd extra_positions() const;
  Defect with_extras_at(const Matrix3Xd &positions) const;
  // Returns the same defect in `to`, which is a deformed copy of the crystal `from`.
  Defect carried(const Crystal &from, const Crystal &to) const;
  // Returns the positions of all the defect's points.
  std::vector<Vector3d> points(const ReferenceCrystal &crystal) const;
  // Returns the distance from `centre` to the farthest point. For a line it is measured across the
  // line.
  double extent(const ReferenceCrystal &crystal, const Vector3d &centre) const;
  // Returns how many atoms of each type the defect adds to the perfect host. The number is negative
  // if atoms were removed, and types with no change are left out.
  std::map<int, int> atoms_added(const Crystal &crystal) const;
  // Returns whether both defects add the same atoms and have their points in about the same places.
  // Around a dislocation the places do not matter.
  bool resembles(const Defect &other, const ReferenceCrystal &crystal) const;
};

// An atom belongs to a dislocation's core if it is more than this many bond lengths off the
// Volterra field. An atom beside a stacking fault is twice as far off.
constexpr double core_displacement = 0.15;

// Returns Defect::core, given the places of the atoms that are displaced by more than
// `core_displacement`. Places beyond a wide radial gap, such as those on a relaxed surface, are
// left out.
std::vector<Vector3d> core_among(std::vector<Triple> displaced, const ReferenceCrystal &dislocated);

}  // namespace multipole_bc
