#pragma once

#include "solve/solved_defect.h"

// A result as a Record, with the keys of docs/formats.md.
namespace multipole_bc {

/// The version of those keys. Later releases may add keys, and keep the meaning of all old ones.
constexpr int yaml_format = 1;

/// All that is reported of a solved defect: its numbers, its host, its settings and its
/// diagnostics.
Record record_of(const SolvedDefect &solved);

// The parts of that record, which the clients and the properties use too.
Record record_of(const Result &result);
Record record_of(const Defect &defect, const ReferenceCrystal &crystal);
Value list_of(const std::vector<Stage> &stages, const Crystal &crystal);
Value list_of(const Diagnostics &diagnostics, const Units &units);
// It is null if the modes were not counted.
Value count_of_modes(const std::optional<int> &unstable_modes);
Value typed_position(int type, const Vector3d &position);

}  // namespace multipole_bc
