#pragma once

#include "farfield/point/tails.h"
#include "model/model.h"
#include "model/site_cluster.h"

namespace multipole_bc {

// A defect whose free atoms are where they are, and all others in the far field, out to infinity.
struct InfiniteCrystal {
  double formation_energy = 0.0;
  SiteResponse response;         // on Domain::sources, as is the next
  Field harmonic_forces;         // H[u]
  Tail energy_beyond;            // anharmonic; its value is part of the formation energy
  double energy_mismatch = 0.0;  // through the host's slope mismatch and site noise
};

// A state, continued by its far field over Domain::cluster.
struct Surroundings {
  Field u, harmonic;  // the second is H[u]
  Field cut = {};     // its cut_sources() around a line, on Domain::sources
};
Surroundings surroundings_of(const Model &model, const State &state);

// On Domain::sources, from Domain::cluster.
void keep_on_sources(const Domain &domain, SiteResponse &response);
// What the energy changes by beyond the work of the forces, when the far atoms go back to their
// sites and the near ones part of the way.
double mismatch_on_way_back(const Model &model, SiteCluster &atoms, const Field &u,
                            const Matrix3Xd &extras, const SiteResponse &start);

// Around a point. Evaluates the potential on a region of its own, so that the shape of a user's
// sample, its surfaces and its periodic seams play no part.
InfiniteCrystal evaluate_infinite_crystal(const Model &model, const State &state,
                                          ForceField &force_field);

}  // namespace multipole_bc
