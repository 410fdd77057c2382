#pragma once

#include <deque>

#include "farfield/point/lattice_green.h"
#include "farfield/point/supercell_green.h"

namespace multipole_bc {

// Builds the costly parts of one host's Green's function, and keeps the last ones that are small.
// They do not depend on where the lattice lies, so all media of that host can share them. Each
// answer has the same bits whether it was kept or is new. All ranks call each method together.
// See docs/architecture.md, "What is kept".
class GreenStore {
 public:
  explicit GreenStore(Host host) : host_(std::move(host)) {}

  // Throws Failure if a phonon is unstable.
  void check_phonons();
  const std::shared_ptr<const AcousticWaves> &acoustic_waves();
  // Returns G for sites up to `reach` apart. Without `has_series`, the host counts as soft.
  std::shared_ptr<const LatticeGreen> green(double reach, bool has_series, const WorkMeter &meter);
  // `green` must come from this store.
  std::shared_ptr<Convolution> convolution(const LatticeGreen &green, double reach,
                                           const Communicator &ranks);
  std::shared_ptr<const SupercellGreen> supercell(double reach, const Communicator &ranks,
                                                  const WorkMeter &meter);

 private:
  // A convolution with the G of this radius, or with no radius the inverse of H in a supercell.
  struct Table {
    std::optional<double> radius;
    Vector3i cells;
    std::shared_ptr<Convolution> convolution;
  };

  std::shared_ptr<Convolution> table(std::optional<double> radius, const WaveGrid &grid,
                                     const std::function<Convolution()> &make);

  Host host_;
  bool is_stable_ = false;
  std::shared_ptr<const AcousticWaves> acoustic_;
  std::shared_ptr<const HarmonicSeries> series_;
  // In both lists, the entry that was used last comes first.
  std::deque<std::shared_ptr<const LatticeGreen>> greens_;
  std::deque<Table> tables_;
};

}  // namespace multipole_bc
