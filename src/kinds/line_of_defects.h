#pragma once

#include "kinds/line_dipole.h"
#include "kinds/line_fields.h"
#include "model/defect_kind.h"

namespace multipole_bc {

// A row of point defects that repeats along a line. Its regions are one period of a cylinder, its
// field falls as 1 / r, and its results are per length. A plane and a dislocation are summed in the
// same way, and override the steps in which they differ. See docs/line_method.md, "The energy" and
// "The dipole".
class LineOfDefects : public DefectKind {
 public:
  explicit LineOfDefects(const std::shared_ptr<const Medium> &medium)
      : LineOfDefects(medium, {}, line_rules(), Laws()) {}

  Convergence convergence(const Method &method, int updates) const override;
  double expected_error(const Matrix3d &dipole, double radius, const Method &method) const override;
  InfiniteSums sum_to_infinity(const Model &model, const State &state, const ExtraAtomLinks &links,
                               ForceField &force_field) const override;
  std::optional<Field> corrector_sources(const Model &model, const State &state, Field sources,
                                         const Field &cut) const override;
  Field cut_sources(const Model &model, const Region &region, const Field &u) const override;
  std::unique_ptr<PeriodicCluster> periodic_cluster(ForceField &force_field, Shortcut shortcut,
                                                    const Communicator &ranks) const override;

 protected:
  // How the sums converge, and what they need. The defaults are those of a row of point defects.
  struct Laws {
    // A site's anharmonic energy falls with this power of 1 / r. It is cubic in the strain, which
    // falls as r^-2.
    int energy_decay = 6;
    // The sums follow that law only under windows that are well wider than this length.
    double core_radius = 0.0;
    AxialStress axial_stress = AxialStress::OfState;
  };
  // The energy and the dipole of one period, with a column for each window. They are those of a
  // crystal that is harmonic where the window has faded.
  struct WindowSums {
    std::vector<WindowWeights> weights;
    Eigen::Matrix<double, 1, window_count> energies;
    Eigen::Matrix<double, 9, window_count> dipoles;
    double dipole_error = 0.0;  // The dipoles of all windows have this error in common.
  };

  LineOfDefects(const std::shared_ptr<const Medium> &medium, ReferenceField reference,
                KindRules rules, const Laws &laws)
      : DefectKind(medium, std::move(reference), std::move(rules)), laws_(laws) {}
  static KindRules line_rules();

  // Weights the sources on Domain::sources so that the outer ones also stand for all that lie
  // beyond. Their part `cut` is only faded out.
  Field with_outer_tail(const Domain &domain, const Field &sources, const Field &cut) const;

  virtual double spacings_in_period() const { return crystal().length() / crystal().spacing(); }
  // Returns the size of the field for expected_error(). It is about one for an interstitial in each
  // atomic spacing.
  virtual double strength_of(const Matrix3d &dipole) const;
  // Returns the components of the dipole across the line under one window. `moves` is what letting
  // go of the outer forces would add to the displacements.
  virtual Matrix3d dipole_across(const Model &model, const WindowWeights &weights,
                                 const LineFields &fields, const Field &sources,
                                 const Field &moves) const;
  // Takes out of the sums what grows without bound, and returns the factors of that growth.
  virtual std::optional<DislocationCore> take_out_growth(const Model & /*model*/,
                                                         const LineFields & /*fields*/,
                                                         WindowSums & /*sums*/) const {
    return std::nullopt;
  }
  // Takes a move of the core out of the dipole, and adds the errors that come from such moves.
  virtual void account_for_glide(const Model & /*model*/, const State & /*state*/,
                                 InfiniteSums & /*sums*/) const {}
  // Adds the errors that a noisy table causes by changing the growth of the sums.
  virtual void account_for_noise(const Model & /*model*/, ForceField & /*force_field*/,
                                 InfiniteSums & /*sums*/) const {}

 private:
  Laws laws_;
};

}  // namespace multipole_bc
