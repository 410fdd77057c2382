#pragma once

#include <cmath>
#include <functional>

#include "host/simple_force_field.h"
#include "solve/structure.h"
#include "support/pair_list.h"

namespace multipole_bc {

// An fcc metal in which only nearest neighbours interact, so that a solve is quick and the elastic
// constants have a closed form. With t = 1 - (r - bond) / width, the energy of an atom is
//
//   depth / 2 * sum(4 t^5 - 5 t^4) + embedding * (sum(t^4) / neighbours - 1)^2.
//
// Both terms are at their minimum in the perfect crystal.
class ToyMetal : public SimpleForceField {
 public:
  static constexpr double bond = 2.5, width = 0.95;
  static constexpr double cube = bond * M_SQRT2;

  double cutoff() const override { return stated_cutoff; }
  Response compute(const Cluster &atoms) override;

  double energy_per_atom() const { return -0.5 * neighbours * depth; }
  // C11, C12 and C44.
  std::array<double, 3> elastic_constants() const;

  double depth = 0.1, embedding = 0.3, neighbours = 12.0;
  double solute_misfit = 0.1;  // Each atom of type 2 shortens its bonds by this length.
  double stated_cutoff = bond + width;
  // If it is set, it changes each answer, as a faulty potential would.
  std::function<void(const Cluster &, Response &)> flaw;

 private:
  PairList pairs_;
};

// These are made of the toy metal. Places are in cubes.
namespace toy {

Vector3d place(double x, double y, double z);
// A periodic cell with a site at the origin.
Structure cell(int x_cubes, int y_cubes, int z_cubes);
Structure cell(int cubes);
// The same with the site at the origin vacant.
Structure vacancy(int cubes);
// The neighbour at (1/2, 1/2, 0) is halfway to the vacant site, which is a saddle by symmetry.
Structure split_vacancy(int cubes);
// The atoms within a radius, in units of length, of a site at the origin.
Structure ball(double radius);
// A periodic cell of the triangular lattice, in two dimensions. Its atoms have six neighbours.
Structure sheet(int columns, int pairs_of_rows);

}  // namespace toy

Structure structure_of(const Cluster &atoms, const Box &box);
Cluster atoms_of(const Structure &structure);
// The number of the atom that is nearest to `x`, or to one of its periodic images.
Index atom_at(const Structure &structure, const Vector3d &x);
Structure without_atom_at(const Structure &structure, const Vector3d &x);
Structure with_solute_at(Structure structure, const Vector3d &x);
Structure with_atom_moved(Structure structure, const Vector3d &from, const Vector3d &to);
// The box goes along with the atoms.
Structure deformed(Structure structure, const Matrix3d &deformation);
// The atoms that this rank gets if they are dealt out in turn. Their IDs are their old numbers.
Structure share_of(const Structure &structure, const Communicator &ranks);

}  // namespace multipole_bc
