#include "kinds/outer_strain.h"

#include <cmath>

#include "farfield/point/tails.h"

namespace multipole_bc {
namespace {

// Each field is weaker than the last by this factor, and so stands for a radius 1.6 times as large.
constexpr double weakening = 0.25;
// The last field then stands for 16 times the radius.
constexpr int most_weakenings = 6;
// The tails have settled if a weaker field changes the dipole's tail, or what is missed of it, by
// less than this share.
constexpr double settled_tail_share = 0.1;
// A table can have a knot at any strain above this one, at which the force constants were measured.
constexpr double strain_of_force_constants = 1e-6;

}  // namespace

// The strain falls as r^-3. The field times t therefore strains the outer layer as the whole field
// strains the layer at t^(-1/3) times the radius. If q(t) is a tail by the sources of that field,
// over t^2, the true tail of the dipole is the integral of q from 0 to 1. That of the energy has
// the weight 6 t (1 - t). The continuation takes q(1) for both.
MissedTails missed_in_weaker_strain(const Model &model, const ExtendedField &field,
                                    const Field &sources, double strain, ForceField &force_field) {
  const Domain &domain = model.domain();
  const Host &host = model.host();
  const bool is_table = host.roughness.spread > 0.0 || host.roughness.slight_spread > 0.0;
  const Field u = domain.sources.taken_from(domain.cluster, field.u);
  const auto tails_of = [&](const Field &these) {
    return leading_tails(domain, these, u, model.medium()->waves());
  };
  SiteCluster layer(model.kind(), {}, domain.cluster, force_field,
                    inner_radius_of_tails(domain) - Domain::shell_width(host), model.symmetry());
  const LeadingTails assumed = tails_of(sources);
  Matrix3d last_dipole = assumed.dipole;
  MissedTails missed;
  Field at_rest;
  for (int count = 1;; ++count) {
    const double t = std::pow(weakening, count);
    Field weak = layer.respond(t * field.u, {}).forces;
    // The layer's surfaces leave tiny forces at rest, which the weaker fields would magnify.
    if (count == 2) at_rest = layer.respond(domain.cluster.zeros(), {}).forces;
    if (count >= 2) weak -= at_rest;
    weak = (weak + t * field.harmonic) / (t * t);
    const LeadingTails found = tails_of(domain.sources.taken_from(domain.cluster, weak));

    const double change = largest_entry(found.dipole - last_dipole);
    const bool has_settled =
        change < settled_tail_share * largest_entry(found.dipole) ||
        t * change < std::max(host.round_off(), settled_tail_share * missed.dipole);
    const bool may_have_knots = is_table && t * strain > strain_of_force_constants;
    // Noisy forces would drown a weaker field.
    const bool is_last = (has_settled && !may_have_knots) || count == most_weakenings ||
                         host.roughness.site_noise > 0.0;
    // This is the trapezoidal rule, with q constant below the last t.
    const double width = 0.5 * (t / weakening + (is_last ? t : -t * weakening));
    missed.dipole += width * largest_entry(found.dipole - assumed.dipole);
    missed.energy += width * 6.0 * t * (1.0 - t) * std::abs(found.energy - assumed.energy);
    if (is_last) return missed;
    last_dipole = found.dipole;
  }
}

}  // namespace multipole_bc
