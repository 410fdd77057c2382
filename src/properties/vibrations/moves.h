#pragma once

#include "properties/vibrations/differences.h"

// How far the finite differences move an atom. See docs/rates_method.md, "Noisy tables".
namespace multipole_bc {

// A formula needs one tiny move. A table needs moves that span many of its points, and the mean
// over several of them if it is noisy.
struct Moves {
  // Tries moves in the host, and returns the shortest ones that will do. The call is collective.
  static Moves chosen_for(Differences &differences);

  // Returns 2 * `pairs` moves whose mean square is `length` squared, or only `length` if there is
  // no noise. Each `draw` gives other moves, so that their noise is independent.
  VectorXd samples(int pairs, int draw) const;
  // Returns the moves whose result shows how much an entropy depends on the choice of these.
  Moves for_comparison() const;
  // These return how many pairs of moves the noise calls for. The rows of the defect stand for as
  // many atoms as the group has operations, and those of the perfect crystal for all atoms.
  int pairs_for_rows(std::size_t operations) const;
  int pairs_for_host() const;
  int pairs_for_slope() const;
  // Returns the noise that is left in the ln det K of one atom, in the rows of the defect.
  double noise_of_row(std::size_t operations) const;

  // Returns whether the potential is as smooth as a formula, and gets one tiny move.
  bool is_for_formula() const { return noise == 0.0; }
  // Returns whether noise or a kink would show in a plain derivative of the stiffness.
  bool is_noisy() const;

  double length = 0.0;  // It is in bond lengths.
  double noise = 0.0;   // An atom's ln det K scatters by this much from one move to another.
  // The potential is a formula whose stiffness has a kink or a cusp at an angle of the host.
  bool has_kink = false;
};

// Returns how far the host's stiffness is from a parabola, as a share of itself, while its volume
// changes by up to the share `dilation`. The call is collective.
double scatter_on_way_to(double dilation, Differences &differences);

}  // namespace multipole_bc
