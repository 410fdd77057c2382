#include "properties/hop/partners.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace multipole_bc {
namespace {

// An extra atom belongs with each vacant site within this many bond lengths. The atoms of a
// dumbbell and the atom in a split vacancy are at most half a bond from theirs.
constexpr double shared_site = 0.7;

// Vacant sites and extra atoms that belong together, such as those of a dumbbell.
struct Group {
  std::vector<Site> sites;
  std::vector<Defect::Extra> atoms;
};

std::vector<Group> groups_of(const Defect &defect, const ReferenceCrystal &crystal) {
  const std::size_t sites = defect.vacant.size();
  std::vector<std::size_t> labels(sites + defect.extras.size());
  std::iota(labels.begin(), labels.end(), 0);
  for (std::size_t s = 0; s < sites; ++s) {
    for (std::size_t e = 0; e < defect.extras.size(); ++e) {
      const double distance = (defect.extras[e].position - crystal.place(defect.vacant[s])).norm();
      const std::size_t kept = labels[s], merged = labels[sites + e];
      if (distance < shared_site * crystal.bond_length())
        std::replace(labels.begin(), labels.end(), merged, kept);
    }
  }
  std::vector<Group> groups(labels.size());
  for (std::size_t s = 0; s < sites; ++s) groups[labels[s]].sites.push_back(defect.vacant[s]);
  for (std::size_t e = 0; e < defect.extras.size(); ++e)
    groups[labels[sites + e]].atoms.push_back(defect.extras[e]);
  return groups;
}

// Returns the parts of one defect, each with its place as both `start` and `end`.
std::vector<Partner> parts_of(const Defect &defect, const ReferenceCrystal &crystal) {
  std::vector<Partner> parts;
  const auto add = [&](Partner::Kind kind, int type, const Vector3d &x) {
    parts.push_back({kind, type, x, x});
  };
  const std::vector<int> &types = crystal.types();
  for (const auto &[sites, atoms] : groups_of(defect, crystal)) {
    Vector3d centre = Vector3d::Zero();
    const auto points = static_cast<double>(sites.size() + atoms.size());
    for (const Site &site : sites) centre += crystal.place(site) / points;
    for (const Defect::Extra &atom : atoms) centre += atom.position / points;
    std::vector<int> host_atoms;
    for (const Defect::Extra &atom : atoms) {
      const auto is_its_site = [&](const Site &site) { return types[site.basis] == atom.type; };
      const bool is_antisite = atoms.size() == 1 && sites.size() == 1 && !is_its_site(sites[0]);
      if (is_antisite || std::find(types.begin(), types.end(), atom.type) == types.end()) {
        add(Partner::Kind::Solute, atom.type, atom.position);
      } else {
        host_atoms.push_back(atom.type);
      }
    }
    for (std::size_t n = atoms.size(); n < sites.size(); ++n)
      add(Partner::Kind::Vacancy, types[sites[n].basis], centre);
    for (std::size_t n = sites.size(); n < atoms.size() && n - sites.size() < host_atoms.size();
         ++n)
      add(Partner::Kind::Interstitial, host_atoms[n - sites.size()], centre);
  }
  for (const Defect::Substitution &atom : defect.substitutions)
    add(Partner::Kind::Solute, atom.type, crystal.place(atom.site));
  return parts;
}

}  // namespace

const char *Partner::name_of_kind() const {
  if (kind == Kind::Vacancy) return "vacancy";
  return kind == Kind::Interstitial ? "interstitial" : "solute";
}

// The nearest pairs are matched first, so that a part that stays is matched with itself.
std::vector<Partner> partners_of(const Defect &start, const Defect &end,
                                 const ReferenceCrystal &crystal) {
  std::vector<Partner> before = parts_of(start, crystal);
  const std::vector<Partner> after = parts_of(end, crystal);
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t b = 0; b < before.size(); ++b) {
    for (std::size_t a = 0; a < after.size(); ++a) {
      const bool is_alike =
          before[b].kind == after[a].kind &&
          (before[b].kind != Partner::Kind::Solute || before[b].type == after[a].type);
      if (is_alike) pairs.emplace_back((after[a].end - before[b].start).norm(), b, a);
    }
  }
  std::sort(pairs.begin(), pairs.end());
  std::vector<bool> has_end(before.size(), false), is_taken(after.size(), false);
  for (const auto &[distance, b, a] : pairs) {
    if (has_end[b] || is_taken[a]) continue;
    has_end[b] = is_taken[a] = true;
    before[b].end = after[a].end;
  }
  std::vector<Partner> partners;
  for (std::size_t b = 0; b < before.size(); ++b) {
    if (has_end[b]) partners.push_back(before[b]);
  }
  std::stable_sort(partners.begin(), partners.end(),
                   [](const Partner &a, const Partner &b) { return a.kind < b.kind; });
  return partners;
}

}  // namespace multipole_bc
