#include "host/alike_types.h"

#include <algorithm>
#include <limits>
#include <set>
#include <tuple>

#include "host/batch.h"

namespace multipole_bc {
namespace {

// The sizes of this file are round choices.

// A first look compares a triangle of each type, with sides of about this many cut-offs. It tells
// nearly all real species apart, and never puts an atom into a gap that is too narrow for it.
constexpr double triangle_side = 0.6;
// The triangles lie at different places, so this fraction allows for single precision.
constexpr double alike_at_first_look = 1e-3;
// The pieces lie at the same place for each choice of types, so only sums in another order may
// differ, and by no more than this fraction.
constexpr double alike_in_pieces = 1e-11;
// A piece has the atoms within this many cut-offs, but no more than this number.
constexpr double piece_radius = 1.5;
constexpr std::size_t most_atoms_in_piece = 80;
// A piece is also squeezed by the first factor, as beside an interstitial. It is stretched by the
// second, or until its radius is the third in cut-offs, so that its distances reach the cut-off.
constexpr double squeezed = 0.9, stretched = 1.2, least_stretched_radius = 0.7;
// Its atoms are shaken by this fraction of its radius, so that no force vanishes by symmetry.
constexpr double piece_shake = 0.02;

std::vector<int> types_among(const Atoms &atoms, const Communicator &ranks) {
  std::set<int> types(atoms.types, atoms.types + atoms.count);
  for (const int type : ranks.gather_all(std::vector<int>(types.begin(), types.end()))) {
    types.insert(type);
  }
  return {types.begin(), types.end()};
}

bool agree(const Response &one, const Response &other, double length, double fraction) {
  const auto size_of = [&](const VectorXd &energies, const Matrix3Xd &forces) {
    return largest_entry(energies) + length * largest_entry(forces);
  };
  return size_of(one.energies - other.energies, one.forces - other.forces) <=
         fraction * size_of(one.energies, one.forces);
}

std::vector<Response> responses_of_triangles(const std::vector<int> &types, ForceField &force_field,
                                             const Communicator &ranks) {
  const double side = triangle_side * force_field.cutoff();
  std::vector<Cluster> triangles;
  for (const int type : types) {
    Cluster &triangle = triangles.emplace_back();
    for (const Vector3d &x : {Vector3d(0, 0, 0), Vector3d(1, 0, 0), Vector3d(0.4, 1, 0)}) {
      triangle.add(side * x, type);
    }
  }
  return evaluate_apart(triangles, 2.0 * force_field.cutoff(), force_field, ranks);
}

struct PieceAtom {
  double distance;
  Triple position;
  int type;

  bool operator<(const PieceAtom &other) const {
    return std::tie(distance, position) < std::tie(other.distance, other.position);
  }
};

// Every rank gets the `count` nearest of all ranks' atoms.
std::vector<PieceAtom> nearest_of(std::vector<PieceAtom> own, std::size_t count,
                                  const Communicator &ranks) {
  const auto keep_nearest = [&](std::vector<PieceAtom> atoms) {
    const auto kept = static_cast<Index>(std::min(count, atoms.size()));
    std::partial_sort(atoms.begin(), atoms.begin() + kept, atoms.end());
    atoms.erase(atoms.begin() + kept, atoms.end());
    return atoms;
  };
  return keep_nearest(ranks.gather_all(keep_nearest(std::move(own))));
}

// Returns the surroundings of the atom of this type that is nearest to the middle of the box.
Cluster piece_around(int type, const Atoms &atoms, const Box &box, double radius,
                     const Communicator &ranks) {
  const Vector3d middle = box.origin + 0.5 * box.edges.rowwise().sum();
  PieceAtom innermost{std::numeric_limits<double>::infinity(), {}, type};
  for (Index n = 0; n < atoms.count; ++n) {
    if (atoms.types[n] != type) continue;
    innermost = std::min(innermost,
                         {(atoms.position(n) - middle).norm(), as_triple(atoms.position(n)), type});
  }
  const Vector3d centre = as_vector(nearest_of({innermost}, 1, ranks).front().position);
  const Images images(box.edges, box.periodic);
  const std::vector<Vector3d> periods = images.periods_within(2.0 * radius);
  std::vector<PieceAtom> near;
  for (Index n = 0; n < atoms.count; ++n) {
    const Vector3d shortest = images.shortest(atoms.position(n) - centre);
    if (shortest.norm() > radius) continue;
    for (const Vector3d &period : periods) {
      const Vector3d x = shortest + period;
      if (x.norm() <= radius) near.push_back({x.norm(), as_triple(x), atoms.types[n]});
    }
  }
  Cluster piece;
  for (const PieceAtom &atom : nearest_of(std::move(near), most_atoms_in_piece, ranks)) {
    piece.add(as_vector(atom.position), atom.type);
  }
  return piece;
}

// Returns pieces around an atom of each type, so that the effect on every other type shows.
std::vector<Cluster> trial_pieces(const std::vector<int> &types, const Atoms &atoms, const Box &box,
                                  double cutoff, const Communicator &ranks) {
  std::vector<Cluster> pieces;
  for (const int type : types) {
    const Cluster piece = piece_around(type, atoms, box, piece_radius * cutoff, ranks);
    const double radius = piece.positions.back().norm();
    const double widest = radius > 0.0 ? least_stretched_radius * cutoff / radius : 0.0;
    for (const double scale : {squeezed, 1.0, std::max(stretched, widest)}) {
      const auto seed = static_cast<unsigned>(pieces.size());
      Cluster &copy = pieces.emplace_back(
          moved(piece, piece_shake * radius * random_moves(piece.size(), seed)));
      for (Vector3d &x : copy.positions) x *= scale;
    }
  }
  return pieces;
}

// The atoms of both types get the first type, then the second, and then either by chance.
bool are_alike(int first, int second, const std::vector<Cluster> &pieces, ForceField &force_field,
               const Communicator &ranks) {
  const double cutoff = force_field.cutoff();
  const auto responses_with = [&](double share_of_second) {
    std::vector<Cluster> retyped = pieces;
    unsigned seed = 0;
    for (Cluster &piece : retyped) {
      const Matrix3Xd dice = random_moves(piece.size(), ++seed).cwiseAbs();
      for (Index n = 0; n < piece.size(); ++n) {
        if (piece.types[n] != first && piece.types[n] != second) continue;
        piece.types[n] = dice(0, n) < share_of_second ? second : first;
      }
    }
    return evaluate_apart(retyped, 2.0 * cutoff, force_field, ranks);
  };
  const std::vector<Response> plain = responses_with(0.0);
  const auto is_same = [&](const Response &one, const Response &other) {
    return agree(one, other, cutoff, alike_in_pieces);
  };
  const auto changes_nothing = [&](double share_of_second) {
    return std::equal(plain.begin(), plain.end(), responses_with(share_of_second).begin(), is_same);
  };
  return changes_nothing(1.0) && changes_nothing(0.5);
}

}  // namespace

Species measure_species(const Atoms &atoms, const Box &box, ForceField &force_field,
                        const Communicator &ranks, const std::vector<double> &masses) {
  const std::vector<int> types = types_among(atoms, ranks);
  const auto mass_of = [&](std::size_t type) {
    return type <= masses.size() ? masses[type - 1] : 0.0;
  };
  Species species;
  if (types.size() < 2) return species;
  const double cutoff = force_field.cutoff();
  const std::vector<Response> triangles = responses_of_triangles(types, force_field, ranks);
  std::vector<Cluster> pieces;
  for (std::size_t high = 1; high < types.size(); ++high) {
    for (std::size_t low = 0; low < high; ++low) {
      if (species.of(types[low]) != types[low] || mass_of(types[low]) != mass_of(types[high]) ||
          !agree(triangles[low], triangles[high], cutoff, alike_at_first_look)) {
        continue;
      }
      if (pieces.empty()) pieces = trial_pieces(types, atoms, box, cutoff, ranks);
      if (!are_alike(types[low], types[high], pieces, force_field, ranks)) continue;
      species.join(types[high], types[low]);
      break;
    }
  }
  return species;
}

Diagnostics notes_on(const Species &species) {
  std::vector<Value> aliases;
  for (int type = 1; type < static_cast<int>(species.of_type.size()); ++type) {
    if (species.of(type) == type) continue;
    aliases.emplace_back(
        Record{{"type", Value::count(type)}, {"species", Value::count(species.of(type))}});
  }
  if (aliases.empty()) return {};
  return {Diagnostic(Code::types_are_one_species, {{"aliases", Value::list(aliases)}})};
}

}  // namespace multipole_bc
