#pragma once

#include "model/model.h"

namespace multipole_bc {

// Atoms, matched afresh with the free sites of a model, since they may have changed sites.
struct Reading {
  Model model;  // with the defect that they form
  State state;
  Route to_free_sites;  // from each atom that is on one
};

// `surroundings` gives the clamped sites and the boundary.
Reading read_atoms(const Model &model, State surroundings, const Atoms &atoms, const Frame &frame);

}  // namespace multipole_bc
