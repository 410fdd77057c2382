#pragma once

#include <string>

#include "io/deck_record.h"

namespace multipole_bc {

// The lines with which the log sums up a solved defect. docs/periodic_decks.md explains them.
std::string summarise(const Outcome &outcome, const RunFacts &facts);

}  // namespace multipole_bc
