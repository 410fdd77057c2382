#pragma once

#include "model/model.h"

namespace multipole_bc {

// vector_of(atom) on the site of `region` to which `route` leads from the atom; zero elsewhere.
template <class VectorOf>
Field delivered(const Region &region, const Route &route, VectorOf vector_of) {
  Field field = region.zeros();
  route.send<Triple>([&](Index n) { return as_triple(vector_of(n)); },
                     [&](Index row, const Triple &value) { field.row(row) = as_vector(value); });
  return field;
}

// Atoms, matched afresh with the free sites of a model, since they may have changed sites.
struct Reading {
  Model model;  // with the defect that they form
  State state;
  Route to_free_sites;                        // from each atom that is on one
  std::vector<std::pair<Index, int>> extras;  // this rank's: the atom, and its number among them

  // From three numbers for each atom.
  FreeForces on_free_atoms(const double *forces) const;
};

// `surroundings` gives the clamped sites and the boundary.
Reading read_atoms(const Model &model, State surroundings, const Atoms &atoms, const Frame &frame);
// From the model's own atoms.
Reading read_again(const Model &model, State state);

}  // namespace multipole_bc
