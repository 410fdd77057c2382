#include "kinds/glide_spring.h"

#include <cmath>

namespace multipole_bc {

// Tractions on circles in the shell strain all that lies within them uniformly.
GlideSpring::GlideSpring(const Model &model, const VolterraField &line) : ranks_(model.ranks()) {
  const Domain &domain = model.domain();
  const Region &ring = domain.sources;
  const double width = domain.coupled.radius() - domain.free.radius();
  const auto work = [&](const Field &a, const Field &b) {
    return ranks_.sum(a.cwiseProduct(b).sum());
  };
  std::vector<Field> whole_fields;
  for (int direction = 0; direction < line.glide_directions(); ++direction) {
    const Matrix3d stress = model.medium()->elasticity().stress_under(line.strip(direction));
    Field sources = ring.zeros();
    ring.for_owned([&](const Site &site, Index n, const Vector3d &) {
      if (domain.coupled.number(site) < 0 || domain.free.number(site) >= 0) return;
      const Vector3d x = model.crystal().across(model.crystal().place(site) - ring.centre());
      const double t = (x.norm() - domain.free.radius()) / width;
      sources.row(n) = std::pow(t * (1.0 - t), 2) * stress * x.normalized();
    });
    Field field = model.far_field().green(ring, sources, ring);
    for (std::size_t earlier = 0; earlier < shears_.size(); ++earlier) {
      const double share = work(shears_[earlier].sources, field);
      sources -= share * shears_[earlier].sources;
      field -= share * whole_fields[earlier];
    }
    const double size = std::sqrt(work(sources, field));
    const Field &unit = whole_fields.emplace_back(field / size);
    shears_.push_back({sources / size, domain.coupled.taken_from(ring, unit),
                       domain.free.taken_from(ring, unit)});
  }
}

VectorXd GlideSpring::stretch_by(const Field &sources) const {
  VectorXd stretch(shears_.size());
  for (Index n = 0; n < stretch.size(); ++n)
    stretch[n] = shears_[n].on_free.cwiseProduct(sources).sum();
  ranks_.sum_each(stretch);
  return stretch;
}

void GlideSpring::add_field(const VectorXd &stretch, Field &u) const {
  for (Index n = 0; n < stretch.size(); ++n) u -= stretch[n] * shears_[n].field;
}

void GlideSpring::add_sources(const VectorXd &stretch, Field &outer) const {
  for (Index n = 0; n < stretch.size(); ++n) outer -= stretch[n] * shears_[n].sources;
}

}  // namespace multipole_bc
