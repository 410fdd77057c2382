// LAMMPS does not tell where its members lie. So for each class whose members the plugin uses, the
// running LAMMPS either gives the address of a member or writes a known value into it, and the
// plugin looks for that member through its own headers. One such witness vouches for the members
// before it, so each class has one near the last member in use.

#include "lammps/abi/layouts.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <utility>
#include <vector>

#include "atom.h"
#include "comm.h"
#include "command.h"
#include "compute.h"
#include "domain.h"
#include "fix.h"
#include "force.h"
#include "input.h"
#include "lammps.h"
#include "lammps/abi/internals.h"
#include "lammps/abi/vtables.h"
#include "lattice.h"
#include "library.h"
#include "modify.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "output.h"
#include "pair.h"
#include "timer.h"
#include "update.h"

namespace multipole_bc {
namespace {

using LAMMPS_NS::LAMMPS;

// The words of a command, as LAMMPS's functions take them.
class CommandWords {
 public:
  CommandWords(std::initializer_list<const char *> words) {
    for (const char *word : words) words_.push_back(const_cast<char *>(word));
  }
  int count() const { return static_cast<int>(words_.size()); }
  char **data() { return words_.data(); }

 private:
  std::vector<char *> words_;
};

// An object that the running LAMMPS constructs for the check. It has room to be larger than the
// plugin's headers say, and every byte that the constructor leaves alone keeps a mark.
template <class Object>
class Specimen {
 public:
  template <class... Arguments>
  explicit Specimen(Arguments... arguments) {
    bytes_.fill(mark);
    // Without this barrier the compiler may drop the marks, as stores before a constructor.
    asm volatile("" : : "r"(bytes_.data()) : "memory");
    object_ = new (bytes_.data()) Object(arguments...);
  }
  ~Specimen() { object_->~Object(); }
  Specimen(const Specimen &) = delete;
  Specimen &operator=(const Specimen &) = delete;

  Object &operator*() { return *object_; }
  Object *operator->() { return object_; }
  bool keeps_to_its_size() const {
    return std::all_of(bytes_.begin() + sizeof(Object), bytes_.end(),
                       [](unsigned char byte) { return byte == mark; });
  }

 private:
  static constexpr unsigned char mark = 0x5A;
  // No class of LAMMPS is this many bytes long, let alone grows by them in an update.
  static constexpr std::size_t spare_bytes = 4096;

  alignas(Object) std::array<unsigned char, sizeof(Object) + spare_bytes> bytes_;
  Object *object_;
};

// Pairs, fixes and computes number themselves from a counter, in a member that follows their public
// ones. While this object lives, the counter has a value that no other member has.
class KnownNumber {
 public:
  static constexpr int value = 20240229;

  explicit KnownNumber(int &counter) : counter_(counter), kept_(std::exchange(counter, value)) {}
  ~KnownNumber() { counter_ = kept_; }
  KnownNumber(const KnownNumber &) = delete;
  KnownNumber &operator=(const KnownNumber &) = delete;

 private:
  int &counter_;
  int kept_;
};

struct BarePair : LAMMPS_NS::Pair {
  using Pair::instance_me;
  using Pair::Pair;
  void compute(int, int) override {}
  void settings(int, char **) override {}
  void coeff(int, char **) override {}
};

struct BareFix : LAMMPS_NS::Fix {
  using Fix::Fix;
  using Fix::instance_me;
  int setmask() override { return 0; }
};

struct BareCompute : LAMMPS_NS::Compute {
  using Compute::Compute;
  using Compute::instance_me;
  void init() override {}
};

// An explicit instantiation may name a private member. It then defines member_for(Tag), which
// returns the pointer to that member.
template <class Tag, auto Member>
struct Reveal {
  friend constexpr auto member_for(Tag) { return Member; }
};
struct DumpList {};
struct NextTimeCheck {};
constexpr auto member_for(DumpList);
constexpr auto member_for(NextTimeCheck);
template struct Reveal<DumpList, &LAMMPS_NS::Output::dump_list>;
template struct Reveal<NextTimeCheck, &LAMMPS_NS::Timer::_nextcheck>;

template <class Base>
struct WithOneMoreVirtual : Base {
  virtual void added() = 0;
};

// In the Itanium C++ ABI, a pointer to a virtual function begins with the function's offset in the
// table. Some processors add one to it, which the division drops.
template <class Class>
bool has_same_virtuals(const char *name) {
  const auto added = &WithOneMoreVirtual<Class>::added;
  std::uintptr_t offset = 0;
  std::memcpy(&offset, &added, sizeof(offset));
  const std::size_t compiled = offset / sizeof(void *);
  return count_of_virtuals(name).value_or(compiled) == compiled;
}

// Returns whether LAMMPS's C interface has each name at this address. A name that this release does
// not offer counts as agreeing.
bool are_at(LAMMPS *lmp, std::initializer_list<std::pair<const char *, const void *>> members) {
  return std::all_of(members.begin(), members.end(), [&](const auto &member) {
    const void *address = lammps_extract_global(lmp, member.first);
    return address == nullptr || address == member.second;
  });
}

bool points_to(const void *object, const char *class_name) {
  return !count_of_virtuals(class_name) || is_instance(object, class_name);
}

bool lammps_agrees(LAMMPS *lmp) { return lmp->num_ver == lammps_version(lmp); }

// The length of the atom map follows the map, and is -1 until there is one.
bool atom_agrees(LAMMPS *lmp) {
  if (!has_same_virtuals<LAMMPS_NS::Atom>("Atom")) return false;
  Specimen<LAMMPS_NS::Atom> fresh(lmp);
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  return fresh.keeps_to_its_size() && (*fresh).*AtomInternals::length_of_map == -1 &&
         are_at(lmp, {{"natoms", &atom.natoms},
                      {"nmax", &atom.nmax},
                      {"ntypes", &atom.ntypes},
                      {"q_flag", &atom.q_flag},
                      {"map_tag_max", &atom.map_tag_max},
                      {"nextsort", &atom.nextsort}});
}

bool comm_agrees(LAMMPS *lmp) {
  return has_same_virtuals<LAMMPS_NS::Comm>("Comm") &&
         are_at(lmp, {{"procgrid", &lmp->comm->procgrid}});
}

// Command lives in a header and exports no table. Minimize derives from it and adds no function.
bool command_agrees(LAMMPS *) { return has_same_virtuals<LAMMPS_NS::Command>("Minimize"); }

bool compute_agrees(LAMMPS *lmp) {
  const KnownNumber number(LAMMPS_NS::Compute::instance_total);
  CommandWords words{"specimen", "all", "bare"};
  Specimen<BareCompute> compute(lmp, words.count(), words.data());
  return compute.keeps_to_its_size() && compute->instance_me == KnownNumber::value;
}

bool domain_agrees(LAMMPS *lmp) {
  const LAMMPS_NS::Domain &domain = *lmp->domain;
  return has_same_virtuals<LAMMPS_NS::Domain>("Domain") && points_to(domain.lattice, "Lattice") &&
         are_at(lmp, {{"triclinic", &domain.triclinic},
                      {"boxlo", domain.boxlo},
                      {"sublo", domain.sublo},
                      {"xy", &domain.xy}});
}

bool fix_agrees(LAMMPS *lmp) {
  if (!has_same_virtuals<LAMMPS_NS::Fix>("Fix")) return false;
  const KnownNumber number(LAMMPS_NS::Fix::instance_total);
  CommandWords words{"specimen", "all", "bare"};
  Specimen<BareFix> fix(lmp, words.count(), words.data());
  return fix.keeps_to_its_size() && fix->instance_me == KnownNumber::value && fix->nevery == 1 &&
         fix->respa_level == -1;
}

bool force_agrees(LAMMPS *lmp) {
  const LAMMPS_NS::Force &force = *lmp->force;
  return are_at(lmp, {{"nktv2p", &force.nktv2p},
                      {"pair_style", force.pair_style},
                      {"special_lj", force.special_lj}});
}

bool input_agrees(LAMMPS *lmp) { return points_to(lmp->input->variable, "Variable"); }

bool lattice_agrees(LAMMPS *lmp) {
  return are_at(lmp, {{"xlattice", &lmp->domain->lattice->xlattice}});
}

bool modify_agrees(LAMMPS *lmp) {
  LAMMPS_NS::Modify &modify = *lmp->modify;
  return has_same_virtuals<LAMMPS_NS::Modify>("Modify") &&
         &modify.get_fix_list() == &(modify.*ModifyInternals::fixes);
}

// The constructor clears the last member.
bool neigh_list_agrees(LAMMPS *lmp) {
  Specimen<LAMMPS_NS::NeighList> list(lmp);
  return list.keeps_to_its_size() && list->np == nullptr;
}

bool neighbor_agrees(LAMMPS *lmp) {
  if (!has_same_virtuals<LAMMPS_NS::Neighbor>("Neighbor")) return false;
  Specimen<LAMMPS_NS::Neighbor> neighbor(lmp);
  CommandWords skin{"0.25", "bin"}, settings{"every", "3", "exclude", "group", "all", "all"};
  neighbor->set(skin.count(), skin.data());
  neighbor->modify_params(settings.count(), settings.data());
  return neighbor.keeps_to_its_size() && neighbor->every == 3 && neighbor->skin == 0.25 &&
         neighbor->nex_group == 1;
}

bool output_agrees(LAMMPS *lmp) {
  LAMMPS_NS::Output &output = *lmp->output;
  return &output.get_dump_list() == &(output.*member_for(DumpList{}));
}

// Updates have moved members within this class, so it has witnesses all along.
bool pair_agrees(LAMMPS *lmp) {
  if (!has_same_virtuals<LAMMPS_NS::Pair>("Pair")) return false;
  const KnownNumber number(LAMMPS_NS::Pair::instance_total);
  Specimen<BarePair> pair(lmp);
  CommandWords settings{"tail", "yes", "table", "14", "compute", "no"};
  pair->Pair::modify_params(settings.count(), settings.data());
  return pair.keeps_to_its_size() && pair->single_enable == 1 && pair->reinitflag == 1 &&
         pair->tail_flag == 1 && pair->ncoultablebits == 14 && pair->compute_flag == 0 &&
         pair->mixed_flag == 1 && pair->instance_me == KnownNumber::value;
}

// The last member says when to look at the clock next, which is never without a timeout.
bool timer_agrees(LAMMPS *lmp) {
  Specimen<LAMMPS_NS::Timer> timer(lmp);
  return timer.keeps_to_its_size() && (*timer).*member_for(NextTimeCheck{}) == -1;
}

bool update_agrees(LAMMPS *lmp) {
  const LAMMPS_NS::Update &update = *lmp->update;
  return are_at(lmp, {{"ntimestep", &update.ntimestep},
                      {"atimestep", &update.atimestep},
                      {"units", update.unit_style}});
}

}  // namespace

std::optional<std::string> class_with_other_layout(void *lammps) {
  // A class comes after those through which it is reached.
  const std::initializer_list<std::pair<const char *, bool (*)(LAMMPS *)>> classes = {
      {"LAMMPS", lammps_agrees},     {"Atom", atom_agrees},       {"Comm", comm_agrees},
      {"Command", command_agrees},   {"Compute", compute_agrees}, {"Domain", domain_agrees},
      {"Fix", fix_agrees},           {"Force", force_agrees},     {"Input", input_agrees},
      {"Lattice", lattice_agrees},   {"Modify", modify_agrees},   {"NeighList", neigh_list_agrees},
      {"Neighbor", neighbor_agrees}, {"Output", output_agrees},   {"Pair", pair_agrees},
      {"Timer", timer_agrees},       {"Update", update_agrees}};
  for (const auto &[name, agrees] : classes) {
    if (!agrees(static_cast<LAMMPS *>(lammps))) return name;
  }
  return std::nullopt;
}

}  // namespace multipole_bc
