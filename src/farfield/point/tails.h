#pragma once

#include "farfield/far_field.h"
#include "farfield/long_waves.h"

// Sums of the anharmonic forces around a point, continued from Domain::sources to infinity.
namespace multipole_bc {

// The sources fall as r^-7, so their share of the dipole as r^-6 per site, and their work as r^-9.
constexpr int dipole_decay = 6;
constexpr int work_decay = 9;

// Of a sum over all sites, the part beyond Domain::sources.
struct Tail {
  double value = 0.0, error = 0.0;
  double size = 0.0;  // if its terms had one sign
};

// Their sum over Domain::sources stands for that over all sites.
Field with_dipole_tail(const Domain &domain, const Field &sources);
// `points` is the size of the defect.
double error_of_dipole_tail(const Domain &domain, const Field &sources, const LongWaves &waves,
                            double points);
Tail tail_of_energy(const Domain &domain, const VectorXd &work, double points);

}  // namespace multipole_bc
