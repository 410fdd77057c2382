#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "lammps/probe/own_lists.h"
#include "lammps/probe/pair_styles.h"
#include "neigh_list.h"

namespace multipole_bc {

// Points a style's neighbour list at the plugin's own arrays, for as long as this object lives. See
// docs/architecture.md, "Probing".
class StandInList {
 public:
  explicit StandInList(const NamedStyle &style)
      : list_(*style.pair->list),
        use_(list_use_of(style)),
        size_(list_.inum),
        atoms_(list_.ilist),
        counts_(list_.numneigh),
        rows_(list_.firstneigh) {}
  ~StandInList() {
    list_.inum = size_;
    list_.ilist = atoms_;
    list_.numneigh = counts_;
    list_.firstneigh = rows_;
  }
  StandInList(const StandInList &) = delete;
  StandInList &operator=(const StandInList &) = delete;

  ListUse use() const { return use_; }
  // Gives the style these lists. A sub-style of a hybrid gets only the pairs of types that it is
  // meant for.
  void take(OwnLists &lists, const int *types) {
    OwnLists &own =
        list_.ijskip != nullptr ? filtered_.emplace(lists.without(list_.ijskip, types)) : lists;
    list_.numneigh = own.counts();
    list_.firstneigh = own.rows();
  }
  // Makes the style evaluate these atoms, except those of types that it skips.
  void show(const std::vector<int> &atoms, const int *types) {
    shown_.clear();
    shown_.reserve(atoms.size() + 1);
    std::copy_if(atoms.begin(), atoms.end(), std::back_inserter(shown_),
                 [&](int n) { return list_.iskip == nullptr || list_.iskip[types[n]] == 0; });
    list_.ilist = shown_.data();
    list_.inum = static_cast<int>(shown_.size());
  }

 private:
  LAMMPS_NS::NeighList &list_;
  ListUse use_;
  int size_, *atoms_, *counts_, **rows_;  // The destructor puts these values of LAMMPS back.
  std::optional<OwnLists> filtered_;
  std::vector<int> shown_;
};

}  // namespace multipole_bc
