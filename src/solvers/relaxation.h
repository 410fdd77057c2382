#pragma once

#include "clients/calculation.h"
#include "solvers/quasi_newton.h"

namespace multipole_bc {

// The program that holds the atoms: positions in, forces out.
class Simulation {
 public:
  virtual ~Simulation() = default;
  virtual Sample sample() = 0;
  // Leaves the potential's forces on all atoms, the clamped ones too, and returns its energy.
  virtual double compute_forces() = 0;
  // Changes whenever atoms have been reordered or have moved between ranks.
  virtual std::int64_t arrangement() const = 0;
  virtual bool begin_step() = 0;  // false stops the minimisation
  virtual void end_step(double energy_drop) = 0;
};

// One minimisation of a prepared calculation, with the lattice Green's function as preconditioner.
// If the options allow it the shell moves with every step, and the boundary ends converged.
SearchOutcome minimize_preconditioned(Calculation &calculation, Simulation &simulation,
                                      const SearchLimits &limits, Ledger &ledger);

}  // namespace multipole_bc
