#include "lattice/line_cell.h"

#include <cmath>
#include <cstdlib>
#include <limits>

#include "lattice/line_frame.h"
#include "support/expect.h"

namespace multipole_bc {
namespace {

// A centre within this many bond lengths of a plane or a row of atoms lies on that plane or row.
// The value is a round choice, far above round-off and far below the distance between planes.
constexpr double on_atoms = 0.01;
// A cell vector that leans by exactly half of another is as short either way. These two values keep
// round-off from deciding such a tie, and any margin well above round-off would do.
constexpr double shortening_margin = 1e-3;
constexpr double just_below_half = 0.499;

// Runs Euclid's algorithm on two columns of the cell, until the vector with the coordinates `cells`
// has no part along the column `emptied`. The lattice and the vector stay the same.
void gather_into(int kept, int emptied, Matrix3d &cell, Vector3i &cells) {
  while (cells[emptied] != 0) {
    const int times = cells[kept] / cells[emptied];
    cells[kept] -= times * cells[emptied];
    cell.col(emptied) += times * cell.col(kept);
    cell.col(kept).swap(cell.col(emptied));
    std::swap(cells[kept], cells[emptied]);
  }
  if (cells[kept] >= 0) return;
  cells[kept] = -cells[kept];
  cell.col(kept) *= -1.0;
}

// Shortens the first or the third column by multiples of the other, as seen along the line. Then it
// shortens both by multiples of the second column. Returns whether the first step changed the cell.
bool shorten(int column, Matrix3d &cell) {
  const Vector3d axis = cell.col(1).normalized(), other = cell.col(2 - column);
  const Vector3d seen = other - axis.dot(other) * axis;
  const double ratio = cell.col(column).dot(seen) / seen.squaredNorm();
  const bool is_long = std::abs(ratio) > 0.5 + shortening_margin;
  if (is_long) cell.col(column) -= std::round(ratio) * other;
  for (const int c : {0, 2}) {
    cell.col(c) -=
        std::floor(cell.col(c).dot(axis) / cell.col(1).norm() + just_below_half) * cell.col(1);
  }
  return is_long;
}

}  // namespace

Crystal along_line(const Crystal &crystal, const Vector3d &period) {
  Matrix3d cell = crystal.cell();
  Vector3i cells = crystal.nearest_cells(period);
  expect(!cells.isZero(), "a period is a lattice vector");
  gather_into(1, 0, cell, cells);
  gather_into(1, 2, cell, cells);
  for (bool is_long = true; is_long;) {
    is_long = shorten(0, cell);
    is_long = shorten(2, cell) || is_long;
  }
  return {cell, crystal.basis(), crystal.types(), Line{cells[1]}};
}

Crystal layer_of(const Crystal &stack, const Vector3d &period, double height) {
  // The layer's cell is this many times as thick as its longer edge, so that the thickness is never
  // taken for the bond length.
  constexpr double thickness = 4.0;
  const Crystal along = along_line(stack, period);
  Matrix3d cell = along.cell();
  cell.row(2).setZero();
  cell.col(1) = thickness * std::max(cell.col(0).norm(), cell.col(2).norm()) * Vector3d::UnitZ();
  std::vector<Vector3d> basis = along.basis();
  for (Vector3d &x : basis) x.z() = height;
  return {cell, basis, along.types(), Line{1, true}};
}

ReferenceCrystal with_dislocation(const Crystal &along, const Vector3d &burgers,
                                  const Vector3d &centre) {
  Matrix3d cell = along.cell();
  Vector3i cells = along.nearest_cells(burgers);
  VolterraField volterra{centre, cell * cells.cast<double>()};
  if (cells[0] != 0 || cells[2] != 0) {
    gather_into(2, 0, cell, cells);
    shorten(0, cell);
  }
  volterra.axes = VolterraField::axes_for(cell.col(1), volterra.burgers, cell.col(2));
  return ReferenceCrystal(Crystal(cell, along.basis(), along.types(), along.line()),
                          ReferenceField(std::move(volterra)));
}

ReferenceCrystal with_centred_line(const ReferenceCrystal &dislocated) {
  VolterraField volterra = *dislocated.dislocation();
  const double tie = on_atoms * dislocated.bond_length();
  if (volterra.is_screw()) {
    for (const Vector3d &site : dislocated.basis()) {
      const Vector3d cells = (dislocated.inverse_cell() * (volterra.centre - site)).array().round();
      if (volterra.in_plane(site + dislocated.cell() * cells).norm() < tie) {
        volterra.centre += 2.0 * tie * LineFrame(dislocated).skew_direction();
        break;
      }
    }
    return dislocated.with_dislocation(std::move(volterra));
  }
  const Vector3d normal = volterra.axes.col(1);
  const double repeat = std::abs(normal.dot(dislocated.cell().col(0)));
  // This gives the heights of the lattice planes just below and just above a level.
  const auto gap_at = [&](double level) {
    Eigen::Vector2d gap(-repeat + level, repeat + level);
    for (const Vector3d &site : dislocated.basis()) {
      const double height = normal.dot(site - volterra.centre);
      const double below = height + repeat * std::floor((level - height) / repeat);
      gap << std::max(gap[0], below), std::min(gap[1], below + repeat);
    }
    return gap;
  };
  const Eigen::Vector2d lower = gap_at(-tie), upper = gap_at(tie);
  const bool is_lower_wider = lower[1] - lower[0] > upper[1] - upper[0] + tie;
  volterra.centre += (is_lower_wider ? lower : upper).mean() * normal;
  return dislocated.with_dislocation(std::move(volterra));
}

}  // namespace multipole_bc
