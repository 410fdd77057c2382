#include "model/boundary.h"

#include <utility>

#include "model/correctors.h"

namespace multipole_bc {
namespace {

// A displacement of the shell below this many bond lengths is noise. The value was chosen by trial.
constexpr double negligible_displacement = 1e-6;

}  // namespace

Field under_smooth_window(const Model &model, const Region &region, const Field &sources) {
  const double radius = model.domain().free.radius();
  return weighted(region, sources, [&](double r) { return smooth_window(r, radius); });
}

Boundary boundary_from(const Model &model, Field inside, std::optional<Field> outer) {
  const Region &free = model.domain().free;
  if (model.method().window == Window::Smooth) inside = under_smooth_window(model, free, inside);
  // The correctors may have taken over a part of the sources on the free sites.
  if (outer) inside -= free.taken_from(model.domain().sources, *outer);
  Boundary boundary = model.far_field().boundary_of(std::move(inside));
  boundary.outer = std::move(outer);
  return boundary;
}

Boundary next_boundary(const Model &model, const State &state, const Assessment &assessment) {
  const Domain &domain = model.domain();
  Field inside = domain.free.taken_from(domain.sources, assessment.sources);
  std::optional<Field> outer;
  if (goes_on_with_correctors(model, state.boundary, inside)) {
    outer = model.kind().corrector_sources(model, state, assessment.sources, assessment.cut);
  }
  return boundary_from(model, std::move(inside), std::move(outer));
}

double shell_change(const Model &model, const Field &u, const Field &next) {
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // It holds a change and a displacement.
  model.domain().coupled.for_owned([&](const Site &site, Index n, const Vector3d &) {
    if (model.domain().free.number(site) >= 0) return;
    largest =
        largest.cwiseMax(Eigen::Vector2d((next.row(n) - u.row(n)).norm(), next.row(n).norm()));
  });
  model.ranks().max_each(largest);
  largest[1] += model.kind().rules().reference_displacement;
  return largest[0] / std::max(largest[1], negligible_displacement * model.crystal().bond_length());
}

}  // namespace multipole_bc
