#pragma once

#include <memory>
#include <optional>

#include "farfield/domain.h"
#include "farfield/force_moments.h"
#include "farfield/method.h"
#include "host/elasticity.h"
#include "support/ledger.h"

// The seam between the kinds of defect. All that a point and a line differ in is behind these two
// classes: the regions' shape, the Green's function, the reference field and the laws of decay.
namespace multipole_bc {

// The sources of a far field. Without any it is the reference field, which for a point is zero.
struct Boundary {
  ForceMoments moments;
  Field sources;  // on the free sites; only for the lattice predictor
  // The anharmonic forces beyond them, on Domain::sources. Their field is the nonlinear correctors.
  std::optional<Field> outer = {};

  bool is_zero() const { return moments.values.size() == 0; }
};

// The powers of 1/R with which the errors of the energy fall.
struct Convergence {
  int boundary, anharmonic;
};

// Of a sum over all sites, the part beyond Domain::sources.
struct Tail {
  double value = 0.0, error = 0.0;
  double size = 0.0;  // if its terms had one sign
};

// From sources on the free sites to displacements outside them. What it computes on first use and
// keeps is no part of its state. All ranks call it together.
class FarField {
 public:
  virtual ~FarField() = default;

  virtual const Domain &domain() const = 0;
  // Reaches beyond Domain::cluster if H[field] does not vanish there.
  virtual const Region &outermost() const = 0;

  virtual Boundary boundary_of(Field sources) const = 0;
  // Values on free sites mean nothing. The region reaches no farther than outermost().
  virtual Field field(const Boundary &boundary, const Region &region) const = 0;
  // At any points, given from the centre and listed by sublattice: for atoms too far out to matter.
  virtual std::vector<MatrixXd> field_at(
      const Boundary &boundary, const std::vector<std::vector<Vector3d>> &points) const = 0;
  // G * sources, from at most Domain::sources to at most Domain::cluster.
  virtual Field green(const Region &from, const Field &sources, const Region &to) const = 0;

  // From the sources on Domain::sources, continued to infinity if `with_tail`.
  virtual Multipoles multipoles(const Field &sources, bool with_tail) const = 0;
  // The largest error that this continuation leaves in a component of the dipole, for a defect of
  // so many points.
  virtual double dipole_tail_error(const Field &sources, double points) const = 0;
  // The anharmonic energy, from the work of its forces on Domain::sources.
  virtual Tail energy_beyond(const VectorXd &anharmonic_work, double points) const = 0;
  // The largest relative error of any expansion so far.
  virtual double truncation_error() const = 0;
  // That of the Green's function, if a cap on its cost has kept it from its aim. Otherwise zero.
  virtual double capped_green_error() const = 0;
  // Per volume, if the field is that of a large supercell, for want of a better one. Else zero.
  virtual double image_density() const = 0;
};

// A stable host, as one kind of defect sees it.
class Medium {
 public:
  // Throws Failure if the host is unstable.
  explicit Medium(Host host) : host_(std::move(host)), elasticity_(host_) {}
  virtual ~Medium() = default;

  const Host &host() const { return host_; }
  const Elasticity &elasticity() const { return elasticity_; }

  // It refers to this medium.
  virtual std::unique_ptr<FarField> far_field(const FreeRegion &region, const Method &method,
                                              const Communicator &ranks, Ledger &ledger) const = 0;
  virtual Convergence convergence(const Method &method, int updates) const = 0;
  // A guess at the energy's error, before any solve. It is good to a factor of ten or so.
  virtual double expected_error(const Matrix3d &dipole, double radius,
                                const Method &method) const = 0;
  // About how many sites a region has.
  virtual double sites_within(double radius) const = 0;

 private:
  Host host_;
  Elasticity elasticity_;
};

}  // namespace multipole_bc
