#include "lammps/probe/list_slices.h"

#include <algorithm>

#include "neigh_list.h"

namespace multipole_bc {
namespace {

// The size of a slice was chosen by trial.
constexpr int atoms_of_slice = 128;
// A sample of this many slices has already shown mliap more pairs than any one slice has.
constexpr int slices_of_large_sample = 16;
// Otherwise mliap is shown at least this many slices of the atom with the most neighbours. That
// leaves room for slices whose atoms have `neighbour_margin` times as many.
constexpr int slices_to_make_room = 4;
constexpr int neighbour_margin = 2;

}  // namespace

ListSlices::ListSlices(const std::vector<NamedStyle> &styles, const Communicator &ranks) {
  int longest = 1;
  for (const NamedStyle &style : styles) {
    if (style.pair->compute_flag == 0) continue;
    // A model that asks for the neighbours of ghosts passes messages between atoms, and cannot be
    // sliced.
    if (style.name == "mliap" && style.pair->list->ghost == 0) {
      sliced_.push_back({style.pair, style.pair->list->ilist, style.pair->list->inum});
      longest = std::max(longest, sliced_.back().size);
    } else if (style.pair != styles.front().pair) {
      others_.push_back(style.pair);
    }
  }
  if (sliced_.empty()) return;
  count_ = (static_cast<int>(ranks.max(longest)) - 1) / atoms_of_slice + 1;
}

ListSlices::~ListSlices() {
  for (const Sliced &style : sliced_) {
    style.pair->list->ilist = style.atoms;
    style.pair->list->inum = style.size;
  }
  for (LAMMPS_NS::Pair *pair : others_) pair->compute_flag = 1;
}

void ListSlices::show(int slice) {
  for (const Sliced &style : sliced_) {
    const int first = std::min(slice * atoms_of_slice, style.size);
    style.pair->list->ilist = style.atoms + first;
    style.pair->list->inum = std::min(atoms_of_slice, style.size - first);
  }
  for (LAMMPS_NS::Pair *pair : others_) pair->compute_flag = slice == 0 ? 1 : 0;
}

int ListSlices::make_room(int sample_atoms, int &neighbours) {
  if (sample_atoms >= slices_of_large_sample * atoms_of_slice) return 0;
  const int before = neighbours;
  int evaluated = 0;
  for (const Sliced &style : sliced_) {
    if (style.size == 0) continue;
    LAMMPS_NS::NeighList &list = *style.pair->list;
    const int densest = *std::max_element(style.atoms, style.atoms + style.size, [&](int a, int b) {
      return list.numneigh[a] < list.numneigh[b];
    });
    if (list.numneigh[densest] <= before) continue;
    neighbours = std::max(neighbours, neighbour_margin * list.numneigh[densest]);
    std::vector<int> copies(std::max(sample_atoms, slices_to_make_room * atoms_of_slice), densest);
    list.ilist = copies.data();
    list.inum = static_cast<int>(copies.size());
    style.pair->compute(0, 0);
    evaluated += list.inum;
    list.ilist = style.atoms;
    list.inum = style.size;
  }
  return evaluated;
}

}  // namespace multipole_bc
