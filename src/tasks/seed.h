#pragma once

#include "host/force_field.h"
#include "lattice/box.h"
#include "model/model.h"

namespace multipole_bc {

// A relaxed core, free of the sample or the radius that it came from. Its sources are short-ranged
// and depend little on the boundary, so G * sources is a warm start for any model.
struct Seed {
  Defect defect;
  std::vector<SiteVector> sources;  // this rank's share
  Matrix3Xd surroundings;           // the displacement of the sites around each extra atom
  Matrix3d dipole;                  // roughly
  double nonlinear_radius;     // to the farthest site that is far from harmonic, as along a string
  Rotations symmetry;          // of the core's atoms
  Cluster core;                // the atoms next to the defect, on every rank
  PointGroup gained_symmetry;  // which they had before they were nudged; else empty
};

// A defect in `host`, and this rank's share of the displacements of the sites around it.
struct DisplacedDefect {
  const DefectKind &kind;
  Defect defect;
  std::vector<SiteVector> displacements;
  const Communicator &ranks;
};

Seed seed_with_sources(const DisplacedDefect &core, std::vector<SiteVector> sources);
// The columns of `periods` are the cell's edges, in primitive cells. Each site must be its image
// nearest to the defect.
Seed seed_from_cell(const DisplacedDefect &core, Frame frame, const Eigen::Matrix3i &periods);
// From a sample that ends at `clearance` from the defect's centre.
Seed seed_from_cluster(const DisplacedDefect &core, double clearance);

// From a state that is only roughly converged, whatever sites its atoms have come from.
// `host` may be a deformed copy of the model's.
Seed seed_from_state(const Model &model, State state, const DefectKind &kind);
// Makes exact the symmetry that the core of such a seed nearly has.
void complete_symmetry(Seed &seed, const DefectKind &kind);
// An operation of the host that turns one core into the other, if there is one.
std::optional<Operation> operation_between(const Seed &one, const Seed &other,
                                           const DefectKind &kind);

// A small cell can hold extra atoms at a symmetric place that is a saddle in the infinite crystal.
// This nudges them off it, unless they were as symmetric at the `start`.
void undo_gained_symmetry(Seed &seed, const ReferenceCrystal &crystal, const Rotations &start);

// The seed's field on the free sites, and the sources that it has there.
struct WarmStart {
  State state;  // with no boundary yet
  Field sources;
};
WarmStart warm_start(const Model &model, const Seed &seed);

// How far the atom of `core` that has moved most is from any of its type in `state`.
double core_shift(const Cluster &core, const Model &model, const State &state);
// Whether the core in `state` is near enough to this symmetry to have come back to it.
bool has_symmetry(const Cluster &core, const PointGroup &group, const Model &model,
                  const State &state);

}  // namespace multipole_bc
