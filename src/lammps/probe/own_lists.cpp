#include "lammps/probe/own_lists.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace multipole_bc {
namespace {

// An atom's skin lies between these fractions of the cut-off. At a new build it grows to
// `skin_per_move` times the atom's move since the last build. All three were chosen by trial.
constexpr double thinnest_skin = 0.01, thickest_skin = 0.1;
constexpr double skin_per_move = 3.0;
// Pairs are sought in single precision, so the cut-off is widened by this fraction of the largest
// coordinate. That is about eight times the machine epsilon of a float.
constexpr double single_round_off = 1e-6;
// A bin is this many cut-offs wide. In a sparse cluster the bins widen in steps of `bin_widening`,
// until there are at most `most_bins_per_atom`. These values affect the speed, but not which pairs
// are listed.
constexpr float bin_width = 0.7F;
constexpr float bin_widening = 1.25F;
constexpr float most_bins_per_atom = 8.0F;
// The rows are stored in pages of this many neighbours, which never move.
constexpr int neighbours_in_page = 1 << 15;

// The atoms, sorted into cubic bins. The atoms of a row of bins along x are contiguous.
struct BinnedAtoms {
  BinnedAtoms(const Eigen::Matrix4Xf &atoms, float least_width) {
    low = atoms.topRows<3>().rowwise().minCoeff();
    const Eigen::Array3f span = atoms.topRows<3>().rowwise().maxCoeff().array() - low;
    width = least_width;
    while ((span / width + 1.0F).prod() > most_bins_per_atom * static_cast<float>(atoms.cols()))
      width *= bin_widening;
    shape = (span / width).cast<int>() + 1;
    starts.assign(static_cast<std::size_t>(shape.cast<Index>().prod()) + 2, 0);
    const auto number = [&](Index n) { return number_of(bin_of(atoms.col(n).head<3>())); };
    for (Index n = 0; n < atoms.cols(); ++n) ++starts[number(n) + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    sorted.resize(atoms.cols(), 4);
    indices.resize(atoms.cols());
    for (Index n = 0; n < atoms.cols(); ++n) {
      const int place = starts[number(n) + 1]++;
      sorted.row(place) = atoms.col(n);
      indices[place] = static_cast<int>(n);
    }
  }
  Eigen::Array3i bin_of(const Eigen::Array3f &x) const {
    return ((x - low) / width).cast<int>().max(0).min(shape - 1);
  }
  Index number_of(const Eigen::Array3i &bin) const {
    return (Index{bin[2]} * shape[1] + bin[1]) * shape[0] + bin[0];
  }

  Eigen::Array3f low;
  float width;
  Eigen::Array3i shape;
  std::vector<int> starts, indices;
  Eigen::MatrixX4f sorted;
};

}  // namespace

OwnLists::OwnLists(std::vector<int> listed, bool is_half, double cutoff)
    : listed_(std::move(listed)), is_half_(is_half), cutoff_(cutoff) {}

bool OwnLists::update(const Positions &x) {
  const auto moved = [&](Index n) {
    return (x.col(n) - skins_.col(n).head<3>().cast<double>()).norm();
  };
  if (std::exchange(is_built_, true)) {
    Index n = 0;
    while (n < x.cols() && moved(n) <= skins_(3, n)) ++n;
    if (n == x.cols()) return false;
    for (n = 0; n < x.cols(); ++n) {
      const auto wanted =
          static_cast<float>(std::min(skin_per_move * moved(n), thickest_skin * cutoff_));
      skins_(3, n) = std::max(skins_(3, n), wanted);
    }
  } else {
    skins_.setConstant(4, x.cols(), static_cast<float>(thinnest_skin * cutoff_));
  }
  skins_.topRows<3>() = x.cast<float>();
  build(x);
  return true;
}

void OwnLists::store(int atom, const int *neighbours, int count) {
  if (pages_.empty() || pages_.back().size() + count > pages_.back().capacity()) {
    pages_.emplace_back().reserve(std::max(count, neighbours_in_page));
  }
  std::vector<int> &page = pages_.back();
  counts_[atom] = count;
  rows_[atom] = page.data() + page.size();
  page.insert(page.end(), neighbours, neighbours + count);
}

void OwnLists::build(const Positions &x) {
  pages_.clear();
  counts_.assign(x.cols() + 1, 0);
  rows_.assign(x.cols() + 1, nullptr);
  if (listed_.empty()) return;
  const auto cutoff = static_cast<float>(cutoff_ + single_round_off * (largest_entry(x) + cutoff_));
  const float longest = skins_.row(3).maxCoeff();
  const BinnedAtoms bins(skins_, bin_width * cutoff);
  const float *xs = &bins.sorted(0, 0), *ys = &bins.sorted(0, 1), *zs = &bins.sorted(0, 2);
  const float *lengths = &bins.sorted(0, 3);
  std::vector<int> found;
  for (const int atom : listed_) {
    const Eigen::Array3f at = skins_.col(atom).head<3>();
    const float range = cutoff + skins_(3, atom);
    const Eigen::Array3i low = bins.bin_of(at - (range + longest));
    const Eigen::Array3i high = bins.bin_of(at + (range + longest));
    const int least = is_half_ ? atom + 1 : 0;
    int count = 0;
    for (int k = low[2]; k <= high[2]; ++k) {
      for (int j = low[1]; j <= high[1]; ++j) {
        const int begin = bins.starts[bins.number_of({low[0], j, k})];
        const int end = bins.starts[bins.number_of({high[0], j, k}) + 1];
        found.resize(std::max<std::size_t>(found.size(), count + end - begin));
        int *next = found.data() + count;
        for (int n = begin; n < end; ++n) {
          const float dx = xs[n] - at[0], dy = ys[n] - at[1], dz = zs[n] - at[2];
          const float limit = range + lengths[n];
          // Each candidate is written, and kept only if it is a neighbour. That avoids a branch.
          const int other = *next = bins.indices[n];
          next += static_cast<int>(dx * dx + dy * dy + dz * dz <= limit * limit) &
                  static_cast<int>(other >= least) & static_cast<int>(other != atom);
        }
        count = static_cast<int>(next - found.data());
      }
    }
    store(atom, found.data(), count);
  }
}

OwnLists OwnLists::without(int *const *skips, const int *types) const {
  OwnLists other({}, is_half_, cutoff_);
  other.counts_.assign(counts_.size(), 0);
  other.rows_.assign(rows_.size(), nullptr);
  std::vector<int> kept;
  for (const int atom : listed_) {
    kept.clear();
    std::copy_if(rows_[atom], rows_[atom] + counts_[atom], std::back_inserter(kept),
                 [&](int neighbour) { return skips[types[atom]][types[neighbour]] == 0; });
    other.store(atom, kept.data(), static_cast<int>(kept.size()));
  }
  return other;
}

}  // namespace multipole_bc
