// PairForces shows a cluster to the pair style either whole, or in part by a shortcut. See
// docs/method.md, "Fewer atoms".

#include <cmath>
#include <map>
#include <utility>

#include "atom.h"
#include "diagnostics/failure.h"
#include "force.h"
#include "lammps/probe/filler.h"
#include "lammps/probe/list_slices.h"
#include "lammps/probe/own_lists.h"
#include "lammps/probe/pair_forces.h"
#include "lammps/probe/pair_styles.h"
#include "lammps/probe/stand_in_list.h"
#include "neighbor.h"

namespace multipole_bc {
namespace {

// The per-atom energies must add up to the total energy within this fraction, which is far above
// the round-off of their sum.
constexpr double energy_sum_tolerance = 1e-6;

std::vector<int> evaluated_atoms(const Cluster &cluster) {
  std::vector<int> atoms;
  for (int n = 0; n < cluster.size(); ++n) {
    const bool is_evaluated =
        cluster.shortcut == Shortcut::Images ? n < cluster.originals : cluster.weights[n] > 0;
    if (is_evaluated) atoms.push_back(n);
  }
  return atoms;
}

[[noreturn]] void refuse_infinities() { throw Failure(Code::forces_not_finite); }

}  // namespace

// While this object lives, LAMMPS holds the cluster's atoms in the place of the sample.
class PairForces::Held : public HeldCluster {
 public:
  Held(PairForces &pair, const Cluster &cluster)
      : pair_(pair),
        lmp_(pair.lmp_),
        named_styles_(pair_styles_of(lmp_)),
        sample_size_{lmp_->atom->nlocal, lmp_->atom->nghost},
        atoms_(lmp_, cluster, pair.per_atom_arrays_),
        box_(lmp_, BoxBounds::around(cluster, lmp_->neighbor->cutneighmax)),
        comm_(lmp_, cluster, pair.ranks_) {
    pair_.is_holding_ = true;
  }
  ~Held() override { pair_.is_holding_ = false; }
  Held(const Held &) = delete;
  Held &operator=(const Held &) = delete;

  Response evaluate(const std::vector<Vector3d> &positions) final;

 protected:
  // Brings the lists up to date for the positions `x`, and calls add() for each part of the answer.
  virtual void add_parts(const Eigen::Map<Matrix3Xd> &x, Response &response) = 0;
  // Calls the pair style on the present lists, and adds `weight` times its answer to the response.
  void add(double weight, Response &response);

  PairForces &pair_;
  LAMMPS_NS::LAMMPS *lmp_;
  std::vector<NamedStyle> named_styles_;

 private:
  [[noreturn]] void refuse_energies() const;

  MliapTables::SampleSize sample_size_;
  StandInAtoms atoms_;
  StandInBox box_;
  StandInComm comm_;
  bool is_set_up_ = false;
  double total_ = 0.0;
};

Response PairForces::Held::evaluate(const std::vector<Vector3d> &positions) {
  Eigen::Map<Matrix3Xd> x = all_positions(lmp_);
  expect(static_cast<Index>(positions.size()) == x.cols(), "a held cluster keeps its atoms");
  for (Index n = 0; n < x.cols(); ++n) x.col(n) = positions[n];
  if (!std::exchange(is_set_up_, true)) lmp_->force->pair->setup();
  const Index count = lmp_->atom->nlocal;
  Response response{Matrix3Xd::Zero(3, count), VectorXd::Zero(count)};
  total_ = 0.0;
  add_parts(x, response);
  ++pair_.evaluations_;
  const Communicator &ranks = pair_.ranks_;
  if (ranks.any(!std::isfinite(total_) || !response.forces.allFinite())) refuse_infinities();
  if (ranks.any(std::abs(response.energies.sum() - total_) >
                energy_sum_tolerance * std::abs(total_))) {
    refuse_energies();
  }
  return response;
}

// The sub-styles of a hybrid come first, so that the error names the one at fault.
void PairForces::Held::refuse_energies() const {
  for (auto style = named_styles_.rbegin(); style != named_styles_.rend(); ++style) {
    const LAMMPS_NS::Pair &pair = *style->pair;
    const bool has_total = pair.compute_flag != 0 && pair.eng_vdwl + pair.eng_coul != 0.0;
    const bool has_shares = has_total && pair.eatom != nullptr &&
                            !Eigen::Map<const VectorXd>(pair.eatom, lmp_->atom->nlocal).isZero(0.0);
    if (pair_.ranks_.any(has_total) && !pair_.ranks_.any(has_shares)) {
      throw Failure(Code::no_per_atom_energies, {{"style", Value::text(style->name)}});
    }
  }
  throw Failure(Code::per_atom_energies, {{"style", Value::text(full_pair_name(lmp_))}});
}

void PairForces::Held::add(double weight, Response &response) {
  const LAMMPS_NS::Pair &pair = *lmp_->force->pair;
  ListSlices slices(named_styles_, pair_.ranks_);
  for (int slice = 0; slice < slices.count(); ++slice) {
    slices.show(slice);
    pair_.mliap_tables_.make_room(named_styles_, sample_size_);
    pair_.compute({LAMMPS_NS::ENERGY_GLOBAL | LAMMPS_NS::ENERGY_ATOM, 0});
    response.forces += weight * owned_forces(lmp_);
    if (pair.eatom != nullptr) {
      response.energies += weight * Eigen::Map<const VectorXd>(pair.eatom, lmp_->atom->nlocal);
    }
    total_ += weight * (pair.eng_vdwl + pair.eng_coul);
  }
}

// A cluster whose atoms are all evaluated, with neighbour lists that LAMMPS builds.
class PairForces::HeldWhole : public Held {
 public:
  HeldWhole(PairForces &pair, const Cluster &cluster) : Held(pair, cluster), skin_(lmp_) {}

 private:
  void add_parts(const Eigen::Map<Matrix3Xd> &x, Response &response) override {
    const auto farthest = [&] { return largest_entry((x - listed_positions_).colwise().norm()); };
    if (!std::exchange(is_listed_, true) || pair_.ranks_.any(farthest() > 0.5 * skin_.spare())) {
      check_within_box(x);
      pair_.build_lists();
      listed_positions_ = x;
    }
    add(1.0, response);
    pair_.atoms_evaluated_ += static_cast<double>(x.cols());
  }

  // For an atom outside the box, LAMMPS would write outside its bins.
  void check_within_box(const Eigen::Map<Matrix3Xd> &x) const {
    const BoxBounds box = BoxBounds::of(lmp_);
    const bool is_within = ((x.colwise() - as_vector(box.low)).array() >= 0.0).all() &&
                           ((x.colwise() - as_vector(box.high)).array() <= 0.0).all();
    if (!pair_.ranks_.any(!is_within)) return;
    throw Failure(Code::crystal_came_apart);
  }

  StandInSkin skin_;
  bool is_listed_ = false;
  Matrix3Xd listed_positions_;
};

// A cluster of which only some atoms are evaluated, with the plugin's own lists. Under
// Shortcut::Images the images are ghosts, and Newton's third law is switched off so that they get
// no forces. Under Shortcut::Terms the list is full, and the pair style is called once for each
// weight.
class PairForces::HeldWithShortcut : public Held {
 public:
  HeldWithShortcut(PairForces &pair, const Cluster &cluster)
      : Held(pair, cluster),
        has_terms_(cluster.shortcut == Shortcut::Terms),
        lists_(evaluated_atoms(cluster), !has_terms_, pair.cutoff()),
        newton_(lmp_->force->newton_pair) {
    for (const NamedStyle &style : named_styles_) {
      if (list_use_of(style) != ListUse::Hybrid) styles_.emplace_back(style);
    }
    for (const int n : evaluated_atoms(cluster)) {
      atoms_of_weight_[has_terms_ ? cluster.weights[n] : 1].push_back(n);
    }
    // A style may communicate, so all ranks make the same calls.
    std::vector<int> weights;
    weights.reserve(atoms_of_weight_.size());
    for (const auto &entry : atoms_of_weight_) weights.push_back(entry.first);
    for (const int weight : pair.ranks_.gather_all(weights)) atoms_of_weight_.try_emplace(weight);
    if (!has_terms_) lmp_->force->newton_pair = 0;
  }
  ~HeldWithShortcut() override { lmp_->force->newton_pair = newton_; }

 private:
  void add_parts(const Eigen::Map<Matrix3Xd> &x, Response &response) override {
    // The square of this coordinate is still finite in the single precision of the lists.
    constexpr double farthest = 1e15;
    if (pair_.ranks_.any(!(x.array().abs() < farthest).all())) refuse_infinities();
    const int *types = lmp_->atom->type;
    if (lists_.update(x)) {
      for (StandInList &style : styles_) style.take(lists_, types);
    }
    for (const auto &[weight, atoms] : atoms_of_weight_) {
      // In a full list a pairwise style meets each pair twice, so it gets a call of its own with
      // half the weight.
      for (const bool is_twice : {false, true}) {
        bool has_any = false;
        for (StandInList &style : styles_) {
          const bool acts = is_twice == (has_terms_ && style.use() == ListUse::Pairs);
          style.show(acts ? atoms : no_atoms_, types);
          has_any = has_any || acts;
        }
        if (has_any) add(is_twice ? 0.5 * weight : weight, response);
      }
      pair_.atoms_evaluated_ += static_cast<double>(atoms.size());
    }
  }

  bool has_terms_;
  OwnLists lists_;
  int newton_;
  std::deque<StandInList> styles_;
  std::map<int, std::vector<int>> atoms_of_weight_;
  std::vector<int> no_atoms_;
};

std::unique_ptr<HeldCluster> PairForces::show(const Cluster &cluster) {
  if (cluster.shortcut != Shortcut::None) {
    expect(cluster.shortcut == offered_shortcut(), "the pair style has the cluster's shortcut");
    return std::make_unique<HeldWithShortcut>(*this, cluster);
  }
  const bool is_empty = cluster.size() == 0;
  const Cluster filler = ranks_.any(is_empty) ? filler_from(cluster, ranks_) : Cluster{};
  if (!is_empty) return std::make_unique<HeldWhole>(*this, cluster);
  return as_empty_cluster(filler.size() > 0 ? std::make_unique<HeldWhole>(*this, filler) : nullptr,
                          filler.positions);
}

}  // namespace multipole_bc
