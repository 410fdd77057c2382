#pragma once

#include "properties/vibrations/dense.h"
#include "properties/vibrations/hessian_change.h"
#include "properties/vibrations/linear_part.h"
#include "properties/vibrations/symmetry_block.h"
#include "properties/vibrations/vibrating_host.h"
#include "properties/vibrations/windows.h"

// See docs/rates_method.md, "The determinant".
namespace multipole_bc {

// The infinite host's response at one frequency.
struct HostResponse {
  // The response serves a Hessian with this symmetry and radius. The call is collective.
  HostResponse(const VibratingHost &host, double its_frequency, const PointGroup &group,
               double radius, double narrowing = 1.0);

  double frequency;
  GreenTable green;
};

// The Hessian of the infinite crystal with a defect, as far as a window lets it differ from that of
// the host. Its log product is the sum of ln |omega^2 + frequency^2| over all modes omega, less the
// host's mean for as many atoms. The ranks share the blocks, and call each function together.
class DefectHessian {
 public:
  // A mode whose curvature is below that of the host's waves, which is 1.
  struct Curvature {
    double value;
    int block, copies;
  };

  // The host and the nodes must outlive this.
  DefectHessian(const VibratingHost &host, const Nodes &nodes, const Communicator &ranks);
  // Sets V, which must reach as far as the windows that follow.
  void set_change(HessianChange change) { change_ = std::move(change); }

  // Returns the number of rows in the largest block.
  Index largest_block() const { return blocks_.front().size(nodes_.orbits().size()); }
  // Returns the log product for each window. The windows must grow.
  std::vector<LogDeterminant> log_products(const HostResponse &response,
                                           const std::vector<TaperedBall> &windows,
                                           QuietMonitor &monitor) const;
  // Returns the sum of the linear part under a window. The fixed lattice has a log product less
  // that sum.
  double sum_of(const LinearPart &linear, const TaperedBall &window) const;
  // Returns the curvatures below `limit` in rising order, and at least the lowest one. With a
  // `block`, only that is looked at.
  std::vector<Curvature> curvatures(const HostResponse &response, const TaperedBall &window,
                                    double limit, std::optional<int> block = {}) const;
  // Returns the frequencies outside the host's bands, highest first, of the modes that die away
  // within `radius`. A degenerate frequency is repeated.
  std::vector<double> local_frequencies(double radius, QuietMonitor &monitor) const;

 private:
  template <class Work>
  void for_rounds(Work work) const;
  MatrixXd block_of(const HessianChange &rows, const std::vector<Matrix3d> &on_site,
                    const std::vector<double> &scales, const SymmetryBlock &block) const;
  MatrixXd green_block(const HostResponse &response, const SymmetryBlock &block,
                       double radius) const;
  MatrixXd change_block(double frequency, const SymmetryBlock &block,
                        const TaperedBall &window) const;
  double first_order_rest(const HostResponse &response, const TaperedBall &window) const;
  double terms_of_atoms(double frequency) const;
  double spring(double frequency) const;

  const VibratingHost &host_;
  const Nodes &nodes_;
  const Communicator &ranks_;
  std::vector<SymmetryBlock> blocks_;  // The largest block comes first.
  HessianChange change_;
};

}  // namespace multipole_bc
