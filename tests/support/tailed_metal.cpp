#include "support/tailed_metal.h"

#include "support/toy_metal.h"

namespace multipole_bc {

const double TailedMetal::shell = ToyMetal::cube;

models::EmbeddedAtoms TailedMetal::potential(Shortcut shortcut) const {
  using Eigen::Vector2d;
  const auto tail = [metal = *this](double r, bool ends_at_zero) -> Vector2d {
    const auto power = [](double x) { return std::pow(shell * shell / (x * x), 3); };
    const Vector2d whole(power(r) - (ends_at_zero ? power(metal.tail_end) : 0.0),
                         -6.0 * power(r) / r);
    if (metal.smearing == 0.0) return r < metal.tail_end ? whole : Vector2d::Zero();
    const double t = std::clamp(0.5 + (metal.tail_end - r) / metal.smearing, 0.0, 1.0);
    return smooth_step(t) * whole - Vector2d(0.0, 6.0 * t * (1.0 - t) / metal.smearing * whole[0]);
  };
  const auto closeness = [](double r) {
    return std::max(0.0, 1.0 - (r - ToyMetal::bond) / ToyMetal::width);
  };
  const models::Curve pair = [=, metal = *this](double r) -> Vector2d {
    const double t = closeness(r);
    return 0.1 * t * t * t * Vector2d(t * (4.0 * t - 5.0), 20.0 * (1.0 - t) / ToyMetal::width) +
           metal.energy * tail(r, metal.is_shifted);
  };
  const models::Curve of_density = [=, metal = *this](double r) -> Vector2d {
    const double t = closeness(r);
    return t * t * t / 12.0 * Vector2d(t, -4.0 / ToyMetal::width) + metal.density * tail(r, false);
  };
  // The slope is not zero in the host, and differs greatly at a surface.
  const models::Curve embedding = [](double rho) {
    return Vector2d(0.3 * (rho - 1.0) * (rho - 1.0) - 1e-3 * rho, 0.6 * (rho - 1.0) - 1e-3);
  };
  const double cutoff =
      std::max({stated_cutoff, tail_end + smearing, ToyMetal::bond + ToyMetal::width});
  models::EmbeddedAtoms atoms(cutoff, pair, of_density, embedding);
  atoms.shortcut = shortcut;
  return atoms;
}

}  // namespace multipole_bc
