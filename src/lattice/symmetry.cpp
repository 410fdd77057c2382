#include "lattice/symmetry.h"

#include <algorithm>
#include <optional>
#include <set>

#include "lattice/near_points.h"

namespace multipole_bc {
namespace {

// A lattice keeps a symmetry under a strain up to this size. Under a larger strain, the asymmetric
// part of the forces would exceed any usual force tolerance.
constexpr double strain_slack = 1e-8;

std::optional<Operation> operation_between(const Vector3d &from, const Vector3d &to,
                                           const Eigen::Matrix3i &steps, const Crystal &crystal,
                                           double slack) {
  const Matrix3d rotation = crystal.cell() * steps.cast<double>() * crystal.inverse_cell();
  Operation operation{rotation, to - rotation * from, steps, {}, {}};
  for (int b = 0; b < crystal.sublattices(); ++b) {
    const Vector3d image = operation(crystal.basis()[b]);
    const Site site = crystal.nearest_lattice_site(image);
    const Vector3d miss = crystal.position(site) - image;
    // The first site makes the translation exact.
    const double allowed = (b == 0 ? slack : strain_slack) * crystal.bond_length();
    if (miss.norm() > allowed || crystal.types()[site.basis] != crystal.types()[b]) return {};
    if (b == 0) operation.translation += miss;
    operation.basis_images.push_back(site);
  }
  return operation;
}

Operation identity_of(const Crystal &crystal) {
  Operation identity{Matrix3d::Identity(), Vector3d::Zero(), Eigen::Matrix3i::Identity(), {}, {}};
  for (int b = 0; b < crystal.sublattices(); ++b) {
    identity.basis_images.push_back({Vector3i::Zero(), b});
  }
  return identity;
}

// If the operation maps the defect onto itself, this also fills in its `extra_images`.
bool maps_onto_itself(const Defect &defect, const NearPoints &extras, double slack,
                      Operation &operation) {
  const auto changed_sites = [&](const auto &map) {
    std::set<std::pair<Site, int>> sites;
    for (const Site &site : defect.vacant) sites.emplace(map(site), 0);
    for (const auto &atom : defect.substitutions) sites.emplace(map(atom.site), atom.type);
    return sites;
  };
  if (changed_sites(operation) != changed_sites([](const Site &site) { return site; })) {
    return false;
  }
  for (const Defect::Extra &atom : defect.extras) {
    Index partner = -1;
    extras.for_near(operation(atom.position), [&](Index n, double distance) {
      if (defect.extras[n].type == atom.type && distance < slack) partner = n;
    });
    if (partner < 0) return false;
    operation.extra_images.push_back(partner);
  }
  return true;
}

// Returns a group among the operations that passed a test. They need not all form a group, since
// two operations that only just passed may have a product that only just failed.
PointGroup closed_subset(const PointGroup &passed) {
  const auto find = [](const PointGroup &group, const Eigen::Matrix3i &steps) {
    return std::find_if(group.begin(), group.end(),
                        [&](const Operation &one) { return one.cell_images == steps; });
  };
  PointGroup group;
  for (const Operation &generator : passed) {
    if (find(group, generator.cell_images) != group.end()) continue;
    PointGroup larger = group;
    larger.push_back(generator);
    bool is_closed = true;
    for (std::size_t p = 0; p < larger.size() && is_closed; ++p) {
      for (std::size_t q = 0; q < 2 * (p + 1) && is_closed; ++q) {
        const Eigen::Matrix3i a = larger[p].cell_images, b = larger[q / 2].cell_images;
        const Eigen::Matrix3i steps = q % 2 == 0 ? a * b : b * a;
        const auto product = find(passed, steps);
        is_closed = product != passed.end();
        if (is_closed && find(larger, steps) == larger.end()) larger.push_back(*product);
      }
    }
    if (is_closed) group = std::move(larger);
  }
  return group;
}

// Returns three numbers between -1 and 1 that look random from site to site.
Vector3d fingerprint(const Site &site) {
  auto bits = static_cast<std::uint64_t>(site.basis);
  for (const int index : site.cell) {
    bits = (bits + static_cast<std::uint32_t>(index) + 1) * 0x9e3779b97f4a7c15U;
    bits ^= bits >> 29;
  }
  const auto part = [&](int shift) { return static_cast<std::int16_t>(bits >> shift) / 32768.0; };
  return {part(16), part(32), part(48)};
}

}  // namespace

std::vector<Eigen::Matrix3i> lattice_rotations(const Matrix3d &cell) {
  const Matrix3d inverse = cell.inverse();
  // Each cell vector's possible images have its length, and lie within two cells along each axis.
  std::array<std::vector<Vector3i>, 3> images;
  for (int n = 0; n < 125; ++n) {
    const Vector3i step(n / 25 - 2, n / 5 % 5 - 2, n % 5 - 2);
    for (int axis = 0; axis < 3; ++axis) {
      const double ratio = (cell * step.cast<double>()).norm() / cell.col(axis).norm();
      if (std::abs(ratio - 1.0) < strain_slack) images[axis].push_back(step);
    }
  }
  std::vector<Eigen::Matrix3i> rotations;
  for (const Vector3i &first : images[0]) {
    for (const Vector3i &second : images[1]) {
      for (const Vector3i &third : images[2]) {
        const Eigen::Matrix3i steps = (Eigen::Matrix3i() << first, second, third).finished();
        const Matrix3d rotation = cell * steps.cast<double>() * inverse;
        if ((rotation.transpose() * rotation).isIdentity(strain_slack)) rotations.push_back(steps);
      }
    }
  }
  return rotations;
}

bool is_exact(const Operation &one, const Crystal &crystal) {
  // An operation may overlook this strain, which changes the energy by the same fraction of the
  // dipole. The value is a round choice that keeps the change near the energy's round-off.
  constexpr double exact_strain = 1e-10;
  if (static_cast<int>(one.basis_images.size()) != crystal.sublattices()) return false;
  const double slack = exact_strain * crystal.bond_length();
  const Matrix3d cell = crystal.cell() * one.cell_images.cast<double>();
  bool is_met = largest_entry(one.rotation * crystal.cell() - cell) < slack &&
                (one.rotation.transpose() * one.rotation).isIdentity(exact_strain);
  for (int b = 0; b < crystal.sublattices(); ++b) {
    is_met =
        is_met && (one(crystal.basis()[b]) - crystal.position(one.basis_images[b])).norm() < slack;
  }
  return is_met;
}

std::vector<Operation> operations_between(const Vector3d &from, const Vector3d &to,
                                          const Crystal &crystal, double slack) {
  if (crystal.line()) return {identity_of(crystal)};
  std::vector<Operation> operations;
  for (const Eigen::Matrix3i &steps : lattice_rotations(crystal.cell())) {
    if (auto one = operation_between(from, to, steps, crystal, slack)) operations.push_back(*one);
  }
  return operations;
}

PointGroup symmetry_of(const Defect &defect, const Crystal &crystal, const Vector3d &centre,
                       double slack) {
  std::vector<Vector3d> places;
  places.reserve(defect.extras.size());
  for (const Defect::Extra &atom : defect.extras) places.push_back(atom.position);
  const NearPoints extras(std::move(places), crystal.bond_length());
  PointGroup passed;
  for (Operation &operation : operations_between(centre, centre, crystal, slack)) {
    if (maps_onto_itself(defect, extras, slack * crystal.bond_length(), operation))
      passed.push_back(operation);
  }
  return closed_subset(passed);
}

// A field is compared with its image by nine pseudo-random projections, so the ranks need not
// exchange their sites.
PointGroup symmetry_of(const Field &u, const Region &region, const PointGroup &group,
                       double slack) {
  if (group.size() < 2) return group;
  MatrixXd projections = MatrixXd::Zero(3, 3 * static_cast<Index>(group.size() + 1));
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const Vector3d value = u.row(n);
    if (value.norm() < strain_slack * position_slack * region.crystal().bond_length()) return;
    projections.rightCols<3>() += value * fingerprint(site).transpose();
    for (Index g = 0; g < static_cast<Index>(group.size()); ++g) {
      projections.block<3, 3>(0, 3 * g) += value * fingerprint(group[g](site)).transpose();
    }
  });
  region.ranks().sum_each(projections);
  PointGroup passed;
  for (Index g = 0; g < static_cast<Index>(group.size()); ++g) {
    const Matrix3d miss =
        group[g].rotation * projections.block<3, 3>(0, 3 * g) - projections.rightCols<3>();
    if (miss.norm() < slack * region.crystal().bond_length()) passed.push_back(group[g]);
  }
  return closed_subset(passed);
}

Matrix3d projections_of(const Field &u, const Region &region) {
  Matrix3d projections = Matrix3d::Zero();
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    projections += Vector3d(u.row(n)) * fingerprint(site).transpose();
  });
  region.ranks().sum_each(projections);
  return projections;
}

Defect image_of(Defect defect, const Operation &operation) {
  for (Site &site : defect.vacant) site = operation(site);
  for (Defect::Substitution &atom : defect.substitutions) atom.site = operation(atom.site);
  for (Defect::Extra &atom : defect.extras) atom.position = operation(atom.position);
  return defect;
}

PointGroup subgroup(const PointGroup &group, const std::function<bool(const Operation &)> &passes) {
  PointGroup passed;
  std::copy_if(group.begin(), group.end(), std::back_inserter(passed), passes);
  return closed_subset(passed);
}

Rotations rotations_of(const PointGroup &group) {
  Rotations rotations;
  for (const Operation &operation : group) rotations.push_back(operation.cell_images);
  return rotations;
}

PointGroup subgroup(const PointGroup &group, const Rotations &rotations) {
  return subgroup(group, [&](const Operation &one) {
    return std::find(rotations.begin(), rotations.end(), one.cell_images) != rotations.end();
  });
}

Matrix3Xd symmetrised(const Matrix3Xd &extra_moves, const PointGroup &group) {
  if (group.size() < 2) return extra_moves;
  Matrix3Xd sums = Matrix3Xd::Zero(3, extra_moves.cols());
  for (const Operation &operation : group) {
    for (Index e = 0; e < sums.cols(); ++e) {
      sums.col(operation.extra_images[e]) += operation.rotation * extra_moves.col(e);
    }
  }
  return sums / static_cast<double>(group.size());
}

Vector3d fixed_point(const PointGroup &group, const Vector3d &x) {
  Vector3d shift = Vector3d::Zero();
  for (const Operation &operation : group) {
    shift += (operation(x) - x) / static_cast<double>(group.size());
  }
  return x + shift;
}

Vector3d own_centre(const Defect &defect, const ReferenceCrystal &crystal) {
  if (crystal.dislocation() != nullptr) return crystal.dislocation()->centre;
  if (defect.size() == 0) return crystal.basis().front();
  Vector3d mean = Vector3d::Zero();
  for (const Vector3d &x : defect.points(crystal)) mean += x / static_cast<double>(defect.size());
  return fixed_point(symmetry_of(defect, crystal, mean), mean);
}

}  // namespace multipole_bc
