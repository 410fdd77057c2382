// A plugin with pair styles that make the demands of some machine-learned styles, under their
// names. Each has the forces of `pair_style morse/smooth/linear` for the pair_coeff line
// `* * DEPTH STIFFNESS DISTANCE CUTOFF`, and ends in an error where the real style would crash.

#include <cmath>
#include <string>

#include "atom.h"
#include "comm.h"
#include "error.h"
#include "force.h"
#include "lammps.h"
#include "memory.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"

namespace {

using namespace LAMMPS_NS;

// The force on a pair goes to both its atoms, as the slope of the first atom's energy.
class MockStyle : public Pair {
 public:
  explicit MockStyle(LAMMPS *lammps) : Pair(lammps) {
    restartinfo = single_enable = 0;
    manybody_flag = 1;
  }
  ~MockStyle() override {
    memory->destroy(setflag);
    memory->destroy(cutsq);
  }

  void settings(int, char **) override {}
  void coeff(int count, char **words) override {
    require(count >= 6 && allocated == 0, "one pair_coeff line with four numbers");
    depth_ = std::stod(words[2]);
    stiffness_ = std::stod(words[3]);
    distance_ = std::stod(words[4]);
    cutoff_ = std::stod(words[5]);
    const int size = atom->ntypes + 1;
    memory->create(setflag, size, size, "mock:setflag");
    memory->create(cutsq, size, size, "mock:cutsq");
    for (int n = 0; n < size * size; ++n) setflag[n / size][n % size] = 1;
    allocated = 1;
  }
  void init_style() override {
    require((force->newton_pair != 0) == has_ghost_forces(), "the other setting of newton");
    neighbor->add_request(this, NeighConst::REQ_FULL);
  }
  double init_one(int, int) override { return cutoff_; }

  void compute(int eflag, int vflag) override {
    ev_init(eflag, vflag);
    before_forces();
    for (int n = 0; n < list->inum; ++n) {
      const int i = list->ilist[n];
      for (int k = 0; k < list->numneigh[i]; ++k) add_pair(i, list->firstneigh[i][k] & NEIGHMASK);
    }
    if (vflag_fdotr != 0) virial_fdotr_compute();
  }

 protected:
  virtual void before_forces() {}
  virtual bool has_ghost_forces() const { return true; }
  // Returns the share of an atom's energy that appears in its per-atom energy.
  virtual double tallied_share() const { return 1.0; }

  void require(bool is_met, const std::string &what) {
    if (!is_met) error->one(FLERR, "The mock style needs " + what);
  }

 private:
  double decay(double r) const { return std::exp(-stiffness_ * (r - distance_)); }
  double morse(double r) const { return depth_ * decay(r) * (decay(r) - 2.0); }
  double slope(double r) const { return 2.0 * depth_ * stiffness_ * decay(r) * (1.0 - decay(r)); }

  void add_pair(int i, int j) {
    const double *a = atom->x[i], *b = atom->x[j];
    const double r = std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    if (r >= cutoff_) return;
    const double energy = 0.5 * (morse(r) - morse(cutoff_) - (r - cutoff_) * slope(cutoff_));
    if (eflag_global != 0) eng_vdwl += energy;
    if (eflag_atom != 0) eatom[i] += tallied_share() * energy;
    const int owner = has_ghost_forces() ? j : atom->map(atom->tag[j]);
    for (int axis = 0; axis < 3; ++axis) {
      const double pull = 0.5 * (slope(r) - slope(cutoff_)) * (b[axis] - a[axis]) / r;
      atom->f[i][axis] += pull;
      atom->f[owner][axis] -= pull;
    }
  }

  double depth_ = 0.0, stiffness_ = 0.0, distance_ = 0.0, cutoff_ = 0.0;
};

// It takes `comm` for a CommBrick, whose first member counts the swaps, and waits for all ranks.
class Deepmd : public MockStyle {
  using MockStyle::MockStyle;

  struct Brick : Comm {
    int swaps;
  };

  void before_forces() override {
    const int swaps = static_cast<Brick *>(comm)->swaps;
    require((swaps == 0) == (atom->nghost == 0), "swaps that fit the ghosts");
    int own = ++calls_, most = 0;
    MPI_Allreduce(&own, &most, 1, MPI_INT, MPI_MAX, world);
    require(most == own, "the same calls on all ranks");
  }

  int calls_ = 0;
};

// It cannot do without atoms, and finds the owners of ghosts in the atom map.
class Mace : public MockStyle {
  using MockStyle::MockStyle;

  void before_forces() override {
    require(atom->nlocal > 0 && list->inum == atom->nlocal, "atoms, all of them in its list");
    require(atom->map_style != Atom::MAP_NONE, "an atom map");
    for (int i = 0; i < atom->nlocal; ++i) require(atom->map(atom->tag[i]) == i, "a true map");
  }
};

// It runs on one rank with newton off, and gives the forces of ghosts to their owners.
class Nequip : public MockStyle {
  using MockStyle::MockStyle;
  bool has_ghost_forces() const override { return false; }
};

template <int Percent>
class WithShareOfEnergies : public MockStyle {
  using MockStyle::MockStyle;
  double tallied_share() const override { return 0.01 * Percent; }
};

// This struct has the layout of LAMMPS's lammpsplugin_t.
struct MockRegistration {
  const char *release, *category, *name, *description, *author;
  void *(*factory)(void *lammps);
  void *library;
};

template <class Style>
void *create(void *lammps) {
  Pair *pair = new Style(static_cast<LAMMPS *>(lammps));
  return pair;
}

}  // namespace

extern "C" __attribute__((visibility("default"))) void lammpsplugin_init(void *lammps,
                                                                         void *library,
                                                                         void *registrar) {
  const auto add = [&](const char *name, void *(*factory)(void *)) {
    MockRegistration style{static_cast<LAMMPS *>(lammps)->version,
                           "pair",
                           name,
                           "a mock",
                           "the tests",
                           factory,
                           library};
    reinterpret_cast<void (*)(MockRegistration *, void *)>(registrar)(&style, lammps);
  };
  add("allegro", create<MockStyle>);
  add("deepmd", create<Deepmd>);
  add("mace", create<Mace>);
  add("nequip", create<Nequip>);
  add("total/only", create<WithShareOfEnergies<0>>);
  add("half/shares", create<WithShareOfEnergies<50>>);
}
