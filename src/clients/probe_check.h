#pragma once

#include <optional>

#include "clients/sample.h"
#include "host/force_field.h"

// Checks that a force field gives the same answer for a cluster as for the user's own atoms.
// See docs/architecture.md, "Probing".
namespace multipole_bc {

// The largest differences between two answers for the same atoms.
struct Discrepancy {
  double energy = 0.0, force = 0.0;
};

// It is empty if they agree as well as single precision allows. Each rank gives its own atoms;
// `length` is the cut-off.
std::optional<Discrepancy> discrepancy(const Response &expected, const Response &found,
                                       double length, const Communicator &ranks);

// Evaluates the piece of the sample around its most strained atom as a cluster, and compares that
// with the sample's `own` answer. The result is empty if they agree.
std::optional<Discrepancy> compare_with_cluster(const Sample &sample, const Response &own,
                                                ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
