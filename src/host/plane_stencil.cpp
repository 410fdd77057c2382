#include "host/plane_stencil.h"

#include <algorithm>
#include <limits>

#include "support/packs.h"
#include "support/vectorised.h"

namespace multipole_bc {
namespace {

constexpr int no_plane = std::numeric_limits<int>::max();
constexpr int sites_at_once = 2 * pack_width;

// This reads up to `sites_at_once` entries past the row's end, for which the boxes are padded.
MULTIPOLE_BC_VECTORISED
void apply_to_row(const std::vector<PlaneStencil::Term> &terms, Index offset, Index width,
                  int count, double *result, Index result_stride) {
  for (int k = 0; k < count; k += sites_at_once) {
    Quad sums[3][2];
    for (auto &sum : sums) sum[0] = sum[1] = Quad{};
    for (const auto &[phi, one, other] : terms) {
      for (int half = 0; half < 2; ++half) {
        Quad u[3];
        for (int c = 0; c < 3; ++c) {
          const Index at = offset + k + half * pack_width + c * width;
          u[c] = *reinterpret_cast<const UnalignedQuad *>(one + at) +
                 *reinterpret_cast<const UnalignedQuad *>(other + at);
        }
        for (int c = 0; c < 3; ++c) {
          sums[c][half] += phi[c] * u[0] + phi[c + 3] * u[1] + phi[c + 6] * u[2];
        }
      }
    }
    for (int c = 0; c < 3; ++c) {
      double *to = result + c * result_stride + k;
      const Quad row[2] = {sums[c][0], sums[c][1]};
      for (int n = 0; n < sites_at_once; ++n) {
        if (k + n < count) to[n] = row[n / pack_width][n % pack_width];
      }
    }
  }
}

}  // namespace

PlaneStencil::PlaneStencil(const ForceConstants &constants, const Region &region, const Field &u,
                           Index first, const Region &target)
    : constants_(constants),
      region_(region),
      target_(target),
      u_(u),
      first_(first),
      steps_(Vector3i::Zero()),
      low_(Eigen::Array2i::Constant(no_plane)),
      high_(-low_) {
  for (const auto &from_site : constants.bonds) {
    for (const auto &bond : from_site) steps_ = steps_.cwiseMax(bond.to.cell.cwiseAbs());
  }
  target.for_rows(target.begin_plane(), target.end_plane(),
                  [&](int, int j, int, const Region::Row &row) {
                    low_ = low_.min(Eigen::Array2i(j, row.begin));
                    high_ = high_.max(Eigen::Array2i(j + 1, row.end));
                  });
  width_ = high_[1] - low_[1] + 2 * steps_[2] + sites_at_once;
  boxed_planes_.assign(2 * steps_[0] + 1, no_plane);
  boxes_.setZero(offset_of(high_[0] - low_[0] + 2 * steps_[1], 0, 0), 2 * steps_[0] + 2);
}

// Copies a plane into a box unless it is there already. Returns its entry for the target's lowest
// cell.
const double *PlaneStencil::box_of(int plane) {
  const auto count = static_cast<int>(boxed_planes_.size());
  const int slot = plane == no_plane ? count : wrapped(plane, count);
  double *origin = &boxes_(offset_of(steps_[1], steps_[2], 0), slot);
  if (slot == count || boxed_planes_[slot] == plane) return origin;
  if (boxed_planes_[slot] != no_plane) boxes_.col(slot).setZero();
  boxed_planes_[slot] = plane;
  for (int j = low_[0] - steps_[1]; j < high_[0] + steps_[1]; ++j) {
    for (int basis = 0; basis < constants_.sublattices(); ++basis) {
      const Region::Row row = region_.row(plane, j, basis);
      const int begin = std::max(row.begin, low_[1] - steps_[2]);
      const int end = std::min(row.end, high_[1] + steps_[2]);
      for (Index c = 0; c < 3 && begin < end; ++c) {
        std::copy_n(&u_(row.first - first_ + begin - row.begin, c), end - begin,
                    origin + offset_of(j - low_[0], begin - low_[1], basis) + c * width_);
      }
    }
  }
  return origin;
}

// If the site is a centre of inversion, bond n is opposite to bond size - n.
std::vector<PlaneStencil::Term> PlaneStencil::terms_of(int plane, int basis) {
  const std::vector<ForceConstants::Bond> &bonds = constants_.bonds[basis];
  const auto values_at = [&](const Site &to) {
    return box_of(plane + to.cell[0]) + offset_of(to.cell[1], to.cell[2], to.basis);
  };
  std::vector<Term> terms;
  for (std::size_t n = 0; n < bonds.size(); ++n) {
    const std::size_t opposite = n == 0 ? 0 : bonds.size() - n;
    const bool is_pair = opposite != n && bonds[opposite].phi == bonds[n].phi;
    if (is_pair && opposite < n) continue;
    terms.push_back({bonds[n].phi.data(), values_at(bonds[n].to),
                     is_pair ? values_at(bonds[opposite].to) : box_of(no_plane)});
  }
  return terms;
}

void PlaneStencil::apply(int plane, Field &result) {
  const Index first = target_.first_owned();
  for (int basis = 0; basis < constants_.sublattices(); ++basis) {
    const std::vector<Term> terms = terms_of(plane, basis);
    target_.for_rows(plane, plane + 1, [&](int, int j, int a, const Region::Row &row) {
      if (a != basis) return;
      apply_to_row(terms, offset_of(j - low_[0], row.begin - low_[1], 0), width_,
                   row.end - row.begin, &result(row.first - first, 0), result.rows());
    });
  }
}

}  // namespace multipole_bc
