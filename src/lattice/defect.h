#pragma once

#include <map>
#include <vector>

#include "lattice/box.h"
#include "lattice/reference_crystal.h"

namespace multipole_bc {

// How the atoms differ from the perfect host. Every rank holds all of it.
struct Defect {
  struct Substitution {
    Site site;
    int type;
  };
  struct Extra {  // an atom on no site
    Vector3d position;
    int type;
  };

  std::vector<Site> vacant;
  std::vector<Substitution> substitutions;
  std::vector<Extra> extras;
  // Of a dislocation: its centre, and the atoms that are far from their places, as between
  // partials.
  std::vector<Vector3d> core = {};

  std::size_t size() const {
    return vacant.size() + substitutions.size() + extras.size() + core.size();
  }
  Matrix3Xd extra_positions() const;
  Defect with_extras_at(const Matrix3Xd &positions) const;
  // In a deformed copy of its crystal.
  Defect carried(const Crystal &from, const Crystal &to) const;
  std::vector<Vector3d> points(const ReferenceCrystal &crystal) const;
  double extent(const ReferenceCrystal &crystal, const Vector3d &centre) const;
  // By type, against the perfect host; negative where atoms were removed. Zeros are left out.
  std::map<int, int> atoms_added(const Crystal &crystal) const;
  // The same atoms in about the same place, or anywhere in a dislocation's core.
  bool resembles(const Defect &other, const ReferenceCrystal &crystal) const;
};

// In bond lengths: an atom beside a stacking fault is twice as far from its place.
constexpr double core_displacement = 0.15;

// For Defect::core, from the atoms that are farther from their places than that. Those that do not
// hang together with the centre, as on a relaxed surface, are left out.
std::vector<Vector3d> core_among(std::vector<Triple> displaced, const ReferenceCrystal &dislocated);

}  // namespace multipole_bc
