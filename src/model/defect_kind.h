#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "farfield/far_field.h"
#include "model/result.h"

// The seam between the kinds of defect: a point defect, a line of point defects, a point defect in
// a plane, and a dislocation. The model, the solvers and the tasks are the same for all of them,
// and ask a DefectKind wherever the physics differs. The folder kinds/ has the implementations.
// docs/method.md describes the point defect, and docs/line_method.md what the others change.
namespace multipole_bc {

class ExtraAtomLinks;
class Model;
struct InfiniteSums;
struct MatchedAtoms;
struct State;

// The numbers and rules in which the kinds differ. The defaults are those of a point defect in
// three dimensions. Each number was chosen by trial, unless its comment says otherwise.
struct KindRules {
  // Atoms move along this many of the axes x, y and z.
  int dimensions = 3;
  // Whether a solve keeps the point symmetry of its start. If it does, an escape from a saddle that
  // has gained nothing can be tried again with less symmetry.
  bool keeps_symmetry = true;
  // About how far the reference field displaces the clamped shell, as a length. A change of the
  // shell is measured against this plus the shell's own displacement.
  double reference_displacement = 0.0;
  // The field reaches this strain well outside the core. A step of the potential that is so near to
  // a shell is moved away from it.
  double far_field_strain = Step::near_gap;

  // The error estimate holds if the free radius reaches beyond the defect by this many atomic
  // spacings, and by this share of the defect's extent.
  double trusted_layers = 4.5;
  double trusted_share_of_extent = 0.5;
  // Whether the energy of a defect that has come near the shell can be compared with the energy in
  // a larger crystal.
  bool has_energy_near_shell = true;
  // The memory of the Green's function, in bytes for each site of Domain::cluster and each
  // sublattice. It was measured, and rounded up.
  double bytes_of_green_function = 700.0;

  // Whether the nonlinear correctors must be there before the first step, because the defect would
  // feel a force without them.
  bool starts_with_correctors = false;
  // One solve renews the correctors at most this many times.
  int most_corrector_updates = 4;

  // The share of ErrorParts::boundary that the core's own soft modes may still gain. That energy
  // changes the dipole as an unfinished minimisation does.
  double soft_share_of_boundary_error = 0.0;
  // Whether ErrorParts::lattice is the work of the host's stress as the defect moves. Otherwise it
  // comes from the uncertainty of the host's strain.
  bool is_driven_by_stress = false;

  // Unstable modes are sought on balls that reach this many atomic spacings beyond the defect. The
  // first shows the modes of most cores, and a long string of displaced atoms needs the next.
  std::vector<double> stability_layers = {4.5, 7.0, 11.0};
  // Whether the defect's own motion is always a soft mode. A mode that is too flat to tell its sign
  // is then expected, and is neither followed onto a larger ball nor reported.
  bool has_soft_translation = false;
  // Whether a saddle is left unless the user says otherwise. That suits a start that nobody chose.
  bool escapes_by_default = false;
};

// The powers of 1/R with which ErrorParts::boundary and ErrorParts::anharmonic fall.
struct Convergence {
  int boundary, anharmonic;
};

// Keeps a defect from drifting while the far field follows every step of a solver. It acts through
// outer sources, whose strength is its `stretch`. All ranks call it together.
class Tether {
 public:
  virtual ~Tether() = default;
  // Returns how far these sources on Domain::free would stretch the tether.
  virtual VectorXd stretch_by(const Field &sources) const = 0;
  // Adds the displacements of a stretched tether to `u`, which lives on Domain::coupled.
  virtual void add_field(const VectorXd &stretch, Field &u) const = 0;
  // Adds the sources of a stretched tether to `outer`, which lives on Domain::sources.
  virtual void add_sources(const VectorXd &stretch, Field &outer) const = 0;
};

// Evaluates the atoms of one period together with the periodic images that they feel. It holds the
// force field's one cluster from its first evaluation until release().
class PeriodicCluster {
 public:
  virtual ~PeriodicCluster() = default;
  // Every call must give the same atoms, which may lie in any period. The crystal is stretched
  // along its period by the small `strain`. All ranks call this together.
  virtual Response evaluate(const Cluster &atoms, double strain) = 0;
  virtual void release() = 0;
};

// One kind of defect in one host. It pairs a Medium with a ReferenceField, so kinds that differ
// only in where a dislocation lies share their host and all that was computed from it. A kind never
// changes. All ranks call a function together if it takes a Model, which must be of this kind.
class DefectKind {
 public:
  virtual ~DefectKind() = default;

  const std::shared_ptr<const Medium> &medium() const { return medium_; }
  const Host &host() const { return medium_->host(); }
  // The host's crystal with the reference field. Displacements count from its places.
  const ReferenceCrystal &crystal() const { return crystal_; }
  const KindRules &rules() const { return rules_; }

  // Returns the free radius from which the error estimate holds for a defect of this extent. The
  // dipole is then usually good to 1e-3.
  double trusted_radius(double extent) const;
  // Returns the laws of the errors after the given number of updates of the boundary.
  virtual Convergence convergence(const Method &method, int updates) const = 0;
  // Guesses the error of the energy before any solve. The guess is good to a factor of about ten.
  virtual double expected_error(const Matrix3d &dipole, double radius,
                                const Method &method) const = 0;

  // Sums the energy and the moments of a state over the infinite crystal. The potential is
  // evaluated on Domain::cluster, so the shape of a user's sample plays no part.
  virtual InfiniteSums sum_to_infinity(const Model &model, const State &state,
                                       const ExtraAtomLinks &links,
                                       ForceField &force_field) const = 0;
  // Returns about how much a unit strain changes the dipole by moving parts of the core.
  virtual double polarisability_by_glide(const Model & /*model*/) const { return 0.0; }

  // Whether the model's method has nonlinear correctors, and they are worth an evaluation. The
  // outer layer of the `sources` on Domain::free shows how strong they would be. They are of no use
  // if they are weaker than the force that a minimisation may leave.
  virtual bool needs_correctors(const Model &model, const Field &sources,
                                double force_tolerance) const;
  // Returns the Boundary::outer for these sources on Domain::sources, of which `cut` is the part
  // that cut_sources() gave. Returns nothing if the core reaches beyond the free sites.
  virtual std::optional<Field> corrector_sources(const Model &model, const State &state,
                                                 Field sources, const Field &cut) const;
  // Returns, on Domain::sources, what H[u] has beyond the harmonic forces between true neighbours.
  // `u` lives on `region`. The field is empty for a kind whose sums do not use it.
  virtual Field cut_sources(const Model & /*model*/, const Region & /*region*/,
                            const Field & /*u*/) const {
    return {};
  }

  // Returns null if the defect stays in place by itself.
  virtual std::unique_ptr<Tether> tether(const Model & /*model*/) const { return nullptr; }
  // Returns null if the regions are balls, which have no periodic images.
  virtual std::unique_ptr<PeriodicCluster> periodic_cluster(ForceField & /*force_field*/,
                                                            Shortcut /*shortcut*/,
                                                            const Communicator & /*ranks*/) const {
    return nullptr;
  }

  // Finds the defect that the model's own atoms form after a solve.
  virtual MatchedAtoms match_again(const Model &model, State state) const;
  // Throws Failure if the defect has left for the shell, where no larger radius would hold it.
  virtual void check_stays(const Model & /*model*/, const Result & /*result*/) const {}

 protected:
  DefectKind(std::shared_ptr<const Medium> medium, ReferenceField reference, KindRules rules);

 private:
  std::shared_ptr<const Medium> medium_;
  ReferenceCrystal crystal_;
  KindRules rules_;
};

}  // namespace multipole_bc
