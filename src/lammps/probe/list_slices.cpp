#include "lammps/probe/list_slices.h"

#include <algorithm>

#include "neigh_list.h"

namespace multipole_bc {

bool is_sliced(const NamedStyle &style) {
  return style.name == "mliap" && list_use_of(style) == ListUse::Sites;
}

ListSlices::ListSlices(const std::vector<NamedStyle> &styles, const Communicator &ranks) {
  int longest = 1;
  for (const NamedStyle &style : styles) {
    if (style.pair->compute_flag == 0) continue;
    if (is_sliced(style)) {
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

}  // namespace multipole_bc
