#include "recognise/small_cell.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "recognise/census.h"
#include "recognise/motif.h"
#include "recognise/outline.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// The host must have this many sites for each point of the defect. One cube of an ordered fcc
// compound has four, and stays a compound.
constexpr int sites_per_point = 5;
// Two atoms are on one sublattice if they coincide within this many atomic spacings.
constexpr double folding_radius = 0.25;
// No lattice vector is shorter than this many atomic spacings.
constexpr double shortest_translation = 0.7;
// A cell with more atoms has enough repeats of any host that a fit can find.
constexpr int most_atoms = telling_repeats * max_sublattices;
// A fit finds a host that repeats more often than this, since the box's own cell is too large.
constexpr int most_repeats = max_sublattices + 2;

// A way to see the atoms as a host with a defect.
struct Reading {
  std::vector<Vector3d> basis;
  std::vector<int> types;
  int points = 0;  // The defect has this many vacant sites, substitutions and extra atoms.

  // The simplest reading needs the fewest sites and points to say where all atoms are.
  int complexity() const { return static_cast<int>(basis.size()) + points; }
};

// Folds the atoms into a cell of which the box holds `repeats`. A place that is occupied in most of
// the repeats is a site, and has the type that most of its atoms have.
Reading read_in(const Matrix3d &cell, int repeats, const Cluster &atoms, double tolerance) {
  struct Place {
    Vector3d mean;
    int count;
    std::map<int, int> types;
  };
  const Matrix3d inverse = cell.inverse();
  const auto folded = [&](const Vector3d &v) -> Vector3d {
    return v - cell * nearest_integers(inverse * v).cast<double>();
  };
  const Vector3d anchor = atoms.positions.front();
  std::vector<Place> places;
  for (Index n = 0; n < atoms.size(); ++n) {
    const Vector3d &x = atoms.positions[n];
    auto place = std::find_if(places.begin(), places.end(), [&](const Place &one) {
      return folded(x - one.mean).norm() < tolerance;
    });
    if (place == places.end()) place = places.insert(place, {anchor + folded(x - anchor), 0, {}});
    place->mean += folded(x - place->mean) / ++place->count;
    ++place->types[atoms.types[n]];
  }
  Reading reading;
  for (const Place &place : places) {
    if (2 * place.count <= repeats) {
      reading.points += place.count;
      continue;
    }
    const auto [type, of_type] = *std::max_element(
        place.types.begin(), place.types.end(), [](auto a, auto b) { return a.second < b.second; });
    reading.points += std::max(place.count, repeats) - std::min(of_type, repeats);
    const auto later = std::upper_bound(reading.types.begin(), reading.types.end(), type);
    reading.basis.insert(reading.basis.begin() + (later - reading.types.begin()), place.mean);
    reading.types.insert(later, type);
  }
  return reading;
}

// Each lattice of which the box holds `repeats` cells has one Hermite normal form H, with
// edges = cell H.
std::vector<Matrix3d> hermite_forms(int repeats) {
  std::vector<Matrix3d> forms;
  for (int y = 1; y <= repeats; ++y) {
    for (int z = 1; y * z <= repeats; ++z) {
      if (repeats % (y * z) != 0) continue;
      for (int n = 0; n < y * z * z; ++n) {
        Eigen::Matrix3i form;
        form << repeats / (y * z), n % y, n / y % z, 0, y, n / (y * z), 0, 0, z;
        forms.emplace_back(form.cast<double>());
      }
    }
  }
  return forms;
}

Cluster gathered(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks) {
  struct Atom {
    Triple position;
    int type;
  };
  std::vector<Atom> all;
  all.reserve(atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    all.push_back(
        {as_triple(layout.unwrapped(atoms.position(n))), layout.species.of(atoms.types[n])});
  }
  all = ranks.gather_all(all);
  std::sort(all.begin(), all.end(),
            [](const Atom &a, const Atom &b) { return a.position < b.position; });
  Cluster cluster;
  for (const Atom &atom : all) cluster.add(as_vector(atom.position), atom.type);
  return cluster;
}

}  // namespace

std::optional<Crystal> host_within_cell(const Atoms &atoms, const SampleLayout &layout,
                                        const Communicator &ranks) {
  const double count = ranks.sum(static_cast<double>(atoms.count));
  if (!layout.is_periodic_cell() || count < sites_per_point || count > most_atoms) return {};
  Cluster all = gathered(atoms, layout, ranks);
  const double spacing = std::cbrt(layout.box.volume() / count);
  std::optional<Crystal> host;
  auto least_complexity = static_cast<int>(count);
  for (int repeats = telling_repeats; repeats <= std::min<double>(most_repeats, 2 * count);
       ++repeats) {
    for (const Matrix3d &form : hermite_forms(repeats)) {
      const Matrix3d cell = reduced_vectors(layout.box.edges * form.inverse());
      if (cell.colwise().norm().minCoeff() < shortest_translation * spacing) continue;
      const Reading reading = read_in(cell, repeats, all, folding_radius * spacing);
      const int sites = repeats * static_cast<int>(reading.basis.size());
      // A reading with no point would only iron out the distortions of a real superstructure.
      if (reading.points == 0 || reading.points * sites_per_point > sites) continue;
      if (reading.complexity() >= least_complexity) continue;
      least_complexity = reading.complexity();
      host.emplace(cell, reading.basis, reading.types);
    }
  }
  if (!host) return {};
  const ReferenceCrystal crystal(*host);
  const Census census({all.size(), all.positions.front().data(), all.types.data()},
                      SampleLayout{layout.box, layout.filled, layout.opening}, crystal,
                      Communicator::alone());
  const Outline outline(census.defect(), crystal, layout, 0.0);
  if (outline.pieces != 1 || outline.joins_its_image) return {};
  return host;
}

}  // namespace multipole_bc
