#pragma once

#include <memory>

#include "farfield/point/continuum.h"
#include "farfield/point/convolution.h"

namespace multipole_bc {

// Returns the inverse of the host's Hessian H in a supercell that is wide enough for sites up to
// `reach` apart. Throws Failure if a phonon of that supercell is unstable.
Convolution periodic_inverse(const Host &host, double reach,
                             const Communicator &ranks = Communicator::alone(),
                             const WorkMeter &meter = {});

// Returns the radius from which a host's series must be accurate.
double series_radius_of(const Host &host);
// Returns whether the series of G, or its acoustic part, is of no use at any radius that a
// correction can have.
bool is_soft(const Host &host, const HarmonicSeries &series);

// The lattice Green's function G, which is the inverse of H on the infinite lattice, in length per
// force. See docs/method.md, "The lattice predictor".
//
// G is its continuum series plus a correction near the origin. One periodic solve finds the
// correction from the residual delta - H[series], which decays quickly. In a soft host the series
// converges too slowly for that. G is then the inverse of H in a large supercell, and includes the
// effect of that cell's images. Each rank computes all of G.
class LatticeGreen {
 public:
  // G will be accurate between sites up to `reach` apart.
  LatticeGreen(const Host &host, const LongWaves &waves, double reach, const WorkMeter &meter = {});
  // The same with the series() of an earlier G of this host. The series does not depend on the
  // reach, and is most of the work in a very anisotropic host. With no series, the host counts as
  // soft.
  LatticeGreen(const Host &host, std::shared_ptr<const HarmonicSeries> series, double reach,
               const WorkMeter &meter = {});
  const std::shared_ptr<const HarmonicSeries> &series() const { return series_; }

  // Returns blocks of G, in the convention of a Kernel.
  MatrixXd operator()(int a, int b, const std::vector<Vector3i> &cells) const;
  // Returns whether this G is as accurate for sites `reach` apart as a G that is made for them.
  bool serves(double reach) const { return reach <= good_reach_; }
  // Returns the radius that the correction was asked to have. Two G of one host are the same if
  // they have the same radius. It is empty if G comes from a supercell.
  const std::optional<double> &radius() const { return radius_; }
  // Returns whether a G that is made for this reach has the same radius.
  bool is_made_for(double reach) const;
  // Returns the relative error from cutting off the spherical harmonics of the series.
  double truncation_error() const {
    return image_density_ > 0.0 ? 0.0 : series_->truncation_error();
  }
  // Returns an upper bound on the number of the supercell's images per volume, or zero if G comes
  // from no supercell.
  double image_density() const { return image_density_; }
  // Returns the relative error of G for sites up to `reach` apart, if the limit on the correction's
  // radius has kept G from its tolerance. Otherwise it returns zero.
  double capped_error(double reach) const;
  // Returns whether the correction is still large at its edge, so that this G is of no use. A soft
  // phonon away from k = 0 causes that, since its slowly decaying field is in no term of the
  // series.
  bool has_failed() const { return has_failed_; }

 private:
  struct Correction {
    Region ball;
    std::array<Field, 3> fields;  // There is one field for each direction of the force.
  };

  bool needs_supercell(double reach) const;
  double radius_for(double reach) const;
  void take_from_supercell(double reach, const Host &host, const WorkMeter &meter);
  // Computes the correction within `radius`. Returns its size at that radius, relative to G.
  double correct_within(double radius, const Host &host, const WorkMeter &meter);
  MatrixXd series_on(const Region &ball, int b) const;
  MatrixXd series_at(int a, int b, const std::vector<Vector3i> &cells) const;

  Crystal crystal_;
  // `near_radius_` is the smallest radius of the correction, and `good_reach_` the limit of
  // serves().
  double near_radius_, good_reach_, capped_error_ = 0.0, image_density_ = 0.0;
  // With a wider correction than this, G would gain nothing or cost too much.
  double wanted_radius_ = 0.0;
  std::optional<double> radius_;
  bool has_failed_ = false;
  std::shared_ptr<const HarmonicSeries> series_;
  std::vector<Correction> corrections_;  // There is one for each sublattice of the force.
};

}  // namespace multipole_bc
