#pragma once

#include "model/model.h"

// After a solve, the atoms are matched with the lattice sites again. See docs/method.md, "Growing
// to a tolerance".
namespace multipole_bc {

// Returns a field that has vector_of(atom) on the site to which `route` leads from each atom, and
// is zero elsewhere.
template <class VectorOf>
Field delivered(const Region &region, const Route &route, VectorOf vector_of) {
  Field field = region.zeros();
  route.send<Triple>([&](Index n) { return as_triple(vector_of(n)); },
                     [&](Index row, const Triple &value) { field.row(row) = as_vector(value); });
  return field;
}

// Atoms that have been matched afresh with the free sites of a model. A relaxation may have moved
// them to other sites, and so have changed the defect.
struct MatchedAtoms {
  Model model;  // It has the defect that the atoms form now.
  State state;
  Route to_free_sites;  // It leads from each atom that is on a free site to that site.
  // Each of this rank's extra atoms has an index among the atoms, and a number in Defect::extras.
  std::vector<std::pair<Index, int>> extras;

  // Sorts forces, given as three numbers for each atom, onto the sites and the extra atoms.
  FreeForces on_free_atoms(const double *forces) const;
};

// The clamped sites and the boundary are taken from `surroundings`. All ranks call this together.
MatchedAtoms match_atoms(const Model &model, State surroundings, const Atoms &atoms,
                         const SampleLayout &layout);

}  // namespace multipole_bc
