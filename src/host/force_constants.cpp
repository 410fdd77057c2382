#include "host/force_constants.h"

#include "support/vectorised.h"

namespace multipole_bc {
namespace {

MULTIPOLE_BC_VECTORISED
void add_bond_to_row(const double *__restrict phi, const double *__restrict u, Index u_stride,
                     double *__restrict hx, double *__restrict hy, double *__restrict hz,
                     int count) {
  for (int k = 0; k < count; ++k) {
    const double x = u[k];
    const double y = u[k + u_stride];
    const double z = u[k + 2 * u_stride];
    hx[k] += phi[0] * x + phi[3] * y + phi[6] * z;
    hy[k] += phi[1] * x + phi[4] * y + phi[7] * z;
    hz[k] += phi[2] * x + phi[5] * y + phi[8] * z;
  }
}

}  // namespace

double ForceConstants::range() const {
  double longest = 0.0;
  for (const auto &from_site : bonds) {
    for (const Bond &bond : from_site) longest = std::max(longest, bond.rho.norm());
  }
  return longest;
}

double ForceConstants::stiffness() const {
  double sum = 0.0;
  for (const auto &from_site : bonds) sum += from_site.front().phi.trace();
  return sum / (3.0 * sublattices());
}

bool ForceConstants::are_invariant(const Operation &operation) const {
  // The far field is no more accurate than this.
  const double slack = 1e-5 * stiffness();
  for (int a = 0; a < sublattices(); ++a) {
    const Site &from = operation.basis_images[a];
    for (const Bond &bond : bonds[a]) {
      Site to = operation(bond.to);
      to.cell -= from.cell;
      Matrix3d miss = operation.rotation * bond.phi * operation.rotation.transpose();
      for (const Bond &image : bonds[from.basis]) {
        if (image.to == to) miss -= image.phi;
      }
      if (miss.norm() > slack) return false;
    }
  }
  return true;
}

Field ForceConstants::apply(const Region &region, const Field &u, const Region &target) const {
  const Region::Halo halo = region.with_halo(u, range());
  Field result = target.zeros();
  const Index first = target.first_owned();
  const auto apply_to_row = [&](int i, int j, int a, const Region::Row &row) {
    for (const Bond &bond : bonds[a]) {
      const Vector3i &step = bond.to.cell;
      const Region::Row from = region.row(i + step[0], j + step[1], bond.to.basis);
      const int begin = std::max(row.begin, from.begin - step[2]);
      const int count = std::min(row.end, from.end - step[2]) - begin;
      if (count <= 0) continue;
      const Index read = from.first - halo.first + begin + step[2] - from.begin;
      const Index write = row.first - first + begin - row.begin;
      add_bond_to_row(bond.phi.data(), halo.values.data() + read, halo.values.rows(),
                      &result(write, 0), &result(write, 1), &result(write, 2), count);
    }
  };
  target.for_rows(target.begin_plane(), target.end_plane(), apply_to_row);
  return result;
}

}  // namespace multipole_bc
