#include "solve/structure.h"

#include <algorithm>
#include <numeric>

#include "diagnostics/failure.h"

namespace multipole_bc {

Structure Structure::periodic_cell(const Matrix3d &edges) {
  Structure structure;
  structure.box.edges = edges;
  structure.box.periodic = {true, true, true};
  return structure;
}

void Structure::add(const Vector3d &position, int type) {
  positions.conservativeResize(Eigen::NoChange, size() + 1);
  positions.rightCols<1>() = position;
  types.push_back(type);
}

void check_structure(const Structure &structure, const Communicator &ranks) {
  const auto refuse_if = [&](bool is_wrong, const char *cause) {
    if (ranks.any(is_wrong)) throw Failure(Code::bad_structure, {{"cause", Value::word(cause)}});
  };
  const auto &[box, positions, types, ids] = structure;
  const auto count = static_cast<std::size_t>(structure.size());
  const bool has_ids = ranks.any(!ids.empty());
  refuse_if(types.size() != count || (has_ids && ids.size() != count), "sizes");
  refuse_if(std::any_of(types.begin(), types.end(), [](int type) { return type < 1; }), "types");
  refuse_if(!positions.allFinite() || !box.edges.allFinite() || !box.origin.allFinite(),
            "not_finite");
  refuse_if(!(box.volume() > 0.0), "box");
  if (!ranks.any(count > 0)) throw Failure(Code::no_atoms);
}

std::vector<std::int64_t> ids_of(const Structure &structure, const Communicator &ranks) {
  if (ranks.any(!structure.ids.empty())) return structure.ids;
  const Counts counts = ranks.arrivals(Counts(ranks.size(), structure.size()));
  std::vector<std::int64_t> ids(structure.size());
  std::iota(ids.begin(), ids.end(),
            std::accumulate(counts.begin(), counts.begin() + ranks.rank(), std::int64_t{0}));
  return ids;
}

}  // namespace multipole_bc
