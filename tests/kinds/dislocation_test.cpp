#include <gtest/gtest.h>

#include "kinds/dislocation_seed.h"
#include "kinds/kinds.h"
#include "support/models.h"
#include "tasks/relax.h"
#include "tasks/settings.h"

namespace multipole_bc {
namespace {

Result relaxed_core_of(const std::shared_ptr<const DefectKind> &kind) {
  auto potential = models::tungsten_potential();
  potential.shortcut = Shortcut::Images;
  Timers timers;
  Monitor monitor;
  const Communicator &ranks = Communicator::alone();
  const Seed seed = relaxed_dislocation(kind, Settings::default_max_atoms, potential);
  const Model model(kind, seed.defect, {kind->crystal().dislocation()->centre, 24.0},
                    Method::fastest(), ranks, timers);
  return relax(model, seed, {1e-7, false, 0.0, {}}, potential, monitor).first.result();
}

TEST(Dislocation, MovesByALatticeVectorOnTheSameMedium) {
  const Vector3d burgers(0.5, 0.5, 0.5);
  const auto first = models::tungsten_dislocation(burgers, burgers);
  const Vector3d move = models::tungsten_lattice_constant * Vector3d(3.0, -2.0, 0.0);
  const auto moved = defect_kind(first->medium(), first->crystal().field().moved_by(move));
  ASSERT_EQ(&moved->host(), &first->host());

  const Result here = relaxed_core_of(first), there = relaxed_core_of(moved);
  EXPECT_NEAR(there.formation_energy, here.formation_energy, 1e-8);
  EXPECT_LT((there.dislocation.value().position - here.dislocation.value().position - move).norm(),
            1e-4);
}

}  // namespace
}  // namespace multipole_bc
