#include "properties/hop/moves.h"

#include <algorithm>
#include <set>

#include "diagnostics/failure.h"
#include "model/site_cluster.h"
#include "recognise/census.h"

namespace multipole_bc {
namespace {

// An atom of the solved crystal stands for one of the user's atoms within this many bond lengths.
// An escape from a saddle may have moved the atom that far, and a more distant atom could be its
// neighbour.
constexpr double farthest_match = 0.5;
// Two atoms collide if the straight way brings them within this many bond lengths. Symmetry may
// then hold both on one line, so that neither is pushed aside. The value was chosen by trial.
constexpr double collision_distance = 0.3;
// The way is checked at this many points, so that no collision slips between two of them.
constexpr int collision_samples = 50;

// An atom of a model: an extra atom, or else the atom on a site.
struct Match {
  Index extra = -1;
  Site site;
  Vector3d place;
  int type = 0;
};

Match atom_nearest_to(const Vector3d &x, const Model &model, const State &state) {
  const Defect &defect = model.defect();
  const Region &coupled = model.domain().coupled;
  Match match{-1, model.crystal().nearest_site(x), Vector3d::Zero(), 0};
  if (const Index n = coupled.owned_number(match.site); n >= 0) match.place = state.u.row(n);
  model.ranks().sum_each(match.place);
  match.place += model.crystal().position(match.site);
  match.type = Occupation(defect, coupled).type(match.site, coupled.number(match.site));
  for (Index e = 0; e < state.extras.cols(); ++e) {
    if (match.type == Occupation::no_atom ||
        (state.extras.col(e) - x).norm() < (match.place - x).norm()) {
      match = {e, {}, state.extras.col(e), defect.extras[e].type};
    }
  }
  return match;
}

void take_off_its_site(Match &atom, Defect &defect) {
  const auto is_there = [&](const Defect::Substitution &one) { return one.site == atom.site; };
  auto &solutes = defect.substitutions;
  solutes.erase(std::remove_if(solutes.begin(), solutes.end(), is_there), solutes.end());
  defect.vacant.push_back(atom.site);
  atom.extra = static_cast<Index>(defect.extras.size());
  defect.extras.push_back({atom.place, atom.type});
}

}  // namespace

State Ends::at(double fraction) const {
  return {start.u + fraction * (target.u - start.u),
          start.extras + fraction * (target.extras - start.extras),
          {}};
}

Ends ends_of(const Model &model, State start, const std::vector<Move> &moves) {
  const ReferenceCrystal &crystal = model.crystal();
  Ends ends{model.defect().with_extras_at(start.extras), {}, {}, {}};
  std::vector<Match> atoms;
  std::set<std::pair<Index, Site>> taken;
  for (const Move &move : moves) {
    Match &atom = atoms.emplace_back(atom_nearest_to(move.from, model, start));
    if (atom.type != move.type || !taken.emplace(atom.extra, atom.site).second ||
        (atom.place - move.from).norm() > farthest_match * crystal.bond_length()) {
      throw Failure(
          Code::no_atom_to_move,
          {{"position", Value::position(without_round_off(move.from, crystal.bond_length()))}});
    }
    ends.places.push_back(atom.place);
    const double reach = (move.to - crystal.position(atom.site)).norm();
    if (atom.extra < 0 && reach > Crystal::capture_radius * crystal.bond_length()) {
      take_off_its_site(atom, ends.defect);
    }
  }
  start.extras = ends.defect.extra_positions();
  ends.target = ends.start = std::move(start);
  for (std::size_t n = 0; n < moves.size(); ++n) {
    if (atoms[n].extra >= 0) {
      ends.target.extras.col(atoms[n].extra) = moves[n].to;
    } else if (const Index row = model.domain().coupled.owned_number(atoms[n].site); row >= 0) {
      ends.target.u.row(row) = moves[n].to - crystal.position(atoms[n].site);
    }
  }
  return ends;
}

int type_near(const Vector3d &place, const Model &model, const State &state) {
  return atom_nearest_to(place, model, state).type;
}

FreeRegion region_of_moves(const Defect &defect, const ReferenceCrystal &crystal,
                           const std::vector<Move> &moves) {
  std::vector<Vector3d> points = defect.points(crystal);
  for (const Move &move : moves) points.insert(points.end(), {move.from, move.to});
  FreeRegion region;
  for (const Vector3d &x : points) region.centre += x / static_cast<double>(points.size());
  // The mean has the symmetry of the hop, but lies where the points are densest. Short steps
  // towards the farthest points keep that symmetry and shrink the ball. The ball need not be the
  // smallest possible, so the three numbers are round choices.
  constexpr int shrinking_steps = 20, weight_power = 8;
  constexpr double step_share = 0.1;
  for (int step = 0; step <= shrinking_steps; ++step) {
    region.radius = 0.0;
    for (const Vector3d &x : points)
      region.radius = std::max(region.radius, (x - region.centre).norm());
    if (step == shrinking_steps || region.radius == 0.0) break;
    Vector3d pull = Vector3d::Zero();
    double weights = 0.0;
    for (const Vector3d &x : points) {
      const double weight = std::pow((x - region.centre).norm() / region.radius, weight_power);
      pull += weight * (x - region.centre);
      weights += weight;
    }
    region.centre += step_share * pull / weights;
  }
  return region;
}

bool has_collision(const Defect &defect, const ReferenceCrystal &crystal,
                   const std::vector<Move> &moves) {
  const double least = collision_distance * crystal.bond_length();
  const auto is_left = [&](const Vector3d &x) {
    return std::any_of(moves.begin(), moves.end(),
                       [&](const Move &move) { return (move.from - x).norm() < least; });
  };
  for (int sample = 1; sample < collision_samples; ++sample) {
    const double t = double(sample) / collision_samples;
    std::vector<Vector3d> others;
    for (const Defect::Extra &atom : defect.extras) {
      if (!is_left(atom.position)) others.push_back(atom.position);
    }
    for (const Move &move : moves) {
      const Vector3d x = move.from + t * (move.to - move.from);
      const auto is_hit = [&](const Vector3d &other) { return (other - x).norm() < least; };
      const Site site = crystal.nearest_site(x);
      const bool is_held =
          !is_left(crystal.position(site)) &&
          std::find(defect.vacant.begin(), defect.vacant.end(), site) == defect.vacant.end();
      if ((is_held && is_hit(crystal.position(site))) ||
          std::any_of(others.begin(), others.end(), is_hit))
        return true;
      others.push_back(x);
    }
  }
  return false;
}

}  // namespace multipole_bc
