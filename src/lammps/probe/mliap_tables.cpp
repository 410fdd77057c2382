#include "lammps/probe/mliap_tables.h"

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "lammps/abi/vtables.h"
#include "lammps/probe/list_slices.h"
#include "neigh_list.h"

namespace multipole_bc {
namespace {

// A sample of this many atoms has already shown mliap more pairs than any one slice has.
constexpr int atoms_of_large_sample = 16 * ListSlices::atoms_of_slice;
// The table has room for at least this many atoms, so that a sample of fewer atoms than a slice
// never has the most pairs.
constexpr int least_room = 4 * ListSlices::atoms_of_slice;

// Returns the part of mliap that has this class, or null. The pointers to the model, the descriptor
// and the data are the style's first members, after one other pointer in some releases.
void *part_of(const LAMMPS_NS::Pair &mliap, const char *class_name) {
  std::array<void *, 4> members{};
  std::memcpy(members.data(), reinterpret_cast<const char *>(&mliap) + sizeof(LAMMPS_NS::Pair),
              sizeof(members));
  const auto part = std::find_if(members.begin(), members.end(),
                                 [&](void *member) { return is_instance(member, class_name); });
  return part == members.end() ? nullptr : *part;
}

// Has mliap copy a made-up list into its tables, which evaluates nothing. Each entry of that list
// is the first atom of the true list, and so are all its neighbours.
void size_tables(LAMMPS_NS::Pair &mliap, int atoms, int neighbours) {
  // This is MLIAPData::generate_neighdata(list, eflag, vflag). A LAMMPS may lack the package.
  void *copy_list =
      dlsym(RTLD_DEFAULT, "_ZN9LAMMPS_NS9MLIAPData18generate_neighdataEPNS_9NeighListEii");
  void *data = part_of(mliap, "MLIAPData");
  if (copy_list == nullptr || data == nullptr) return;

  const int first = mliap.list->ilist[0];
  std::vector<int> copies(std::max(atoms, neighbours), first), counts(first + 1, neighbours);
  std::vector<int *> rows(first + 1, copies.data());
  LAMMPS_NS::NeighList list = *mliap.list;
  list.copymode = 1;  // The copy owns no array.
  list.inum = atoms;
  list.gnum = 0;
  list.ilist = copies.data();
  list.numneigh = counts.data();
  list.firstneigh = rows.data();
  reinterpret_cast<void (*)(void *, LAMMPS_NS::NeighList *, int, int)>(copy_list)(data, &list, 0,
                                                                                  0);
}

}  // namespace

bool has_descriptor_of_sites(const LAMMPS_NS::Pair &mliap) {
  const std::array<const char *, 3> descriptors = {"MLIAPDescriptorSNAP", "MLIAPDescriptorSO3",
                                                   "MLIAPDescriptorACE"};
  return std::any_of(descriptors.begin(), descriptors.end(),
                     [&](const char *name) { return part_of(mliap, name) != nullptr; });
}

void MliapTables::make_room(const std::vector<NamedStyle> &styles, const SampleSize &sample) {
  for (const NamedStyle &style : styles) {
    if (style.name != "mliap" || style.pair->compute_flag == 0) continue;
    const LAMMPS_NS::NeighList &list = *style.pair->list;
    const int in_sample = sample.owned + (list.ghost != 0 ? sample.ghosts : 0);
    if (list.inum == 0 || (is_sliced(style) && in_sample >= atoms_of_large_sample)) continue;
    Room &room = rooms_[style.pair];
    Room needed{std::max({room.atoms, least_room, in_sample, list.inum}), room.neighbours};
    for (int n = 0; n < list.inum; ++n) {
      needed.neighbours = std::max(needed.neighbours, list.numneigh[list.ilist[n]]);
    }
    if (needed.atoms == room.atoms && needed.neighbours == room.neighbours) continue;
    room = needed;
    size_tables(*style.pair, room.atoms, room.neighbours);
  }
}

}  // namespace multipole_bc
