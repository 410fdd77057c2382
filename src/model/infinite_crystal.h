#pragma once

#include "model/model.h"
#include "model/site_cluster.h"

// The steps that all kinds of defect share when they sum over the infinite crystal. There the free
// atoms are where the state has them, and all other atoms sit in the far field. See docs/method.md,
// "The energy". All ranks call these functions together.
namespace multipole_bc {

// A state's displacements, continued by its far field over Domain::cluster.
struct ExtendedField {
  Field u;
  Field harmonic;  // This is H[u].
  Field cut;       // This is DefectKind::cut_sources(), on Domain::sources.
};
ExtendedField extend_by_far_field(const Model &model, const State &state);
// These are the two halves of that function. The far field lives on FarField::outermost().
Field far_field_of(const Model &model, const State &state);
ExtendedField extend_by(const Model &model, const State &state, Field far);

// Returns whether there is no defect, and no atom has moved.
bool is_perfect(const Model &model, const State &state);

// Cuts a response on Domain::cluster down to Domain::sources.
void keep_on_sources(const Domain &domain, SiteResponse &response);

// Measures how far the potential's forces are from the slope of its energy. It moves the far atoms
// back to their sites and the near ones part of the way, and returns what the energy changes by
// beyond the work of the forces. `start` is the response at `u`.
double mismatch_on_way_back(const Model &model, SiteCluster &atoms, const Field &u,
                            const Matrix3Xd &extras, const SiteResponse &start);

// Returns the volume of Domain::sources, or its area in two dimensions.
double volume_of_sources(const Model &model);
// Returns the share by which the host's stiffness outside Domain::sources is uncertain.
double uncertainty_of_stiffness(const Model &model, const Result &result);

}  // namespace multipole_bc
