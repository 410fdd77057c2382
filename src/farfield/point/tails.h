#pragma once

#include "farfield/far_field.h"
#include "farfield/long_waves.h"

// Sums of the anharmonic forces around a point defect are known on Domain::sources, and are
// extrapolated from there to infinity. The part beyond Domain::sources is called the tail. See
// docs/method.md, "Sums to infinity".
namespace multipole_bc {

// The sources fall as r^-7. A site's part of the dipole therefore falls as r^-6, and its work u . s
// as r^-9.
constexpr int dipole_decay = 6;
constexpr int work_decay = 9;
// The sums are repeated as if Domain::sources ended up to this many atomic spacings earlier. That
// is the most which keeps the fitted layer outside the free region.
constexpr double thickest_peel = 1.5;

// The tail of a sum, with the estimate of its error.
struct Tail {
  double value = 0.0, error = 0.0;
  double size = 0.0;  // The tail would be this large if all its terms had one sign.
};

// Returns the sources with weights, such that their dipole on Domain::sources includes the tail.
Field with_dipole_tail(const Domain &domain, const Field &sources);
// Estimates the largest error in a component of that dipole. `points` counts the defect's vacant
// sites, substitutions and extra atoms.
double error_of_dipole_tail(const Domain &domain, const Field &sources, const LongWaves &waves,
                            double points);
// Returns the tail of the anharmonic energy, from the work u . s on each of this rank's sites.
Tail tail_of_energy(const Domain &domain, const VectorXd &work, double points);

// The two tails by their leading powers alone, which are quadratic in the strain for the sources.
struct LeadingTails {
  Matrix3d dipole;
  double energy;
};
// The leading tails depend only on the sites beyond this radius.
double inner_radius_of_tails(const Domain &domain);
// Both fields live on Domain::sources.
LeadingTails leading_tails(const Domain &domain, const Field &sources, const Field &u,
                           const LongWaves &waves);

}  // namespace multipole_bc
