#pragma once

#include <memory>
#include <optional>

#include "farfield/domain.h"
#include "farfield/force_moments.h"
#include "farfield/method.h"
#include "host/elasticity.h"
#include "support/timers.h"
#include "support/work_meter.h"

// The far field is the displacement that a defect's sources, its Kanzaki forces, cause in the
// infinite harmonic crystal. The folder point/ computes it in three dimensions, and line/ across a
// line or in a plane. See docs/method.md, "The far field".
namespace multipole_bc {

// The sources from which a far field is computed. An empty boundary leaves the clamped sites at
// their places in the reference field.
struct Boundary {
  ForceMoments moments;
  Field sources;  // These live on Domain::free. Only the lattice predictor keeps them.
  // These are the anharmonic forces outside the free region, on Domain::sources. Their field is the
  // nonlinear correctors.
  std::optional<Field> outer = {};

  bool is_zero() const { return moments.values.size() == 0; }
};

class Medium;

// Turns sources on the free sites of one Domain into displacements outside them. It builds its
// tables on first use and keeps them. All ranks call it together.
class FarField {
 public:
  FarField(const Medium &medium, Domain domain, const Method &method);
  virtual ~FarField() = default;

  const Domain &domain() const { return domain_; }
  // This is the widest region on which the field is needed. It reaches beyond Domain::cluster for a
  // multipole expansion, whose H[u] does not vanish there.
  const Region &outermost() const { return outermost_; }

  // Builds the costly tables at once, and reports how far that has come.
  virtual void prepare(const WorkMeter & /*meter*/) const {}

  // Returns the boundary of sources on Domain::free, with no correctors.
  virtual Boundary boundary_of(Field sources) const = 0;
  // Returns the boundary's displacements on a region within outermost(). The values on the free
  // sites have no meaning.
  Field field(const Boundary &boundary, const Region &region) const;
  // Returns the multipole expansion at any points, which are counted from the centre and listed by
  // sublattice. It serves atoms that are too far out to act on the free ones.
  virtual std::vector<MatrixXd> field_at(
      const Boundary &boundary, const std::vector<std::vector<Vector3d>> &points) const = 0;
  // Returns G * sources, where G is the lattice Green's function. `from` must lie within
  // Domain::sources, and `to` within Domain::cluster.
  virtual Field green(const Region &from, const Field &sources, const Region &to) const = 0;

  // Returns the largest relative error of any series that has been used so far.
  virtual double truncation_error() const = 0;
  // Returns the relative error of G if a cap on its cost has left it inaccurate, and otherwise
  // zero.
  virtual double capped_green_error() const { return 0.0; }
  // In a soft host, G is that of a large supercell. This then returns the number of the defect's
  // images per volume, and otherwise zero.
  virtual double image_density() const { return 0.0; }
  // Returns whether G is that of a supercell with the images taken out. A little of them is left,
  // which lacks the host's symmetry.
  virtual bool has_images_removed() const { return false; }
  // Estimates the energy of that rest, for sources on Domain::sources.
  virtual double energy_of_images_left(const Field & /*sources*/) const { return 0.0; }

 protected:
  const Medium &medium() const { return medium_; }
  const Method &method() const { return method_; }
  bool is_exact() const { return method_.predictor == PredictorKind::Lattice; }
  // Returns the expansion in the boundary's moments, on the sites outside the free region.
  virtual Field multipole_field(const Boundary &boundary, const Region &region) const = 0;

 private:
  const Medium &medium_;
  Method method_;
  Domain domain_;
  Region outermost_;
};

// A stable host with its elastic constants and its long waves, from which far fields are made. It
// knows no defect, so all models in one host can share it.
class Medium {
 public:
  // Throws Failure if the host is unstable.
  explicit Medium(Host host)
      : host_(std::move(host)), elasticity_(host_), waves_(host_, max_terms + 2) {}
  virtual ~Medium() = default;

  const Host &host() const { return host_; }
  const Elasticity &elasticity() const { return elasticity_; }
  const LongWaves &waves() const { return waves_; }

  // The far field refers to this medium, which must outlive it.
  virtual std::unique_ptr<FarField> far_field(Domain domain, const Method &method,
                                              Timers &timers) const = 0;
  // Returns about how many sites a region of this radius has.
  virtual double sites_within(double radius) const = 0;

 private:
  Host host_;
  Elasticity elasticity_;
  LongWaves waves_;
};

}  // namespace multipole_bc
