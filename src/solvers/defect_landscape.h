#pragma once

#include "farfield/core_links.h"
#include "lattice/orbits.h"
#include "model/model.h"
#include "solvers/quasi_newton.h"

namespace multipole_bc {

// The potential's forces on the atoms of Domain::coupled, the clamped ones too, and an energy whose
// slope they are.
struct Forces {
  Field sites;
  Matrix3Xd extras;  // on every rank
  double energy = 0.0;
};

// Where a solver gets its forces: from a cluster of the plugin's own, or from the user's atoms.
class ModelForces {
 public:
  virtual ~ModelForces() = default;
  // May amend state.u where an atom cannot go as far. While the shell moves, state.boundary has
  // no moments; otherwise it is empty.
  virtual Forces forces_at(State &state) = 0;
  // For other clusters, until the next forces_at().
  virtual ForceField &lend_force_field() = 0;
};

// Whoever watches a solve. All ranks must answer alike.
class Monitor {
 public:
  virtual ~Monitor() = default;
  virtual bool begin_step() { return true; }  // false stops the solve
  virtual void end_step(double /*energy_drop*/, double /*force_norm*/) {}
};

// Vectors on atoms that are known by their places, so that they outlast a model. On every rank.
struct AtomVectors {
  std::vector<Vector3d> places, vectors;
};

LengthScales length_scales_of(const Host &host);

// A model as the solvers see it. A position holds three numbers for each extra atom and for each of
// this rank's other free atoms, and then the displacements of the remaining coupled sites. While
// the shell moves, the sources s on the free sites follow. Every step is G times some sources, so
// the displacements stay G * s plus the correctors, which makes the shell their far field.
class DefectLandscape : public Landscape {
 public:
  // The preconditioner suits extra atoms near `extras`. Positions and steps have the `symmetry`.
  DefectLandscape(const Model &model, const Matrix3Xd &extras, const PointGroup &symmetry,
                  ModelForces &source, Monitor &monitor, std::optional<Field> outer = {});

  VectorXd position_of(State state) const;  // while the shell moves, with the present correctors
  // That for which the correctors hold. A dislocation is held back from gliding away from it.
  void start_at(const VectorXd &position);
  // With the shell as it is, which then moves by the far field of each step.
  VectorXd position_as_it_is(const State &state) const;
  // Gives the far field these outer sources, and moves all atoms by the field of their change.
  // If the defect is tethered, this returns the energy of that field.
  std::optional<double> set_correctors(Field outer, VectorXd &position);
  State state_at(const VectorXd &position) const;
  bool has_correctors() const { return outer_.has_value(); }
  // H[u] + F on the free sites, while the shell moves. The last forces must be those at `position`.
  Field sources_at(const VectorXd &position) const;
  // Where the free atoms are, in the order of a force's entries.
  Matrix3Xd atoms_at(const VectorXd &position) const;
  // Between vectors on the free atoms and the entries of a force or a step.
  VectorXd joined(const FreeForces &vectors) const;
  FreeForces parted(const VectorXd &entries) const;
  // Each vector as a force on the free atom that is nearest to its place.
  VectorXd force_from(const AtomVectors &vectors, const VectorXd &position) const;
  // Of a force's entries, those that are at least `least_share` of the largest.
  AtomVectors largest_of(const VectorXd &force, const VectorXd &position, double least_share) const;
  // The shell's work is summed from one evaluation to the next. From now on it counts from the last
  // one, so that states far apart compare, whatever was evaluated between them.
  void anchor_energy() { is_anchored_ = true; }
  const Forces &last_forces() const { return last_forces_; }
  Forces take_last_forces() { return std::move(last_forces_); }
  const Model &model() const { return model_; }

  Point evaluate(const VectorXd &position) override;
  Point evaluate_along(const VectorXd &position, const VectorXd &step, double length) override;
  VectorXd precondition(VectorXd force) override;
  VectorXd as_force(const VectorXd &step) const override;
  VectorXd symmetric_part(const VectorXd &force) const override;
  bool begin_step() override { return monitor_.begin_step(); }
  void end_step(double energy_drop, double force_squared) override;

 private:
  template <class Entry>
  State state_from(Entry entry) const;
  Point evaluate(State state);
  double shell_work(const Field &u, const Field &forces);
  Index atoms() const { return extras_ + static_cast<Index>(atom_rows_.size()); }
  void count_extras_once(VectorXd &force) const;
  void symmetrise(Field &u, Matrix3Xd &moves) const;
  VectorXd position_from(const Field &u, const Matrix3Xd &extras, const Field &sources) const;

  const Model &model_;
  const Region &coupled_, &free_;
  ModelForces &source_;
  Monitor &monitor_;
  ExtraAtomLinks links_;
  Symmetriser symmetriser_;
  bool moves_shell_;
  Index extras_;
  std::optional<Field> outer_;  // as in a Boundary
  std::unique_ptr<Tether> tether_;
  std::optional<VectorXd> slack_;  // The tether had this stretch at the start.
  // The sites that free atoms hold, in a field on `coupled_` and on `free_`, and the other sites.
  std::vector<std::int32_t> atom_rows_, free_rows_, other_rows_;
  Forces last_forces_;
  // Of the other sites, where the shell's work was last summed.
  Field summed_u_, summed_forces_;
  double own_shell_work_ = 0.0;
  bool is_anchored_ = false;
};

}  // namespace multipole_bc
