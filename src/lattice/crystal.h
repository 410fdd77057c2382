#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "support/algebra.h"

// These types describe the perfect host's lattice and name its sites. Positions are Cartesian and
// in the user's unit of length, and a vector "in cells" has integer coordinates along the cell
// vectors. See docs/method.md, "Regions and symbols", and for a line docs/line_method.md, "The
// method for lines".
namespace multipole_bc {

// A lattice site, given by its primitive cell and the number of its sublattice.
struct Site {
  Vector3i cell = Vector3i::Zero();
  int basis = 0;

  auto key() const { return std::make_tuple(cell[0], cell[1], cell[2], basis); }
  bool operator<(const Site &other) const { return key() < other.key(); }
  bool operator==(const Site &other) const { return key() == other.key(); }
};

// How a crystal repeats along a line defect. The line runs along the second cell vector, and sites
// that are a period apart count as one site.
struct Line {
  // A period has this many cells.
  int cells = 1;
  // A two-dimensional crystal is treated as a line with one layer, which does not repeat.
  bool is_plane = false;
};

// The perfect host, placed in space. The sites of sublattice b lie at cell() * integers +
// basis()[b], and hold atoms of the type types()[b].
class Crystal {
 public:
  // An atom can belong to a site within this many bond lengths. The value is a round choice. It
  // must be below 0.5, so that no atom is near two sites, and above the usual relaxation of a
  // defect's neighbours.
  static constexpr double capture_radius = 0.35;

  Crystal() = default;
  // The columns of `cell` are the primitive vectors. Without a line, they should be reduced, which
  // means as short as possible.
  Crystal(const Matrix3d &cell, std::vector<Vector3d> basis, std::vector<int> types,
          std::optional<Line> line = {});

  const Matrix3d &cell() const { return cell_; }
  const Matrix3d &inverse_cell() const { return inverse_cell_; }
  int sublattices() const { return static_cast<int>(basis_.size()); }
  const std::vector<Vector3d> &basis() const { return basis_; }
  const std::vector<int> &types() const { return types_; }
  // In two dimensions, these volumes are areas.
  double cell_volume() const;
  double site_volume() const { return cell_volume() / sublattices(); }
  // Returns the atomic spacing, which is the edge of a cube or square that holds one site.
  double spacing() const {
    return is_plane() ? std::sqrt(site_volume()) : std::cbrt(site_volume());
  }
  // Returns the shortest distance between two sites.
  double bond_length() const { return bond_length_; }

  const std::optional<Line> &line() const { return line_; }
  bool is_plane() const { return line_ && line_->is_plane; }
  // Returns the unit vector along the line, or zero if there is no line.
  const Vector3d &axis() const { return axis_; }
  // Returns the vector by which a line repeats. It is zero for a plane, and if there is no line.
  const Vector3d &period() const { return period_; }
  // Returns the length by which a line's results are divided, or one if there is no period.
  double length() const { return period_.isZero(0.0) ? 1.0 : period_.norm(); }
  // Returns the part of v that is normal to the line, or all of v if there is no line.
  Vector3d across(const Vector3d &v) const { return line_ ? v - axis_.dot(v) * axis_ : v; }
  // Returns the shortest vector that differs from v by whole periods.
  Vector3d shortest(const Vector3d &v) const { return line_ ? v - periods_in(v, 0.5) : v; }
  // Returns the same site, with its second cell index inside the first period.
  Site wrapped(Site site) const;

  // Returns a site's position in the perfect lattice. For a line, all positions lie within one
  // period.
  Vector3d position(const Site &site) const {
    const Vector3d x = cell_ * site.cell.cast<double>() + basis_[site.basis];
    return line_ ? folded(x) : x;
  }
  // Returns the two cell vectors of a plane crystal. Its second cell vector is normal to the plane.
  Matrix3Xd vectors_in_plane() const { return cell()(Eigen::all, {0, 2}); }
  // Returns the image of x in the period that holds the sites.
  Vector3d folded(const Vector3d &x) const;
  // Returns the site nearest to x. The answer is exact within the capture radius of a site, and
  // farther off it is one of the nearest sites.
  Site nearest_lattice_site(const Vector3d &x) const { return wrapped(nearest_in_any_period(x)); }
  // Returns a lattice vector near v, in cells. It is the nearest if v is close to a lattice vector.
  Vector3i nearest_cells(const Vector3d &v) const {
    return reduced_cells_ * nearest_integers(to_reduced_ * v);
  }

  // Returns the point that lies among the sites of `other` as x lies among these sites. The two
  // crystals must differ only by a deformation and by shifts of the sublattices.
  Vector3d carried_to(const Crystal &other, const Vector3d &x) const;
  // Returns the crystal deformed homogeneously to another cell. The point `pivot` stays in place.
  Crystal with_cell(const Matrix3d &cell, const Vector3d &pivot) const;
  Crystal deformed(const Eigen::Affine3d &deformation) const;
  // Moves the sublattices by `shifts`, which has three entries for each sublattice.
  Crystal with_shifts(const VectorXd &shifts) const;
  // Returns the same sites in all of space, with no line. A plane stays as it is.
  Crystal bulk() const;

 protected:
  Site nearest_in_any_period(const Vector3d &x) const;
  // Returns the step to cell n of the 27 cells around and including the origin, in cells.
  Vector3i neighbour_step(int n) const {
    return reduced_cells_ * Vector3i(n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1);
  }

 private:
  Vector3d periods_in(const Vector3d &v, double offset) const;

  Matrix3d cell_ = Matrix3d::Identity(), inverse_cell_ = Matrix3d::Identity();
  std::vector<Vector3d> basis_;
  std::vector<int> types_;
  std::optional<Line> line_;
  Vector3d axis_ = Vector3d::Zero(), period_ = Vector3d::Zero();
  // The columns are the reduced cell vectors, in cells.
  Eigen::Matrix3i reduced_cells_ = Eigen::Matrix3i::Identity();
  // This matrix gives a vector's coordinates along the reduced cell vectors.
  Matrix3d to_reduced_ = Matrix3d::Identity();
  double bond_length_ = 0.0;
};

}  // namespace multipole_bc
