#include "recognise/section.h"

#include <algorithm>
#include <cmath>

#include "lattice/near_points.h"
#include "recognise/motif.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// The lattice is guessed in a slice that reaches this many atomic spacings to either side, which is
// enough for the largest patch.
constexpr double half_thickness = 8.0;
// The lattice is guessed from patches of these numbers of atoms. A small patch fits beside a core,
// and a large patch holds enough cells of a host with many sublattices.
constexpr std::array<Index, 3> patch_sizes = {500, 220, 2000};
// The patches lie at this many points of a ring between the core and the surface. The ring's radius
// is `seed_ring` times the atoms' root-mean-square radius.
constexpr int patch_seeds = 6;
constexpr double seed_ring = 0.8;
// A sample whose root-mean-square radius is no more than this many atomic spacings has no room for
// a circuit.
constexpr double least_disc_radius = 2.0;
// The section is shifted by this arbitrary fraction of the period, so that no two atoms are equally
// near to a node.
constexpr double section_offset = 0.0173;
// The circuits use the atoms within this many atomic spacings of the section. That covers each
// node's atom and its neighbours.
constexpr double circuit_half_thickness = 3.0;
// An atom is judged by its neighbours within this many atomic spacings. The first neighbours show a
// stacking fault, but two sublattices may differ only in the next neighbours.
constexpr double first_neighbours = 1.4, next_neighbours = 1.65;
// An atom is in good crystal if all its neighbours are within this many bond lengths of their
// lattice positions. A neighbour across a stacking fault is twice as far off.
constexpr double most_misfit = 0.3;
// A surface may spoil this many layers of nodes. Bad crystal that reaches deeper is a stacking
// fault.
constexpr int spoilt_layers = 5;
// A guessed lattice is accepted if this fraction of the nodes with an atom are in good crystal. A
// wrong lattice leaves few such nodes.
constexpr double least_good_share = 0.6;

struct TypedAtom {
  Triple position;
  int type;
};

// The atoms' positions, as seen along the axis.
struct Disc {
  Vector3d middle;
  double radius;   // This is the root-mean-square distance from the middle.
  double spacing;  // This is the atomic spacing if the atoms fill a round disc.
};

Disc disc_of(const Matrix3Xd &positions, const Vector3d &period, const Communicator &ranks) {
  const Vector3d axis = period.normalized();
  const auto [count, squares, middle] =
      PointStatistics(positions - axis * (axis.transpose() * positions), ranks);
  const double square = squares / count;
  return {middle, std::sqrt(square), std::cbrt(2.0 * pi * square * period.norm() / count)};
}

// Returns the atoms of all ranks, and their periodic images, within the distance `half` of the
// plane through `middle`.
Cluster slice_of(const Matrix3Xd &positions, const int *types, const Vector3d &period,
                 const Vector3d &middle, double half, const Communicator &ranks) {
  const double length = period.norm();
  std::vector<TypedAtom> own;
  for (Index n = 0; n < positions.cols(); ++n) {
    const double height = period.dot(positions.col(n) - middle) / length;
    auto periods = static_cast<int>(std::ceil((-half - height) / length));
    for (; height + periods * length < half; ++periods) {
      own.push_back({as_triple(positions.col(n) + periods * period), types[n]});
    }
  }
  Cluster slice;
  for (const auto &[position, type] : ranks.gather_all(own)) slice.add(as_vector(position), type);
  return slice;
}

Cluster nearest_atoms(const Cluster &slice, const Vector3d &seed, Index size) {
  std::vector<std::tuple<double, Triple, int>> atoms;
  atoms.reserve(slice.positions.size());
  for (Index n = 0; n < slice.size(); ++n) {
    const Vector3d &x = slice.positions[n];
    atoms.emplace_back((x - seed).squaredNorm(), as_triple(x), slice.types[n]);
  }
  size = std::min(size, slice.size());
  std::partial_sort(atoms.begin(), atoms.begin() + size, atoms.end());
  Cluster patch;
  for (Index n = 0; n < size; ++n)
    patch.add(as_vector(std::get<1>(atoms[n])), std::get<2>(atoms[n]));
  return patch;
}

// Returns the sublattice whose surroundings best match the atom's, and the distance of the atom's
// worst neighbour from its lattice position.
std::pair<int, double> sublattice_of(Index atom, const Cluster &slice, const NearPoints &near,
                                     const Crystal &crystal) {
  std::vector<Index> neighbours;
  near.for_near(slice.positions[atom], [&](Index n, double) { neighbours.push_back(n); });
  std::pair<int, double> best{0, std::numeric_limits<double>::infinity()};
  for (int b = 0; b < crystal.sublattices(); ++b) {
    double misfit = 0.0;
    for (const Index n : neighbours) {
      const Vector3d x = crystal.basis()[b] + slice.positions[n] - slice.positions[atom];
      const Site site = crystal.nearest_lattice_site(x);
      const bool is_alike = crystal.types()[site.basis] == slice.types[n];
      misfit =
          std::max(misfit, is_alike ? (x - crystal.position(site)).norm() : crystal.bond_length());
    }
    if (misfit < best.second) best = {b, misfit};
  }
  return best;
}

}  // namespace

std::optional<Section> Section::across(int axis, double height, const Atoms &atoms,
                                       const SampleLayout &layout, const Communicator &ranks) {
  const Vector3d period = layout.box.edges.col(axis);
  const Matrix3Xd positions = layout.unwrapped(atoms);
  const auto [across, radius, spacing] = disc_of(positions, period, ranks);
  if (!(radius > least_disc_radius * spacing)) return std::nullopt;
  const Vector3d middle = across + (height + section_offset) * period;
  const Matrix3d axes =
      VolterraField::axes_for(period, period, layout.box.edges.col((axis + 1) % 3));
  const Cluster thick = slice_of(positions, layout.species_of(atoms).data(), period, middle,
                                 half_thickness * spacing, ranks);

  for (const Index size : patch_sizes) {
    std::optional<Crystal> motif;
    for (int n = 0; n < patch_seeds && !(motif && motif->sublattices() == 1); ++n) {
      const Vector3d out = Eigen::AngleAxisd(2.0 * pi * n / patch_seeds, axes.col(2)) * axes.col(0);
      std::optional<Crystal> other = find_motif(
          nearest_atoms(thick, middle + seed_ring * radius * out, size), layout.crystal_images());
      if (other && (!motif || other->sublattices() < motif->sublattices()))
        motif = std::move(other);
    }
    if (!motif) continue;
    Cluster slice;
    for (Index n = 0; n < thick.size(); ++n) {
      const Vector3d x = thick.positions[n];
      if (std::abs(axes.col(2).dot(x - middle)) < circuit_half_thickness * motif->spacing())
        slice.add(x, thick.types[n]);
    }
    Section section(slice, axes, axes.col(2).dot(middle), std::move(*motif));
    if (section.good_share() < least_good_share) continue;
    section.find_dislocations();
    return section;
  }
  return std::nullopt;
}

// Each node of a square grid takes the atom that is nearest to it.
Section::Section(const Cluster &slice, const Matrix3d &axes, double level, Crystal crystal)
    : crystal_(std::move(crystal)), axes_(axes) {
  const double pitch = crystal_.spacing();
  const NearPoints near(slice.positions,
                        (crystal_.sublattices() == 1 ? first_neighbours : next_neighbours) * pitch);
  Eigen::AlignedBox2d bounds;
  for (const Vector3d &x : slice.positions)
    bounds.extend(Eigen::Vector2d(axes.leftCols<2>().transpose() * x));
  const Eigen::Vector2i shape = (bounds.sizes() / pitch).cast<int>().array() + 3;
  width_ = shape[0];
  nodes_.resize(width_ * shape[1]);
  for (Index j = 1; j + 1 < shape[1]; ++j) {
    for (Index i = 1; i + 1 < width_; ++i) {
      const Eigen::Vector2d place = bounds.min() + pitch * Eigen::Vector2d(i - 1, j - 1);
      std::pair<double, Index> nearest{pitch, -1};
      near.for_near(axes * Vector3d(place.x(), place.y(), level), [&](Index n, double distance) {
        nearest = std::min(nearest, {distance, n});
      });
      if (nearest.second < 0) continue;
      const auto [basis, misfit] = sublattice_of(nearest.second, slice, near, crystal_);
      nodes_[j * width_ + i] = {slice.positions[nearest.second], basis,
                                misfit < most_misfit * crystal_.bond_length()};
    }
  }
}

double Section::good_share() const {
  double good = 0.0, all = 0.0;
  for (const Node &node : nodes_) {
    good += node.is_good ? 1.0 : 0.0;
    all += node.basis >= 0 ? 1.0 : 0.0;
  }
  return good / std::max(all, 1.0);
}

Vector3i Section::step(Index from, Index to) const {
  const Node &one = nodes_[from], &other = nodes_[to];
  if (one.basis < 0 || other.basis < 0) return Vector3i::Zero();
  return crystal_.nearest_cells(other.position - one.position + crystal_.basis()[one.basis] -
                                crystal_.basis()[other.basis]);
}

// Each square of the grid is a Burgers circuit. Squares that touch bad crystal or do not close are
// joined into patches. The sum over a patch is the circuit through the good crystal around it. The
// first patch is the outside of the sample.
void Section::find_dislocations() {
  const auto squares = static_cast<Index>(nodes_.size()) - width_ - 1;
  std::vector<Vector3i> failures(squares);
  std::vector<bool> is_bad(squares);
  for (Index n = 0; n < squares; ++n) {
    const Index right = n + 1, up = n + width_, both = up + 1;
    failures[n] = step(n, up) + step(up, both) - step(n, right) - step(right, both);
    is_bad[n] = !failures[n].isZero() || !nodes_[n].is_good || !nodes_[right].is_good ||
                !nodes_[up].is_good || !nodes_[both].is_good;
  }
  for (Index first = 0; first < squares; ++first) {
    if (!is_bad[first]) continue;
    is_bad[first] = false;
    std::vector<Index> patch{first};
    Dislocation found{Vector3i::Zero(), Vector3d::Zero()};
    std::vector<Vector3d> places;
    for (std::size_t done = 0; done < patch.size(); ++done) {
      const Index square = patch[done];
      found.burgers += failures[square];
      for (Index n = 0; n < 9; ++n) {
        const Index other = square + (n / 3 - 1) * width_ + n % 3 - 1;
        if (other < 0 || other >= squares) continue;
        if (n / 3 > 0 && n % 3 > 0 && nodes_[other].basis >= 0)
          places.push_back(nodes_[other].position);
        if (is_bad[other]) patch.push_back(other);
        is_bad[other] = false;
      }
    }
    if (first == 0) find_fault(patch);
    if (first == 0 || found.burgers.isZero()) continue;
    for (const Vector3d &x : places) found.centre += x / double(places.size());
    for (const Vector3d &x : places) {
      found.extent =
          std::max(found.extent, (axes_.leftCols<2>().transpose() * (x - found.centre)).norm());
    }
    dislocations_.push_back(found);
  }
}

// Finds the deepest bad node of the outside patch. A surface that has relaxed, or has steps, spoils
// only a few layers, so a deeper node is the end of a stacking fault.
void Section::find_fault(const std::vector<Index> &outside) {
  const auto count = static_cast<Index>(nodes_.size());
  std::vector<int> depths(nodes_.size(), -1);
  std::vector<Index> reached;
  for (const Index n : outside) {
    if (nodes_[n].basis >= 0) continue;
    depths[n] = 0;
    reached.push_back(n);
  }
  for (std::size_t done = 0; done < reached.size(); ++done) {
    const Index from = reached[done];
    for (const Index to : {from - 1, from + 1, from - width_, from + width_}) {
      if (to < 0 || to >= count || depths[to] >= 0) continue;
      depths[to] = depths[from] + 1;
      reached.push_back(to);
    }
  }
  int deepest = spoilt_layers;
  for (const Index n : outside) {
    if (nodes_[n].is_good || depths[n] <= deepest) continue;
    deepest = depths[n];
    end_of_fault_ = nodes_[n].position;
  }
}

// The labels spread from node to node, starting at the good atom that is nearest to the core.
std::vector<Section::Label> Section::labels(const VolterraField &volterra) const {
  const Dislocation &core = dislocations_.front();
  const auto place_of = [&](Index n) { return volterra.in_plane(nodes_[n].position); };
  std::vector<bool> is_open(nodes_.size());
  Index first = -1;
  for (Index n = 0; n < static_cast<Index>(nodes_.size()); ++n) {
    is_open[n] = nodes_[n].is_good && place_of(n).norm() > core.extent;
    if (is_open[n] && (first < 0 || place_of(n).norm() < place_of(first).norm())) first = n;
  }
  if (first < 0) return {};
  const auto angle_of = [&](Index n) { return std::atan2(place_of(n).y(), place_of(n).x()); };
  const Vector3d per_angle = core.burgers.cast<double>() / (2.0 * pi);
  const auto label_of = [&](Index n, const Vector3d &cell) {
    is_open[n] = false;
    return Label{nodes_[n].position, cell, nodes_[n].basis, angle_of(n)};
  };
  std::vector<Index> reached{first};
  std::vector<Label> labels{label_of(first, angle_of(first) * per_angle)};
  for (std::size_t done = 0; done < reached.size(); ++done) {
    const Index from = reached[done];
    for (const Index to : {from - 1, from + 1, from - width_, from + width_}) {
      if (!is_open[to]) continue;
      reached.push_back(to);
      labels.push_back(label_of(to, labels[done].cell + step(from, to).cast<double>() +
                                        turn_between(place_of(from), place_of(to)) * per_angle));
    }
  }
  return labels;
}

}  // namespace multipole_bc
