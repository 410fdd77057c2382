#pragma once

#include "farfield/core_links.h"
#include "lattice/orbits.h"
#include "model/model.h"
#include "solvers/quasi_newton.h"

// What the solvers need of a model: its forces, and its energy landscape with the lattice Green's
// function G as preconditioner. See docs/method.md, "The solver".
namespace multipole_bc {

// The potential's forces on all atoms of Domain::coupled, free and clamped, and an energy whose
// slope they are.
struct Forces {
  Field sites;
  Matrix3Xd extras;  // Every rank has all of these.
  double energy = 0.0;
};

// A solver gets its forces through this interface, from a cluster of the plugin's own or from the
// user's atoms.
class ModelForces {
 public:
  virtual ~ModelForces() = default;
  // Evaluates a state, and may amend state.u where an atom cannot go that far. While the shell
  // moves, state.boundary has sources but no moments. Otherwise it is empty.
  virtual Forces forces_at(State &state) = 0;
  // Frees the force field for other clusters, until the next forces_at().
  virtual ForceField &lend_force_field() = 0;
};

// A monitor is told of each step of a solve, and can stop it. All ranks must answer alike.
class Monitor {
 public:
  virtual ~Monitor() = default;
  virtual bool begin_step() { return true; }  // Returning false stops the solve.
  virtual void end_step(double /*energy_drop*/, double /*force_norm*/) {}
};

// Vectors on atoms that are identified by their positions, so that the vectors can be carried to
// another model. Every rank has all of them.
struct AtomVectors {
  std::vector<Vector3d> places, vectors;
};

// A rough potential gets a longer, central difference for its Hessian.
LengthScales length_scales_of(const Host &host);

// A model as the solvers see it. A position holds the coordinates of the extra atoms, the
// displacements of this rank's other free atoms, and then those of its remaining coupled sites.
//
// The shell moves if Method::allows_one_solve(). A position then ends with the sources s on the
// free sites. Every step is G times some sources, so the displacements remain G * s plus the
// correctors, and the shell is always the far field of the free atoms.
class DefectLandscape : public Landscape {
 public:
  // The preconditioner suits extra atoms near `extras`. Positions and steps have the `symmetry`.
  DefectLandscape(const Model &model, const Matrix3Xd &extras, const PointGroup &symmetry,
                  ModelForces &source, Monitor &monitor, std::optional<Field> outer = {});

  // Returns the position of a state. If the shell moves, it is put into the far field of the free
  // atoms and the present correctors.
  VectorXd position_of(State state) const;
  // Names the position for which the correctors hold. A Tether keeps the defect near it.
  void start_at(const VectorXd &position);
  // Returns the position of a state with its shell unchanged. The shell then moves by the far field
  // of each step.
  VectorXd position_as_it_is(const State &state) const;
  // Gives the far field these outer sources, and moves all atoms by the field of their change.
  // If the defect is tethered, this returns the energy of that field.
  std::optional<double> set_correctors(Field outer, VectorXd &position);
  State state_at(const VectorXd &position) const;
  bool has_correctors() const { return outer_.has_value(); }
  // Returns H[u] + F on the free sites. The shell must move, and the last evaluation must have been
  // at `position`.
  Field sources_at(const VectorXd &position) const;
  // Returns the coordinates of the free atoms, in the order of a force's entries.
  Matrix3Xd atoms_at(const VectorXd &position) const;
  // These convert between vectors on the free atoms and the entries of a force or a step.
  VectorXd joined(const FreeForces &vectors) const;
  FreeForces parted(const VectorXd &entries) const;
  // Applies each vector as a force to the free atom that is nearest to its place.
  VectorXd force_from(const AtomVectors &vectors, const VectorXd &position) const;
  // Returns the forces on those atoms that have more than `least_share` of the largest force.
  AtomVectors largest_of(const VectorXd &force, const VectorXd &position, double least_share) const;
  // The work of moving the shell is usually summed from one evaluation to the next. After this call
  // it always counts from the evaluation that is now the last. The energies of distant states can
  // then be compared, whatever was evaluated between them.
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
  std::optional<Field> outer_;  // This is the Boundary::outer of the present correctors.
  std::unique_ptr<Tether> tether_;
  std::optional<VectorXd> slack_;  // The tether had this stretch at the start.
  // The first two are the rows of the free atoms in a field on `coupled_` and on `free_`. The third
  // are the remaining rows on `coupled_`.
  std::vector<std::int32_t> atom_rows_, free_rows_, other_rows_;
  Forces last_forces_;
  // The remaining sites had these displacements and forces when the shell's work was last summed.
  Field summed_u_, summed_forces_;
  double own_shell_work_ = 0.0;
  bool is_anchored_ = false;
};

}  // namespace multipole_bc
