#include "lammps/probe/stand_ins.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "lammps/abi/internals.h"
#include "lammps/abi/releases.h"
#include "lammps/probe/pair_styles.h"
#include "neighbor.h"
#include "pair.h"

namespace multipole_bc {
namespace {

// The communication behind StandInComm. `Size` is int or nothing: see WithSizesOfComm.
template <class... Size>
class SilentComm : public CommWithoutSwaps {
 public:
  SilentComm(Comm &original, const Cluster &cluster, const Communicator &ranks)
      : CommWithoutSwaps(original), ranks_(ranks) {
    copy_arrays(&original);
    if (cluster.shortcut == Shortcut::Images) to_images_ = cluster.to_images;
  }

  void setup() override {}
  void exchange() override {}
  void borders() override {}
  void forward_comm(int) override {}
  void forward_comm(LAMMPS_NS::Pair *pair, Size...) override;
  void forward_comm(LAMMPS_NS::Bond *, Size...) override {}
  void forward_comm(LAMMPS_NS::Fix *, int) override {}
  void forward_comm(LAMMPS_NS::Compute *, Size...) override {}
  void forward_comm(LAMMPS_NS::Dump *, Size...) override {}
  void forward_comm_array(int, double **) override {}
  void reverse_comm() override {}
  void reverse_comm(LAMMPS_NS::Pair *, Size...) override {}
  void reverse_comm(LAMMPS_NS::Bond *, Size...) override {}
  void reverse_comm(LAMMPS_NS::Fix *, int) override {}
  void reverse_comm(LAMMPS_NS::Compute *, Size...) override {}
  void reverse_comm(LAMMPS_NS::Dump *, Size...) override {}
  void reverse_comm_variable(LAMMPS_NS::Fix *) override {}
  double memory_usage() override { return 0.0; }

 private:
  const Communicator &ranks_;
  std::function<MatrixXd(const MatrixXd &)> to_images_;
};

template <class... Size>
void SilentComm<Size...>::forward_comm(LAMMPS_NS::Pair *pair, Size...) {
  if (!to_images_) return;
  const int count = atom->nlocal;
  std::vector<int> originals(count);
  std::iota(originals.begin(), originals.end(), 0);
  VectorXd packed(Index{count} * pair->comm_forward);
  std::array<int, 6> no_shift{};
  const int used =
      pair->pack_forward_comm(count, originals.data(), packed.data(), 0, no_shift.data());
  const int own_width = used / std::max(count, 1);
  const auto width = static_cast<Index>(ranks_.max(own_width));
  MatrixXd images = to_images_(packed.head(used).reshaped(width, count));
  pair->unpack_forward_comm(atom->nghost, count, images.data());
}

// The lists must hold all pairs within this many cut-offs, since MEAM screens a pair by atoms that
// lie up to about 4% beyond its cut-off.
constexpr double needed_range = 1.04;
// The lists are built out to this many cut-offs. The margin for the atoms' moves was chosen by
// trial.
constexpr double listed_range = 1.07;

// These are the image flags (0, 0, 0), in LAMMPS's packed form.
constexpr LAMMPS_NS::imageint home_image =
    (LAMMPS_NS::imageint{IMGMAX} << IMG2BITS) | (LAMMPS_NS::imageint{IMGMAX} << IMGBITS) | IMGMAX;

// Calls visit(number in `bounds`, the same number in LAMMPS's box) for each number.
template <class Bounds, class Visit>
void for_bounds(Bounds &bounds, LAMMPS_NS::Domain &domain, Visit visit) {
  for (int axis = 0; axis < 3; ++axis) {
    visit(bounds.low[axis], domain.boxlo[axis]);
    visit(bounds.high[axis], domain.boxhi[axis]);
    visit(bounds.own_low[axis], domain.sublo[axis]);
    visit(bounds.own_high[axis], domain.subhi[axis]);
    visit(bounds.own_low_fraction[axis], domain.sublo_lamda[axis]);
    visit(bounds.own_high_fraction[axis], domain.subhi_lamda[axis]);
  }
  visit(bounds.tilts[0], domain.xy);
  visit(bounds.tilts[1], domain.xz);
  visit(bounds.tilts[2], domain.yz);
}

}  // namespace

StandInAtoms::StandInAtoms(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster,
                           const std::vector<PerAtomArray> &arrays)
    : StandIn(lammps),
      owned_(static_cast<int>(cluster.shortcut == Shortcut::Images ? cluster.originals
                                                                   : cluster.size())),
      ghosts_(static_cast<int>(cluster.size()) - owned_),
      capacity_(std::max(owned_ + ghosts_, 1)),
      total_(cluster.size()),
      map_style_(lmp->atom->map_style),
      largest_id_(owned_ + ghosts_) {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  if (map_style_ != LAMMPS_NS::Atom::MAP_NONE) {
    map_style_ = LAMMPS_NS::Atom::MAP_ARRAY;
    index_of_id_.resize(cluster.size() + 1);
    std::iota(index_of_id_.begin(), index_of_id_.end(), -1);
    next_image_.assign(capacity_, -1);
  }
  map_ = index_of_id_.data();
  images_ = next_image_.data();
  for (const PerAtomArray &array : arrays) {
    arrays_.emplace_back(array, capacity_, cluster.types.data(), cluster.size());
  }
  swap();
  for (int n = 0; n < atom.nlocal + atom.nghost; ++n) {
    std::copy_n(cluster.positions[n].data(), 3, atom.x[n]);
    atom.type[n] = cluster.types[n];
    atom.mask[n] = 1;
    atom.tag[n] = n + 1;
    atom.image[n] = home_image;
  }
}

StandInAtoms::~StandInAtoms() { swap(); }

void StandInAtoms::swap() {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  std::swap(owned_, atom.nlocal);
  std::swap(ghosts_, atom.nghost);
  std::swap(capacity_, atom.nmax);
  std::swap(total_, atom.natoms);
  std::swap(map_style_, atom.map_style);
  std::swap(largest_id_, atom.map_tag_max);
  std::swap(map_, atom.*AtomInternals::map);
  std::swap(images_, atom.sametag);
}

StandInTallies::StandInTallies(LAMMPS_NS::LAMMPS *lammps) : StandIn(lammps) {
  for (const NamedStyle &style : pair_styles_of(lmp)) callbacks_.emplace_back(style.pair, 0);
  for (auto &[pair, count] : callbacks_) std::swap(count, pair->*PairInternals::callbacks);
}

StandInTallies::~StandInTallies() {
  for (const auto &[pair, count] : callbacks_) pair->*PairInternals::callbacks = count;
}

BoxBounds BoxBounds::of(LAMMPS_NS::LAMMPS *lammps) {
  BoxBounds bounds;
  for_bounds(bounds, *lammps->domain, [](double &ours, double theirs) { ours = theirs; });
  return bounds;
}

BoxBounds BoxBounds::around(const Cluster &cluster, double margin) {
  Eigen::AlignedBox3d tight(cluster.size() > 0 ? cluster.positions.front() : Vector3d::Zero());
  for (const Vector3d &x : cluster.positions) tight.extend(x);
  BoxBounds bounds;
  bounds.own_low = bounds.low = as_triple(tight.min().array() - margin);
  bounds.own_high = bounds.high = as_triple(tight.max().array() + margin);
  return bounds;
}

StandInBox::StandInBox(LAMMPS_NS::LAMMPS *lammps, const BoxBounds &bounds)
    : StandIn(lammps), original_(BoxBounds::of(lammps)) {
  show(bounds);
}

StandInBox::~StandInBox() { show(original_); }

void StandInBox::show(const BoxBounds &bounds) {
  for_bounds(bounds, *lmp->domain, [](double ours, double &theirs) { theirs = ours; });
  lmp->domain->set_global_box();
}

StandInComm::StandInComm(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster,
                         const Communicator &ranks)
    : StandIn(lammps),
      silent_(std::make_unique<WithSizesOfComm<SilentComm>>(*lmp->comm, cluster, ranks)),
      original_(lmp->comm) {
  // The neighbour bins reach this far beyond the box, which their stencils rely on.
  for (int axis = 0; axis < 3; ++axis) {
    const double unit = lmp->domain->triclinic != 0 ? lmp->domain->prd[axis] : 1.0;
    silent_->cutghost[axis] = lmp->neighbor->cutneighmax / unit;
  }
  lmp->comm = silent_.get();
}

StandInComm::~StandInComm() { lmp->comm = original_; }

StandInSkin::StandInSkin(LAMMPS_NS::LAMMPS *lammps)
    : StandIn(lammps), checks_distance_(lmp->neighbor->dist_check), builds_(lmp->neighbor->ncalls) {
  const double cutoff = lmp->force->pair->cutforce;
  spare_ =
      std::min(lmp->neighbor->skin, (listed_range - 1.0) * cutoff) - (needed_range - 1.0) * cutoff;
  const int types = lmp->atom->ntypes;
  const double longest = std::pow(listed_range * cutoff, 2);
  squared_cutoffs_.reserve(std::size_t(types) * types);
  for (int n = 0; n < types * types; ++n) {
    double &squared = lmp->neighbor->cutneighsq[1 + n / types][1 + n % types];
    squared_cutoffs_.push_back(std::exchange(squared, std::min(squared, longest)));
  }
  lmp->neighbor->dist_check = 0;
}

StandInSkin::~StandInSkin() {
  const int types = lmp->atom->ntypes;
  for (int n = 0; n < types * types; ++n) {
    lmp->neighbor->cutneighsq[1 + n / types][1 + n % types] = squared_cutoffs_[n];
  }
  lmp->neighbor->dist_check = checks_distance_;
  lmp->neighbor->ncalls = builds_;
}

}  // namespace multipole_bc
