#pragma once

#include <cmath>
#include <random>

#include "support/algebra.h"

namespace multipole_bc {

// Random numbers that are the same with every compiler. The standard fixes what its generators
// give, but not what its distributions or its shuffle make of that.
class Random {
 public:
  Random(int seed, int stream) {
    std::seed_seq sequence{seed, stream};
    generator_.seed(sequence);
  }

  double between(double low, double high) {
    constexpr int bits = 53;  // A double has so many.
    return low + (high - low) * std::ldexp(double(generator_() >> (64 - bits)), -bits);
  }
  bool has_chance(double chance) { return between(0.0, 1.0) < chance; }
  std::size_t below(std::size_t count) { return generator_() % count; }
  // Returns a vector in the unit ball. Only its first `dimensions` components are not zero.
  Vector3d in_ball(int dimensions) {
    Vector3d x = Vector3d::Zero();
    do {
      for (int axis = 0; axis < dimensions; ++axis) x[axis] = between(-1.0, 1.0);
    } while (x.squaredNorm() > 1.0);
    return x;
  }
  template <class Item>
  const Item &one_of(const std::vector<Item> &items) {
    return items[below(items.size())];
  }
  template <class Item>
  void shuffle(std::vector<Item> &items) {
    for (std::size_t n = items.size(); n > 1; --n) std::swap(items[n - 1], items[below(n)]);
  }

 private:
  std::mt19937_64 generator_;
};

}  // namespace multipole_bc
