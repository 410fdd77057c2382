#include "search/rough_minima.h"

#include "diagnostics/failure.h"
#include "search/trial_cluster.h"
#include "search/trial_moves.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// This many trials are planned at once. It does not depend on the ranks, or else the results would.
constexpr int batch_size = 8;
// The planned moves of the solved state come first, and take up to this share of the trials.
constexpr double share_of_first_moves = 0.375;
// A later trial starts from the lowest minimum, or with this chance passes on to the next one.
constexpr double chance_of_next = 0.45;
// It makes a planned move with this chance, as long as there are any.
constexpr double chance_of_planned = 0.5;
// A trial has collapsed if two atoms are nearer than this many bond lengths. Many potentials have a
// deep well there, which means nothing.
constexpr double collapsed_within = 0.2;

// The relief counts twice, so that a core which presses on the shell does not stand for its state.
double upper_bound(const RoughMinimum &minimum) { return minimum.energy + 2.0 * minimum.relief; }

struct Basin {
  RoughMinimum minimum;
  // The moves start from this shape. They are listed when they are first needed.
  std::shared_ptr<const CoreShape> origin;
  std::shared_ptr<TrialMoves> moves = {};
};

class Explorer {
 public:
  Explorer(const CoreAtoms &core, Random &random) : core_(core), random_(random) {
    const auto shape = std::make_shared<const CoreShape>(core, core.cluster().positions);
    basins_.push_back({{shape}, shape});
    moves_of(basins_.front());
    first_moves_ = basins_.front().moves;
  }

  std::vector<Vector3d> next_start(bool is_early) {
    if (is_early && first_moves_->has_planned_move()) return first_moves_->planned_move(random_);
    std::size_t rank = 0;
    while (random_.has_chance(chance_of_next)) ++rank;
    TrialMoves &moves = moves_of(basins_[rank % basins_.size()]);
    return moves.has_planned_move() && random_.has_chance(chance_of_planned)
               ? moves.planned_move(random_)
               : moves.random_move(random_);
  }

  void add(RelaxedTrial trial) {
    const auto shape = std::make_shared<const CoreShape>(core_, std::move(trial.positions));
    if (has_collapsed(*shape)) return;
    auto basin = std::find_if(basins_.begin(), basins_.end(), [&](const Basin &known) {
      return shape->resembles(*known.minimum.shape, same_rough_core);
    });
    const RoughMinimum found{shape, trial.energy, trial.relief};
    if (basin == basins_.end()) basin = basins_.insert(basin, {found, shape});
    RoughMinimum &known = basin->minimum;
    const int times_found = known.times_found + 1;
    if (upper_bound(found) < upper_bound(known)) known = found;
    known.times_found = times_found;
    std::stable_sort(basins_.begin(), basins_.end(), [](const Basin &a, const Basin &b) {
      return a.minimum.energy < b.minimum.energy;
    });
  }

  std::vector<RoughMinimum> minima() const {
    std::vector<RoughMinimum> found;
    for (const Basin &basin : basins_) {
      if (basin.minimum.times_found > 0) found.push_back(basin.minimum);
    }
    return found;
  }

 private:
  TrialMoves &moves_of(Basin &basin) {
    if (!basin.moves) basin.moves = std::make_shared<TrialMoves>(core_, *basin.origin, random_);
    return *basin.moves;
  }

  bool has_collapsed(const CoreShape &shape) const {
    const double least = collapsed_within * core_.model().crystal().bond_length();
    return std::any_of(shape.disturbed().begin(), shape.disturbed().end(), [&](Index n) {
      return shape.atoms_near(shape.positions()[n], least).size() > 1;
    });
  }

  const CoreAtoms &core_;
  Random &random_;
  std::vector<Basin> basins_;  // The lowest is first.
  std::shared_ptr<TrialMoves> first_moves_;
};

}  // namespace

RoughMinima find_rough_minima(const CoreAtoms &core, int trials, Random &random,
                              const Resources &resources) {
  TrialCluster cluster(core, resources);
  Explorer explorer(core, random);
  int relaxed = 0;
  for (int made = 0; made < trials;) {
    std::vector<std::vector<Vector3d>> starts;
    for (const int end = std::min(trials, made + batch_size); made < end; ++made)
      starts.push_back(explorer.next_start(made < share_of_first_moves * trials));
    std::vector<RelaxedTrial> ends;
    try {
      ends = cluster.relax(starts);
    } catch (const Failure &) {
      // A force was not finite, or an atom has flown off. That says nothing against the start.
      continue;
    }
    relaxed += static_cast<int>(ends.size());
    for (RelaxedTrial &trial : ends) explorer.add(std::move(trial));
  }
  return {explorer.minima(), relaxed};
}

}  // namespace multipole_bc
