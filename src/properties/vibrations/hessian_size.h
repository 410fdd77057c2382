#pragma once

#include "solve/solved_defect.h"
#include "tasks/crystal_size.h"

// The memory of a Hessian, which is known before it is built. See docs/rates_method.md, "Growing
// the Hessian".
namespace multipole_bc {

// Tells how large the Hessian of a defect may be. All ranks call it together, and get one answer.
class HessianSize {
 public:
  HessianSize(const SolvedDefect &solved, const PointGroup &group);

  // Returns the largest allowed radius between `least` and `wanted`, or nothing if there is none.
  std::optional<double> allowed(double least, double wanted) const;
  // Throws Failure if a Hessian of this radius would not fit into memory.
  void check_fits(double radius) const;
  bool fits(double radius) const;
  // Returns the value of `maxatoms` that allows this radius.
  double maxatoms_needed(double radius) const;

 private:
  // Returns the bytes that a rank needs, with or without a block of its own.
  double bytes(double radius, bool has_block) const;
  MemoryCheck memory(double radius) const;

  const SolvedDefect &solved_;
  double operations_, largest_fraction_ = 0.0;
  int blocks_ = 0;
};

}  // namespace multipole_bc
