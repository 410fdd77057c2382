#include "support/toy_metal.h"

#include "support/models.h"
#include "support/stub_engine.h"

namespace multipole_bc {

Response ToyMetal::compute(const Cluster &atoms) {
  struct Bond {
    int i, j;
    double r, t;
  };
  std::vector<Bond> bonds;
  std::vector<double> excess(atoms.size(), -1.0);  // It is that of each atom's density.
  const std::vector<PairList::Pair> &pairs = pairs_.within(bond + width, atoms.positions);
  bonds.reserve(pairs.size());
  for (const auto &[i, j] : pairs) {
    const double r = (atoms.positions[i] - atoms.positions[j]).norm();
    const double length = bond - solute_misfit * (atoms.types[i] + atoms.types[j] - 2);
    const double t = 1.0 - (r - length) / width;
    if (t <= 0.0) continue;
    bonds.push_back({i, j, r, t});
    for (const int n : {i, j}) excess[n] += t * t * t * t / neighbours;
  }
  Response response{Matrix3Xd::Zero(3, atoms.size()), VectorXd(atoms.size())};
  for (Index n = 0; n < atoms.size(); ++n) response.energies[n] = embedding * excess[n] * excess[n];
  for (const auto &[i, j, r, t] : bonds) {
    const double by_density = 8.0 * embedding * (excess[i] + excess[j]) / neighbours;
    const double push = t * t * t * (20.0 * depth * (t - 1.0) + by_density) / (width * r);
    for (int c = 0; c < 3; ++c) {
      const double force = push * (atoms.positions[i][c] - atoms.positions[j][c]);
      response.forces(c, i) += force;
      response.forces(c, j) -= force;
    }
    for (const int n : {i, j}) response.energies[n] += depth * t * t * t * t * (2.0 * t - 2.5);
  }
  if (flaw) flaw(atoms, response);
  return response;
}

// The bonds are springs, and the embedding resists only a change of volume.
std::array<double, 3> ToyMetal::elastic_constants() const {
  const double of_springs = 20.0 * depth / (width * width) / cube;
  const double of_volume =
      8.0 * embedding * std::pow(4.0 * bond / (3.0 * width), 2) / std::pow(cube, 3);
  return {2.0 * of_springs + of_volume, of_springs + of_volume, of_springs};
}

namespace toy {

Vector3d place(double x, double y, double z) { return ToyMetal::cube * Vector3d(x, y, z); }

Structure cell(int x_cubes, int y_cubes, int z_cubes) {
  const Matrix3d edges = place(x_cubes, y_cubes, z_cubes).asDiagonal();
  return structure_of(cell_of(models::fcc(ToyMetal::cube), edges), periodic_box(edges));
}

Structure cell(int cubes) { return cell(cubes, cubes, cubes); }

Structure vacancy(int cubes) { return without_atom_at(cell(cubes), place(0, 0, 0)); }

Structure split_vacancy(int cubes) {
  return with_atom_moved(vacancy(cubes), place(0.5, 0.5, 0), place(0.25, 0.25, 0));
}

Structure ball(double radius) {
  return structure_of(ball_of(models::fcc(ToyMetal::cube), radius), {});
}

Structure sheet(int columns, int pairs_of_rows) {
  constexpr double bond = ToyMetal::bond;
  const double row_height = std::sqrt(0.75) * bond;
  Structure atoms;
  atoms.box.origin.z() = -0.5;
  atoms.box.edges.diagonal() = Vector3d(columns * bond, 2 * pairs_of_rows * row_height, 1.0);
  atoms.box.periodic = {true, true, false};
  atoms.box.is_flat = true;
  for (int row = 0; row < 2 * pairs_of_rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      atoms.add({(column + 0.5 * (row % 2)) * bond, row * row_height, 0.0}, 1);
    }
  }
  return atoms;
}

}  // namespace toy

Structure structure_of(const Cluster &atoms, const Box &box) {
  Structure structure{box, Matrix3Xd(3, atoms.size()), atoms.types};
  for (Index n = 0; n < atoms.size(); ++n) structure.positions.col(n) = atoms.positions[n];
  return structure;
}

Cluster atoms_of(const Structure &structure) {
  Cluster atoms;
  for (Index n = 0; n < structure.size(); ++n) {
    atoms.add(structure.positions.col(n), structure.types[n]);
  }
  return atoms;
}

Index atom_at(const Structure &structure, const Vector3d &x) {
  const Images images(structure.box.edges, structure.box.periodic);
  std::vector<double> distances;
  for (const Vector3d &y : atoms_of(structure).positions) {
    distances.push_back(images.shortest(y - x).norm());
  }
  return std::min_element(distances.begin(), distances.end()) - distances.begin();
}

Structure without_atom_at(const Structure &structure, const Vector3d &x) {
  const Cluster atoms = atoms_of(structure);
  return structure_of(without_atom_at(atoms, atoms.positions[atom_at(structure, x)]),
                      structure.box);
}

Structure with_solute_at(Structure structure, const Vector3d &x) {
  structure.types[atom_at(structure, x)] = 2;
  return structure;
}

Structure with_atom_moved(Structure structure, const Vector3d &from, const Vector3d &to) {
  structure.positions.col(atom_at(structure, from)) = to;
  return structure;
}

Structure deformed(Structure structure, const Matrix3d &deformation) {
  Cluster atoms = atoms_of(structure);
  for (Vector3d &x : atoms.positions) x = deformation * x;
  structure.box.origin = deformation * structure.box.origin;
  structure.box.edges = deformation * structure.box.edges;
  return structure_of(atoms, structure.box);
}

Structure share_of(const Structure &structure, const Communicator &ranks) {
  Structure share{structure.box, {}, {}};
  for (Index n = ranks.rank(); n < structure.size(); n += ranks.size()) {
    share.add(structure.positions.col(n), structure.types[n]);
    share.ids.push_back(n);
  }
  return share;
}

}  // namespace multipole_bc
