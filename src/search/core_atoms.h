#pragma once

#include "tasks/relax.h"

// The few hundred atoms on which a search makes its trials. See docs/lowest_state.md, "Method".
namespace multipole_bc {

// Returns the distance of a host's nearest neighbours, in which a search measures its moves. It is
// the bond length, unless one bond is much shorter than the others.
double neighbour_distance(const Crystal &crystal);

// The atoms around a solved defect. Every rank has all of them, in an order that does not depend on
// the ranks. The first are free, and the others form a thin clamped shell.
class CoreAtoms {
 public:
  // All ranks call this together.
  explicit CoreAtoms(std::shared_ptr<const RelaxedCrystal> solved);

  const Model &model() const { return solved_->model; }
  const Cluster &cluster() const { return cluster_; }
  Index free_count() const { return free_; }
  // Returns the places of the sites among the free atoms, whether they have an atom or not.
  std::vector<Vector3d> free_places() const;

  // Returns the energy that the infinite crystal gains if it gives way to these forces on the
  // shell, by the lattice Green's function. All ranks call this together.
  double relief(const Matrix3Xd &shell_forces) const;
  // Returns the seed of the state in which the atoms have these positions. All ranks call this
  // together.
  Seed seed_of(const std::vector<Vector3d> &positions) const;

 private:
  // An atom belongs to a site, or else it is an extra atom.
  using Home = std::optional<Site>;

  std::vector<Home> homes_at(const std::vector<Vector3d> &positions) const;

  std::shared_ptr<const RelaxedCrystal> solved_;
  Cluster cluster_;
  std::vector<Home> homes_;
  Index free_ = 0;
  double radius_ = 0.0;  // All sites of the shell lie this near to the centre of the model.
};

}  // namespace multipole_bc
