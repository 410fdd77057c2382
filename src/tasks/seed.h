#pragma once

#include "host/force_field.h"
#include "lattice/box.h"
#include "model/model.h"

// A seed carries a relaxed defect from a sample, or from one model, to another model. See
// docs/method.md, "Growing to a tolerance". All ranks call a function together if it takes a Model
// or a DisplacedDefect.
namespace multipole_bc {

// A relaxed core, independent of the sample or the radius that it came from. Its sources are
// short-ranged and depend little on the boundary, so G * sources is a good start for any model.
struct Seed {
  Defect defect;
  std::vector<SiteVector> sources;  // Each rank has some of these, on any sites.
  Matrix3Xd surroundings;           // The sites around each extra atom have this mean displacement.
  Matrix3d dipole;                  // This is a rough first moment of the sources.
  // All sites that are far from harmonic lie within this radius, as along a crowdion's string.
  double nonlinear_radius;
  Rotations symmetry;  // The core's atoms have this symmetry.
  Cluster core;        // These are the atoms next to the defect. Every rank has all of them.
  // This is empty, unless undo_gained_symmetry() has moved the atoms off this symmetry.
  PointGroup gained_symmetry;
};

// A defect, and this rank's share of the displacements of the sites around it. A seed is made from
// these.
struct DisplacedDefect {
  const DefectKind &kind;
  Defect defect;
  std::vector<SiteVector> displacements;
  const Communicator &ranks;
};

// Makes a seed whose sources are already known.
Seed seed_with_sources(const DisplacedDefect &core, std::vector<SiteVector> sources);
// Makes a seed from a periodic cell. The columns of `periods` are the cell's edges, in primitive
// cells. Each site must be given as its image nearest to the defect.
Seed seed_from_cell(const DisplacedDefect &core, SampleLayout layout,
                    const Eigen::Matrix3i &periods);
// Makes a seed from a sample that ends at the distance `clearance` from the defect's centre.
Seed seed_from_cluster(const DisplacedDefect &core, double clearance);

// Makes a seed from a state that may be only roughly converged, and whose atoms may have changed
// sites. The host of `kind` may be a deformed copy of the model's.
Seed seed_from_state(const Model &model, State state, const DefectKind &kind);
// A rough search leaves atoms off by up to this many bond lengths, which is worth no noticeable
// energy. The value was chosen by trial.
constexpr double rough_slack = 5e-3;
// Makes exact the symmetry that the core of such a seed has to within `slack` bond lengths.
void complete_symmetry(Seed &seed, const DefectKind &kind, double slack = rough_slack);
// Returns an operation of the host that turns one core into the other, if there is one.
std::optional<Operation> operation_between(const Seed &one, const Seed &other,
                                           const DefectKind &kind);

// A small cell can hold extra atoms at a symmetric place that is a saddle in the infinite crystal.
// This nudges the atoms off that place, unless they had the same symmetry at the `start`.
void undo_gained_symmetry(Seed &seed, const ReferenceCrystal &crystal, const Rotations &start);

// The state that a seed gives a model, and the seed's sources on Domain::free.
struct WarmStart {
  State state;  // It has no boundary yet.
  Field sources;
};
WarmStart warm_start(const Model &model, const Seed &seed);

// Returns the largest distance from an atom of `core` to the nearest atom of its type in `state`.
double core_shift(const Cluster &core, const Model &model, const State &state);
// Whether `state` has all images of `core` under the group, to well within a nudge.
bool has_symmetry(const Cluster &core, const PointGroup &group, const Model &model,
                  const State &state);

}  // namespace multipole_bc
