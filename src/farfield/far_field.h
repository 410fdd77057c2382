#pragma once

#include <memory>
#include <optional>

#include "farfield/domain.h"
#include "farfield/force_moments.h"
#include "farfield/method.h"
#include "host/elasticity.h"
#include "support/timers.h"

// The seam between the kinds of defect. A point and a line differ in the Green's function, the
// expansion and the laws of decay. The regions' shape and the reference field come with the
// crystal.
namespace multipole_bc {

// The sources of a far field. Without any it is the reference field, which is a dislocation's or
// zero.
struct Boundary {
  ForceMoments moments;
  Field sources;  // on the free sites; only for the lattice predictor
  // The anharmonic forces beyond them, on Domain::sources. Their field is the nonlinear correctors.
  std::optional<Field> outer = {};

  bool is_zero() const { return moments.values.size() == 0; }
};

class Medium;

// From sources on the free sites to displacements outside them. What it computes on first use and
// keeps is no part of its state. All ranks call it together.
class FarField {
 public:
  FarField(const Medium &medium, Domain domain, const Method &method);
  virtual ~FarField() = default;

  const Domain &domain() const { return domain_; }
  // Reaches beyond Domain::cluster if H[field] does not vanish there.
  const Region &outermost() const { return outermost_; }

  virtual Boundary boundary_of(Field sources) const = 0;
  // Values on free sites mean nothing. The region reaches no farther than outermost().
  Field field(const Boundary &boundary, const Region &region) const;
  // At any points, given from the centre and listed by sublattice: for atoms too far out to matter.
  virtual std::vector<MatrixXd> field_at(
      const Boundary &boundary, const std::vector<std::vector<Vector3d>> &points) const = 0;
  // G * sources, from at most Domain::sources to at most Domain::cluster.
  virtual Field green(const Region &from, const Field &sources, const Region &to) const = 0;

  // The largest relative error of any expansion so far.
  virtual double truncation_error() const = 0;
  // That of the Green's function, if a cap on its cost has kept it from its aim. Otherwise zero.
  virtual double capped_green_error() const { return 0.0; }
  // Per volume, if the field is that of a large supercell, for want of a better one. Else zero.
  virtual double image_density() const { return 0.0; }

 protected:
  const Medium &medium() const { return medium_; }
  const Method &method() const { return method_; }
  bool is_exact() const { return method_.predictor == PredictorKind::Lattice; }
  // The expansion in the boundary's moments, outside the free sites.
  virtual Field multipole_field(const Boundary &boundary, const Region &region) const = 0;

 private:
  const Medium &medium_;
  Method method_;
  Domain domain_;
  Region outermost_;
};

// A stable host, as one kind of defect sees it.
class Medium {
 public:
  // Throws Failure if the host is unstable.
  explicit Medium(Host host)
      : host_(std::move(host)), elasticity_(host_), waves_(host_, max_terms + 2) {}
  virtual ~Medium() = default;

  const Host &host() const { return host_; }
  const Elasticity &elasticity() const { return elasticity_; }
  const LongWaves &waves() const { return waves_; }

  // It refers to this medium.
  virtual std::unique_ptr<FarField> far_field(Domain domain, const Method &method,
                                              Timers &timers) const = 0;
  // About how many sites a region has.
  virtual double sites_within(double radius) const = 0;

 private:
  Host host_;
  Elasticity elasticity_;
  LongWaves waves_;
};

}  // namespace multipole_bc
