#include "lammps/styles/shell_guard.h"

#include <utility>

#include "fix.h"
#include "lammps/abi/internals.h"

namespace multipole_bc {
namespace {

namespace hooks = LAMMPS_NS::FixConst;

constexpr const char *guard_id = "multipole_bc_guard";
constexpr const char *guard_style = "MULTIPOLE_BC/GUARD";
constexpr int after_forces = hooks::POST_FORCE | hooks::MIN_POST_FORCE;

class FixGuard : public LAMMPS_NS::Fix {
 public:
  using Fix::Fix;
  std::function<void()> call;

  int setmask() override { return after_forces; }
  void setup(int) override { call(); }
  void min_setup(int) override { call(); }
  void post_force(int) override { call(); }
  void min_post_force(int) override { call(); }
};

// The places, in LAMMPS's list, of the other fixes that have one of these hooks. Fix OMP is left
// out, since it adds no force of its own.
std::vector<int> fixes_with(const LAMMPS_NS::Modify &fixes, int mask) {
  std::vector<int> places;
  for (int n = 0; n < fixes.nfix; ++n) {
    const std::string style = fixes.fix[n]->style;
    if ((fixes.fmask[n] & mask) != 0 && style != guard_style && style != "OMP") {
      places.push_back(n);
    }
  }
  return places;
}

void interleave(const std::vector<int> &others, int guard, int *&list, int &count) {
  int *longer = new int[2 * others.size()];
  for (std::size_t n = 0; n < 2 * others.size(); ++n)
    longer[n] = n % 2 == 0 ? others[n / 2] : guard;
  delete[] std::exchange(list, longer);
  count = static_cast<int>(2 * others.size());
}

}  // namespace

bool has_other_force_fixes(LAMMPS_NS::LAMMPS *lmp) {
  return !fixes_with(*lmp->modify, hooks::MIN_PRE_FORCE | hooks::MIN_POST_FORCE).empty();
}

ShellGuard::~ShellGuard() { lmp_->modify->delete_fix(lmp_->modify->find_fix(guard_id)); }

// At the start of a run LAMMPS calls the fixes in the order of their definition.
void ShellGuard::stand_last() {
  LAMMPS_NS::Modify &fixes = *lmp_->modify;
  const std::vector<int> others = fixes_with(fixes, after_forces);
  if (others.empty() || fixes.find_fix(guard_id) > others.back()) return;
  fixes.delete_fix(fixes.find_fix(guard_id));
  (*fixes.fix_map)[guard_style] = [](LAMMPS_NS::LAMMPS *lmp, int argc, char **argv) {
    return static_cast<LAMMPS_NS::Fix *>(new FixGuard(lmp, argc, argv));
  };
  LAMMPS_NS::Fix *guard = fixes.add_fix(std::string(guard_id) + " all " + guard_style, 0);
  fixes.fix_map->erase(guard_style);
  static_cast<FixGuard *>(guard)->call = after_fix_;
}

void ShellGuard::follow_each_fix() {
  LAMMPS_NS::Modify &fixes = *lmp_->modify;
  const int guard = fixes.find_fix(guard_id);
  if (guard < 0) return;
  interleave(fixes_with(fixes, hooks::MIN_POST_FORCE), guard,
             fixes.*ModifyInternals::minimizing_order, fixes.n_min_post_force);
  interleave(fixes_with(fixes, hooks::POST_FORCE), guard, fixes.*ModifyInternals::dynamics_order,
             fixes.*ModifyInternals::dynamics_count);
}

}  // namespace multipole_bc
