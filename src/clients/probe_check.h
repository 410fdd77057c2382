#pragma once

#include <optional>

#include "clients/sample.h"
#include "host/force_field.h"

namespace multipole_bc {

// The largest differences between two answers for the same atoms.
struct Discrepancy {
  double energy = 0.0, force = 0.0;
};

// Nothing if they agree to round-off. Each rank gives its own atoms; `length` is the cut-off.
std::optional<Discrepancy> discrepancy(const Response &expected, const Response &found,
                                       double length, const Communicator &ranks);

// Evaluates the piece of the sample around its most strained atom as a cluster, and compares that
// with the sample's `own` answer. Nothing if they agree.
std::optional<Discrepancy> compare_with_cluster(const Sample &sample, const Response &own,
                                                ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
