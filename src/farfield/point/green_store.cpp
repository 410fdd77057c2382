#include "farfield/point/green_store.h"

#include <algorithm>
#include <cmath>

#include "farfield/method.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// The phonons are checked in a supercell whose half width is at least this many bond lengths.
constexpr double stability_reach = 8.0;
// The small defects of one host need G with about this many radii. Each takes a few megabytes.
constexpr std::size_t most_kept_greens = 6;
// The kept tables take at most this many bytes over all ranks, and one of them at most this share.
constexpr double most_kept_bytes = 128e6, share_of_one_table = 0.25;
// A convolution that reaches more sites belongs to a large defect, whose size will not come again.
constexpr double most_sites_of_shared_grid = 2e5;

// Moves the first entry that passes the test to the front, and returns whether there is one.
template <class Entry, class Test>
bool bring_to_front(std::deque<Entry> &entries, Test test) {
  const auto found = std::find_if(entries.begin(), entries.end(), test);
  if (found == entries.end()) return false;
  std::rotate(entries.begin(), found, found + 1);
  return true;
}

}  // namespace

void GreenStore::check_phonons() {
  if (is_stable_) return;
  periodic_inverse(host_, std::max(host_.force_constants.range(),
                                   stability_reach * host_.crystal.bond_length()));
  is_stable_ = true;
}

const std::shared_ptr<const AcousticWaves> &GreenStore::acoustic_waves() {
  if (!acoustic_) acoustic_ = std::make_shared<AcousticWaves>(host_, series_radius_of(host_));
  return acoustic_;
}

std::shared_ptr<const LatticeGreen> GreenStore::green(double reach, bool has_series,
                                                      const WorkMeter &meter) {
  if (bring_to_front(greens_, [&](const auto &one) { return one->is_made_for(reach); }))
    return greens_.front();
  auto made = has_series && !series_
                  ? std::make_shared<const LatticeGreen>(host_, LongWaves(host_, max_terms + 2),
                                                         reach, meter)
                  : std::make_shared<const LatticeGreen>(host_, series_, reach, meter);
  series_ = made->series();
  if (made->is_made_for(reach)) greens_.push_front(made);
  if (greens_.size() > most_kept_greens) greens_.pop_back();
  return made;
}

std::shared_ptr<Convolution> GreenStore::table(std::optional<double> radius, const WaveGrid &grid,
                                               const std::function<Convolution()> &make) {
  const auto is_same = [&](const Table &one) {
    return one.radius == radius && one.cells == grid.cells() &&
           one.convolution->grid().ranks == grid.ranks;
  };
  if (bring_to_front(tables_, is_same)) return tables_.front().convolution;
  auto made = std::make_shared<Convolution>(make());
  if (made->bytes() > share_of_one_table * most_kept_bytes) return made;
  tables_.push_front({radius, grid.cells(), made});
  double bytes = 0.0;
  const auto is_too_much = [&](const Table &one) {
    bytes += one.convolution->bytes();
    return bytes > most_kept_bytes;
  };
  tables_.erase(std::find_if(tables_.begin(), tables_.end(), is_too_much), tables_.end());
  return made;
}

// A shared convolution has G as far as its grid can hold it, and so serves each reach of that grid.
std::shared_ptr<Convolution> GreenStore::convolution(const LatticeGreen &green, double reach,
                                                     const Communicator &ranks) {
  const Crystal &crystal = host_.crystal;
  const double sites = 4.0 / 3.0 * pi * std::pow(reach, 3) / crystal.site_volume();
  if (!green.radius() || sites > most_sites_of_shared_grid)
    return std::make_shared<Convolution>(crystal, std::cref(green), reach, ranks);
  const WaveGrid grid = Convolution::grid_for(crystal, reach, ranks);
  return table(green.radius(), grid, [&] { return Convolution(crystal, std::cref(green), grid); });
}

std::shared_ptr<const SupercellGreen> GreenStore::supercell(double reach, const Communicator &ranks,
                                                            const WorkMeter &meter) {
  const WaveGrid grid = Convolution::grid_of_inverse(host_.crystal, reach, ranks);
  return std::make_shared<SupercellGreen>(
      host_.crystal, acoustic_waves(), reach,
      table(std::nullopt, grid, [&] { return periodic_inverse(host_, reach, ranks, meter); }));
}

}  // namespace multipole_bc
