#pragma once

#include <cstddef>
#include <vector>

namespace multipole_bc {

// Says which atom types are one species, because the potential cannot tell them apart. A species
// has the number of its lowest type. By default each type is a species of its own.
struct Species {
  // Entry t is the species of type t. The list ends at the last type that belongs to a lower one.
  std::vector<int> of_type = {};

  int of(int type) const {
    return static_cast<std::size_t>(type) < of_type.size() ? of_type[type] : type;
  }
  // Makes `type` part of the species of a lower type.
  void join(int type, int lower_type) {
    for (auto next = static_cast<int>(of_type.size()); next <= type; ++next)
      of_type.push_back(next);
    of_type[type] = of(lower_type);
  }
  bool operator==(const Species &other) const { return of_type == other.of_type; }
  bool operator!=(const Species &other) const { return !(*this == other); }
};

}  // namespace multipole_bc
