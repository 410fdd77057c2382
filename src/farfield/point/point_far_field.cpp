#include "farfield/point/point_far_field.h"

namespace multipole_bc {

Predictor::Predictor(const Domain &domain, PredictorKind kind, int terms, Ledger &ledger)
    : domain_(domain),
      kind_(kind),
      terms_(terms),
      ledger_(ledger),
      outermost_(domain.cluster.resized(
          domain.cluster.radius() + (is_exact() ? 0.0 : domain.host.force_constants.range()))) {}

Boundary Predictor::boundary_of(Field sources) const {
  Boundary boundary{ForceMoments::of(domain_.free, sources, terms_), {}};
  if (kind_ == PredictorKind::Lattice) boundary.sources = std::move(sources);
  return boundary;
}

HarmonicSeries Predictor::expansion(const Boundary &boundary) {
  HarmonicSeries series =
      multipole_expansion(domain_.waves, boundary.moments, terms_, domain_.free.radius(), degree_);
  degree_ = series.degree();
  truncation_error_ = std::max(truncation_error_, series.truncation_error());
  return series;
}

Field Predictor::field(const Boundary &boundary, const Region &ball) {
  if (boundary.is_zero()) return ball.zeros();
  if (kind_ == PredictorKind::Lattice) return green(domain_.free, boundary.sources, ball);
  return multipole_field(expansion(boundary), ball, domain_.free);
}

Field Predictor::green(const Region &from, const Field &sources, const Region &to) {
  return convolution(from.radius() + to.radius()).apply(from, sources, to);
}

// The solver's many convolutions get a grid of their own where that is much the smaller one.
Convolution &Predictor::convolution(double reach) {
  const double narrow_reach = domain_.free.radius() + domain_.coupled.radius();
  const double wide_reach = domain_.free.radius() + domain_.cluster.radius();
  const bool is_narrow = reach <= narrow_reach && wide_reach > 1.15 * narrow_reach;
  std::optional<Convolution> &chosen = is_narrow ? narrow_ : wide_;
  if (!chosen) {
    const Ledger::Scope timing(ledger_, Phase::GreenFunction);
    if (!lattice_green_) lattice_green_.emplace(domain_.host, domain_.waves, wide_reach);
    truncation_error_ = std::max(truncation_error_, lattice_green_->truncation_error());
    chosen.emplace(domain_.host.crystal, std::cref(*lattice_green_),
                   is_narrow ? narrow_reach : wide_reach, domain_.ranks());
  }
  return *chosen;
}

}  // namespace multipole_bc
