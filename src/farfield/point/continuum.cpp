#include "farfield/point/continuum.h"

#include <algorithm>

namespace multipole_bc {

HarmonicSeries continuum_green(const LongWaves &waves, const std::vector<int> &powers,
                               double radius, double tolerance) {
  const Index n = waves.sublattices();
  Series unit_forces(*std::max_element(powers.begin(), powers.end()) + 3,
                     MatrixXd::Zero(3 * n, 3 * n));
  unit_forces.front().setIdentity();
  const auto sample = [&](const Vector3d &direction) {
    const Series green = waves.solve(direction, unit_forces);
    MatrixXd terms(9 * n * n, powers.size());
    for (Index t = 0; t < terms.cols(); ++t) {
      for (Index pair = 0; pair < n * n; ++pair) {
        Eigen::Map<Matrix3d>(&terms(9 * pair, t)) =
            green[powers[t] + 2].block<3, 3>(3 * (pair / n), 3 * (pair % n));
      }
    }
    return terms;
  };
  return {{powers, 9 * n * n, waves.cell_volume(), sample}, radius, tolerance};
}

HarmonicSeries multipole_expansion(const LongWaves &waves, const ForceMoments &moments, int terms,
                                   double radius, int first_degree) {
  // A shift between sublattices costs as much energy as a strain, which falls one power faster than
  // its displacement. So the shifts are carried one term further.
  const Index n = waves.sublattices();
  const int count = n > 1 ? terms + 1 : terms;
  std::vector<int> powers(count);
  std::iota(powers.begin(), powers.end(), -1);
  const auto sample = [&](const Vector3d &direction) {
    const Series u = waves.solve(direction, moments.along(direction, count + 1));
    MatrixXd columns(3 * n, count);
    for (int t = 0; t < count; ++t) columns.col(t) = u[t + 1];
    if (n > 1) {
      Eigen::Map<Matrix3Xd> last(&columns(0, terms), 3, n);
      last.colwise() -= Vector3d(last.rowwise().mean());
    }
    return columns;
  };
  // This relative error of the far field was chosen by trial.
  constexpr double tolerance = 1e-5;
  return {{powers, 3 * n, waves.cell_volume(), sample}, radius, tolerance, first_degree};
}

Field multipole_field(const HarmonicSeries &expansion, const Region &ball, const Region &hole) {
  Field field = ball.zeros();
  const Index first = ball.first_owned();
  for (int plane = ball.begin_plane(); plane < ball.end_plane(); ++plane) {
    std::vector<std::vector<Vector3d>> points(ball.crystal().sublattices());
    std::vector<std::vector<Index>> rows(points.size());
    ball.for_sites(plane, plane + 1, [&](const Site &site, Index number, const Vector3d &x) {
      if (hole.number(site) >= 0) return;
      points[site.basis].push_back(x);
      rows[site.basis].push_back(number - first);
    });
    for (std::size_t a = 0; a < points.size(); ++a) {
      field(rows[a], Eigen::all) = expansion.evaluate(points[a], 3 * static_cast<Index>(a), 3);
    }
  }
  return field;
}

}  // namespace multipole_bc
