#include "search/core_atoms.h"

#include <set>

#include "lattice/near_points.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The atoms are free out to this share of KindRules::trusted_layers from a point of the defect.
constexpr double free_share_of_trusted = 0.7;
// The shell is this many neighbour distances thick, or this share of the cut-off if that is more.
constexpr double shell_in_neighbours = 1.7;
constexpr double shell_in_cutoffs = 0.7;
// An atom looks for another site once it has moved by this many bond lengths. That is more than the
// half of a Burgers vector by which a gliding line moves it.
constexpr double move_to_new_home = 0.6;
// It stays an extra atom unless a site is within this many bond lengths.
constexpr double distance_of_extra_home = 0.5;
// A symmetry is made exact if no atom is off by more bond lengths. Trials are not relaxed closer.
constexpr double symmetry_slack_of_trial = 0.02;

struct ListedAtom {
  Triple position;
  std::array<int, 3> cell;
  int basis;  // It is negative for an extra atom.
  int type;
  bool is_clamped;
};

}  // namespace

double neighbour_distance(const Crystal &crystal) {
  constexpr double least_in_spacings = 0.85;  // Diamond's open lattice has 0.87.
  return std::max(crystal.bond_length(), least_in_spacings * crystal.spacing());
}

CoreAtoms::CoreAtoms(std::shared_ptr<const RelaxedCrystal> solved) : solved_(std::move(solved)) {
  const ReferenceCrystal &crystal = model().crystal();
  const Domain &domain = model().domain();
  const double width =
      free_share_of_trusted * model().kind().rules().trusted_layers * crystal.spacing();
  const double shell = std::max(shell_in_neighbours * neighbour_distance(crystal),
                                shell_in_cutoffs * model().host().range.cutoff);
  // A search may heal the defect, as it does a close Frenkel pair.
  const NearPoints points(model().defect().size() > 0 ? model().defect().points(crystal)
                                                      : std::vector{domain.free.centre()},
                          width + shell, crystal.period());
  const Occupation occupation(model().defect(), domain.coupled);
  std::vector<ListedAtom> atoms;
  domain.coupled.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const int type = occupation.type(site, domain.coupled.first_owned() + n);
    const Vector3d place = crystal.place(site);
    const double distance = points.distance_from(place, [](Index) { return true; });
    if (type == Occupation::no_atom || distance >= width + shell) return;
    atoms.push_back({as_triple(place + solved_->state.u.row(n).transpose()),
                     {site.cell[0], site.cell[1], site.cell[2]},
                     site.basis,
                     type,
                     distance > width || domain.free.number(site) < 0});
    radius_ = std::max(radius_, domain.coupled.distance(place - domain.coupled.centre()));
  });
  radius_ = std::min(model().ranks().max(radius_) + crystal.bond_length(), domain.coupled.radius());
  atoms = model().ranks().gather_all(atoms);
  for (Index e = 0; e < solved_->state.extras.cols(); ++e) {
    const Vector3d x = solved_->state.extras.col(e);
    atoms.push_back({as_triple(x), {}, -1, model().defect().extras[e].type, false});
  }

  // This direction is irrational, so no two atoms of a lattice have the same height along it.
  const Vector3d skew(1.0, std::sqrt(2.0) / pi, std::log(3.0) / 7.0);
  std::sort(atoms.begin(), atoms.end(), [&](const ListedAtom &a, const ListedAtom &b) {
    return std::pair(a.is_clamped, skew.dot(as_vector(a.position))) <
           std::pair(b.is_clamped, skew.dot(as_vector(b.position)));
  });
  for (const auto &[position, cell, basis, type, is_clamped] : atoms) {
    cluster_.add(as_vector(position), type);
    homes_.push_back(basis < 0 ? Home() : Site{{cell[0], cell[1], cell[2]}, basis});
    free_ += is_clamped ? 0 : 1;
  }
}

std::vector<Vector3d> CoreAtoms::free_places() const {
  std::vector<Vector3d> places;
  for (Index n = 0; n < free_; ++n) {
    if (const Home &site = homes_[n]) places.push_back(model().crystal().place(*site));
  }
  for (const Site &site : model().defect().vacant) places.push_back(model().crystal().place(site));
  return places;
}

double CoreAtoms::relief(const Matrix3Xd &shell_forces) const {
  const Region region = model().domain().coupled.resized(radius_);
  Field forces = region.zeros();
  for (Index n = 0; n < shell_forces.cols(); ++n) {
    const Index row = region.owned_number(homes_[free_ + n].value());
    if (row >= 0) forces.row(row) = shell_forces.col(n);
  }
  const Field u = model().far_field().green(region, forces, region);
  return 0.5 * model().ranks().sum(forces.cwiseProduct(u).sum());
}

// The atoms that have moved far share out their own homes and the vacant sites, the nearest first.
std::vector<CoreAtoms::Home> CoreAtoms::homes_at(const std::vector<Vector3d> &positions) const {
  const ReferenceCrystal &crystal = model().crystal();
  std::vector<Index> movers;
  std::vector<Home> empty(model().defect().vacant.begin(), model().defect().vacant.end());
  for (Index n = 0; n < free_; ++n) {
    const double move = crystal.shortest(positions[n] - cluster_.positions[n]).norm();
    if (move < move_to_new_home * crystal.bond_length()) continue;
    movers.push_back(n);
    empty.push_back(homes_[n]);
  }
  std::vector<std::tuple<double, Index, std::size_t>> choices;
  for (const Index n : movers) {
    for (std::size_t h = 0; h < empty.size(); ++h) {
      const Home &site = empty[h];
      choices.emplace_back(site ? crystal.shortest(positions[n] - crystal.place(*site)).norm()
                                : distance_of_extra_home * crystal.bond_length(),
                           n, h);
    }
  }
  std::sort(choices.begin(), choices.end());
  std::vector<Home> homes = homes_;
  std::vector<bool> is_housed(free_), is_taken(empty.size());
  for (const auto &[distance, n, h] : choices) {
    if (is_housed[n] || is_taken[h]) continue;
    is_housed[n] = is_taken[h] = true;
    homes[n] = empty[h];
  }
  return homes;
}

Seed CoreAtoms::seed_of(const std::vector<Vector3d> &positions) const {
  const ReferenceCrystal &crystal = model().crystal();
  const std::vector<Home> homes = homes_at(positions);
  Defect defect{{}, {}, {}, model().defect().core};
  std::set<Site> vacant(model().defect().vacant.begin(), model().defect().vacant.end());
  for (Index n = 0; n < free_; ++n) {
    if (const Home &site = homes_[n]) vacant.insert(*site);
  }
  State state = solved_->state;
  for (Index n = 0; n < free_; ++n) {
    const int type = cluster_.types[n];
    const Home &site = homes[n];
    if (!site) {
      defect.extras.push_back({positions[n], type});
      continue;
    }
    vacant.erase(*site);
    if (type != crystal.types()[site->basis]) defect.substitutions.push_back({*site, type});
    if (const Index row = model().domain().coupled.owned_number(*site); row >= 0)
      state.u.row(row) = crystal.shortest(positions[n] - crystal.place(*site));
  }
  defect.vacant.assign(vacant.begin(), vacant.end());
  state.extras = defect.extra_positions();
  Seed seed = seed_from_state(model().with(std::move(defect)), std::move(state), model().kind());
  complete_symmetry(seed, model().kind(), symmetry_slack_of_trial);
  return seed;
}

}  // namespace multipole_bc
