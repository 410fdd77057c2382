#include "search/trial_moves.h"

#include <cmath>

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial. Lengths are in neighbour distances.
// A site is empty, and an atom is a misfit, beyond these distances from each other.
constexpr double empty_beyond = 0.4, misfit_beyond = 0.25;
// A large defect gets planned moves for this many of its empty sites, and of its misfits.
constexpr std::size_t most_foci = 6;
// The first neighbours lie within the first distance, and the second ones within the other.
constexpr double first_shell = 1.2, second_shell = 1.7;
// A distortion moves a neighbour by this share of its distance from the focus.
constexpr double distortion = 0.3;
// Holes are sought from the middles of pairs up to this far apart, in so many steps of this size.
constexpr double widest_pair = 2.1;
constexpr int hole_steps = 15;
constexpr double hole_step = 0.25;
// In those steps an atom repels with a force that falls exponentially at this rate.
constexpr double repulsion_decay = 6.0;
// Two moves are the same if they lead this near to each other, and so are two holes.
constexpr double same_move = 0.15;
// A roughly relaxed core has a symmetry if no atom is off by more bond lengths.
constexpr double slack_of_moves = 0.04;
// A kick moves each atom by up to a length between these two, out to a distance between the next.
constexpr double weakest_kick = 0.2, strongest_kick = 0.55;
constexpr double narrowest_kick = 1.05, widest_kick = 1.8;
// This share of the random moves turns a bond.
constexpr double share_of_turns = 0.25;
// Every move also rattles the core by up to this length, so that no trial ends on a saddle.
constexpr double rattle = 0.04;
// Atoms that a move has brought nearer than this many bond lengths are pushed apart.
constexpr double least_separation = 0.65;
constexpr int separation_rounds = 4;

}  // namespace

TrialMoves::TrialMoves(const CoreAtoms &core, const CoreShape &shape, Random &random)
    : core_(core),
      shape_(shape),
      crystal_(core.model().crystal()),
      length_(neighbour_distance(crystal_)),
      dimensions_(core.model().kind().rules().dimensions) {
  find_foci(random);
  std::vector<Moves> kinds{jumps(0.0, first_shell, 1.0),
                           distortions(distortion),
                           welcomed_jumps(),
                           returns(),
                           moves_to_holes(),
                           exchanges(),
                           new_bonds(),
                           jumps(0.0, first_shell, 0.5),
                           single_distortions(),
                           jumps(first_shell, second_shell, 1.0),
                           distortions(-distortion)};
  const std::vector<Eigen::Affine3d> symmetry = shape.symmetry(slack_of_moves);
  std::size_t longest = 0;
  for (Moves &moves : kinds) {
    moves = without_images(moves, symmetry);
    random.shuffle(moves);
    longest = std::max(longest, moves.size());
  }
  for (std::size_t turn = 0; turn < longest; ++turn) {
    for (const Moves &moves : kinds) {
      if (turn < moves.size()) planned_.push_back(moves[turn]);
    }
  }
  std::reverse(planned_.begin(), planned_.end());
}

void TrialMoves::find_foci(Random &random) {
  const ReferenceCrystal &crystal = core_.model().crystal();
  for (const Vector3d &place : core_.free_places()) {
    if (shape_.atoms_near(place, empty_beyond * length_).empty()) empty_sites_.push_back(place);
  }
  for (const Index n : shape_.disturbed()) {
    const Site site = crystal.nearest_site(shape_.positions()[n]);
    if (towards(n, crystal.place(site)).norm() > misfit_beyond * length_ ||
        crystal.types()[site.basis] != shape_.types()[n]) {
      misfits_.push_back(n);
    }
  }
  random.shuffle(empty_sites_);
  random.shuffle(misfits_);
  empty_sites_.resize(std::min(empty_sites_.size(), most_foci));
  misfits_.resize(std::min(misfits_.size(), most_foci));
  foci_ = empty_sites_;
  for (const Index n : misfits_) foci_.push_back(shape_.positions()[n]);
}

std::vector<Index> TrialMoves::free_near(const Vector3d &x, double range) const {
  std::vector<Index> near = shape_.atoms_near(x, range * length_);
  near.erase(std::lower_bound(near.begin(), near.end(), core_.free_count()), near.end());
  return near;
}

Vector3d TrialMoves::towards(Index atom, const Vector3d &x) const {
  return crystal_.shortest(x - shape_.positions()[atom]);
}

TrialMoves::Shift TrialMoves::part_of_way(Index atom, const Vector3d &x, double share) const {
  return {atom, shape_.positions()[atom] + share * towards(atom, x)};
}

// An atom goes this share of the way into an empty site.
TrialMoves::Moves TrialMoves::jumps(double nearest, double farthest, double share) const {
  Moves moves;
  for (const Vector3d &site : empty_sites_) {
    for (const Index n : free_near(site, farthest)) {
      if (towards(n, site).norm() >= nearest * length_)
        moves.push_back({part_of_way(n, site, share)});
    }
  }
  return moves;
}

// The other neighbours of the site come to meet the atom, which may be too small to reach them.
TrialMoves::Moves TrialMoves::welcomed_jumps() const {
  Moves moves = jumps(0.0, first_shell, 1.0);
  for (Move &move : moves) {
    const Shift jump = move.front();
    for (const Index n : free_near(jump.to, first_shell)) {
      if (n != jump.atom) move.push_back(part_of_way(n, jump.to, 2.0 / 3.0 * distortion));
    }
  }
  return moves;
}

// All neighbours of a focus are pulled in by this share, or pushed out if it is negative.
TrialMoves::Moves TrialMoves::distortions(double share) const {
  Moves moves;
  for (const Vector3d &focus : foci_) {
    Move &move = moves.emplace_back();
    for (const Index n : free_near(focus, first_shell))
      move.push_back(part_of_way(n, focus, share));
  }
  return moves;
}

// One neighbour is pushed out.
TrialMoves::Moves TrialMoves::single_distortions() const {
  Moves moves;
  for (const Vector3d &focus : foci_) {
    for (const Index n : free_near(focus, first_shell)) {
      if (!towards(n, focus).isZero(0.0)) moves.push_back({part_of_way(n, focus, -2 * distortion)});
    }
  }
  return moves;
}

// Two neighbours of an empty site come together to one bond length.
TrialMoves::Moves TrialMoves::new_bonds() const {
  Moves moves;
  for (const Vector3d &site : empty_sites_) {
    const std::vector<Index> near = free_near(site, first_shell);
    for (const Index a : near) {
      for (const Index b : near) {
        const double distance = towards(a, shape_.positions()[b]).norm();
        if (b <= a || distance < first_shell * length_) continue;
        const double share = 0.5 * (1.0 - crystal_.bond_length() / distance);
        moves.push_back({part_of_way(a, shape_.positions()[b], share),
                         part_of_way(b, shape_.positions()[a], share)});
      }
    }
  }
  return moves;
}

TrialMoves::Move TrialMoves::exchange_of(Index a, Index b) const {
  return {part_of_way(a, shape_.positions()[b], 1.0), part_of_way(b, shape_.positions()[a], 1.0)};
}

// A misfit fills an empty site, or changes places with a misfit of another type, however far off.
TrialMoves::Moves TrialMoves::returns() const {
  Moves moves;
  for (const Index a : misfits_) {
    for (const Vector3d &site : empty_sites_) {
      if (towards(a, site).norm() > first_shell * length_)
        moves.push_back({part_of_way(a, site, 1.0)});
    }
    for (const Index b : misfits_) {
      if (shape_.types()[a] < shape_.types()[b]) moves.push_back(exchange_of(a, b));
    }
  }
  return moves;
}

// A misfit changes places with a neighbour of another type. So does any disturbed atom, if there is
// no misfit.
TrialMoves::Moves TrialMoves::exchanges() const {
  Moves moves;
  for (const Index a : misfits_.empty() ? shape_.disturbed() : misfits_) {
    for (const Index b : free_near(shape_.positions()[a], first_shell)) {
      if (shape_.types()[a] == shape_.types()[b]) continue;
      moves.push_back(exchange_of(a, b));
    }
  }
  return moves;
}

// Moves x away from the nearest of the `walls`, to the middle of a hole between those atoms.
Vector3d TrialMoves::hole_from(Vector3d x, const std::vector<Index> &walls) const {
  for (int step = 0; step < hole_steps; ++step) {
    Vector3d push = Vector3d::Zero();
    double total = 0.0;
    for (const Index n : walls) {
      const Vector3d away = towards(n, x);
      const double weight = std::exp(-repulsion_decay * away.norm() / length_);
      push += weight * away.normalized();
      total += weight;
    }
    x += hole_step * length_ / total * push;
  }
  return x;
}

// A misfit goes to another interstitial site.
TrialMoves::Moves TrialMoves::moves_to_holes() const {
  Moves moves;
  for (const Index atom : misfits_) {
    const Vector3d &start = shape_.positions()[atom];
    std::vector<Index> walls = shape_.atoms_near(start, (first_shell + second_shell) * length_);
    walls.erase(std::find(walls.begin(), walls.end(), atom));
    const std::vector<Index> near = free_near(start, second_shell);
    std::vector<Vector3d> holes{start};
    for (const Index a : near) {
      for (const Index b : near) {
        const Shift middle = part_of_way(a, shape_.positions()[b], 0.5);
        if (b <= a || a == atom || b == atom ||
            towards(a, middle.to).norm() > 0.5 * widest_pair * length_ ||
            towards(atom, middle.to).norm() > first_shell * length_) {
          continue;
        }
        const Vector3d hole = start + towards(atom, hole_from(middle.to, walls));
        const auto is_same = [&](const Vector3d &x) {
          return (x - hole).norm() < same_move * length_;
        };
        if (std::any_of(holes.begin(), holes.end(), is_same)) continue;
        holes.push_back(hole);
        moves.push_back({{atom, hole}});
      }
    }
  }
  return moves;
}

TrialMoves::Moves TrialMoves::without_images(const Moves &moves,
                                             const std::vector<Eigen::Affine3d> &symmetry) const {
  const auto is_near = [&](const Vector3d &x, const Vector3d &y) {
    return crystal_.shortest(x - y).norm() < same_move * length_;
  };
  const auto is_image = [&](const Move &move, const Eigen::Affine3d &motion, const Move &other) {
    return move.size() == other.size() &&
           std::all_of(move.begin(), move.end(), [&](const Shift &shift) {
             return std::any_of(other.begin(), other.end(), [&](const Shift &image) {
               return is_near(motion * shift.to, image.to) &&
                      is_near(motion * shape_.positions()[shift.atom],
                              shape_.positions()[image.atom]);
             });
           });
  };
  Moves distinct;
  for (const Move &move : moves) {
    bool is_known = false;
    for (const Move &known : distinct) {
      for (const Eigen::Affine3d &motion : symmetry)
        is_known = is_known || is_image(move, motion, known);
    }
    if (!is_known) distinct.push_back(move);
  }
  return distinct;
}

std::vector<Vector3d> TrialMoves::positions_after(const Move &move, Random &random) const {
  std::vector<Vector3d> positions = shape_.positions();
  for (const auto &[atom, to] : move) positions[atom] = to;
  for (const Index n : shape_.disturbed())
    positions[n] += rattle * length_ * random.in_ball(dimensions_);
  const double least = least_separation * crystal_.bond_length();
  for (int round = 0; round < separation_rounds; ++round) {
    for (const Shift &shift : move) {
      for (Index other = 0; other < static_cast<Index>(positions.size()); ++other) {
        const Vector3d offset = crystal_.shortest(positions[other] - positions[shift.atom]);
        if (other == shift.atom || offset.norm() >= least) continue;
        const Vector3d push = 0.5 * (least - offset.norm()) * offset.normalized();
        positions[shift.atom] -= push;
        if (other < core_.free_count()) positions[other] += push;
      }
    }
  }
  return positions;
}

std::vector<Vector3d> TrialMoves::planned_move(Random &random) {
  const Move move = std::move(planned_.back());
  planned_.pop_back();
  return positions_after(move, random);
}

std::vector<Vector3d> TrialMoves::random_move(Random &random) const {
  const Index atom = random.one_of(shape_.disturbed());
  const Vector3d &x = shape_.positions()[atom];
  if (random.has_chance(share_of_turns)) {
    const Index first = misfits_.empty() ? atom : random.one_of(misfits_);
    std::vector<Index> near = free_near(shape_.positions()[first], first_shell);
    near.erase(std::find(near.begin(), near.end(), first));
    // The nearer of two draws is taken, which favours the partner in a dumbbell.
    if (!near.empty()) {
      const auto bond_to = [&](Index n) { return towards(first, shape_.positions()[n]); };
      const Index one = random.one_of(near), other = random.one_of(near);
      const Index second =
          bond_to(one).norm() < bond_to(other).norm() - same_move * length_ ? one : other;
      const Vector3d middle = shape_.positions()[first] + 0.5 * bond_to(second);
      const Vector3d half = 0.5 * bond_to(second).norm() * random.in_ball(dimensions_).normalized();
      return positions_after({{first, middle - half}, {second, middle + half}}, random);
    }
  }
  const Vector3d centre = !foci_.empty() && random.has_chance(0.5) ? random.one_of(foci_) : x;
  const double strength = random.between(weakest_kick, strongest_kick) * length_;
  Move move;
  for (const Index n : free_near(centre, random.between(narrowest_kick, widest_kick)))
    move.push_back({n, shape_.positions()[n] + strength * random.in_ball(dimensions_)});
  return positions_after(move, random);
}

}  // namespace multipole_bc
