#include "properties/polarizability/scheme.h"

#include "properties/vibrations/moves.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen on the dumbbell in copper, the interstitial in silicon and
// hydrogen in nickel.
// The central differences take this strain, and the second for a noisy table.
constexpr double usual_strain = 1e-4, noisy_strain = 2e-3;
// A central difference is off by this share of its change with twice the strain.
constexpr double richardson_share = 1.0 / 3.0;
// The difference of two noisy measurements is only one sample of their noise, and counts this
// often.
constexpr double doubt_of_noise = 2.0;
// A table is dilated by this share of its volume, as an interstitial does to a few thousand atoms.
// This share of the way from there to the host is doubted.
constexpr double table_dilation = 5e-4, doubt_of_dilation = 0.7;
// A joint lies on the side where the host's stiffness is less smooth by this factor.
constexpr double clear_joint = 3.0;

}  // namespace

// The third derivative of many tables jumps right beside the host, where two polynomials are
// joined. So the tensor is continued to the host from the side that has no joint. If neither side
// is clearly free of one, it is the side to which the defect takes a periodic cell.
StrainScheme scheme_for(const SolvedDefect &solved, const Resources &resources) {
  const Host &host = solved.model().host();
  Differences differences(host, resources);
  const Moves moves = Moves::chosen_for(differences);
  if (host.roughness.is_noisy() || moves.is_noisy())
    return {{0.0, noisy_strain}, {0.0, 2.0 * noisy_strain}, richardson_share, doubt_of_noise};
  if (moves.is_for_formula())
    return {{0.0, usual_strain}, {0.0, 2.0 * usual_strain}, richardson_share, richardson_share};
  const double of_cell = -std::copysign(table_dilation, solved.result().relaxation_volume.trace());
  const bool crosses_joint = scatter_on_way_to(2.0 * of_cell, differences) >
                             clear_joint * scatter_on_way_to(-2.0 * of_cell, differences);
  const double dilation = crosses_joint ? -of_cell : of_cell;
  StrainScheme scheme{
      {dilation, usual_strain}, {2.0 * dilation, usual_strain}, 1.0, doubt_of_dilation};
  if (crosses_joint) scheme.beyond_joint = {of_cell, usual_strain};
  return scheme;
}

}  // namespace multipole_bc
