#pragma once

#include <map>
#include <vector>

#include "lattice/box.h"
#include "lattice/crystal.h"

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

  std::size_t size() const { return vacant.size() + substitutions.size() + extras.size(); }
  Matrix3Xd extra_positions() const;
  Defect with_extras_at(const Matrix3Xd &positions) const;
  // In a deformed copy of its crystal.
  Defect carried(const Crystal &from, const Crystal &to) const;
  std::vector<Vector3d> points(const Crystal &crystal) const;
  double extent(const Crystal &crystal, const Vector3d &centre) const;
  // By type, against the perfect host; negative where atoms were removed. Zeros are left out.
  std::map<int, int> atoms_added(const Crystal &crystal) const;
  // The same atoms in about the same place.
  bool resembles(const Defect &other, const Crystal &crystal) const;
};

}  // namespace multipole_bc
