#include "lammps/probe/stand_in_check.h"

#include <algorithm>
#include <cctype>
#include <set>
#include <utility>

#include "atom.h"
#include "diagnostics/failure.h"
#include "fix.h"
#include "force.h"
#include "host/mismatch.h"
#include "input.h"
#include "lammps/deck.h"
#include "lammps/probe/pair_styles.h"
#include "modify.h"
#include "variable.h"

namespace multipole_bc {
namespace {

// A family of styles that is known to need more than atoms with types and positions. The trial
// would catch most of them too, but it could not say why, and some would crash in it.
struct Uncovered {
  std::vector<const char *> patterns;
  const char *cause;
};

const char *known_cause(const std::string &style, bool has_charges) {
  static const std::vector<Uncovered> known = {
      {{"^reax", "^comb", "^smtbq", "^coul/streitz", "^coul/ctip"},
       "its charges are equilibrated over the whole sample, and their Coulomb forces are "
       "long-range"},
      {{"^ilp/", "^saip/", "^aip/", "^kolmogorov/crespi/full", "^drip", "^coul/shield",
        "^hybrid/molecular"},
       "it tells layers or molecules apart by molecule IDs, which the plugin's own crystal lacks"},
      {{"^tracker", "^gran"}, "it keeps a history of each contact in the sample"},
      {{"^list", "^e3b", "tip4p", "^mesocnt", "^srp", "^hbond/"},
       "it looks atoms up by their IDs or bonds"},
      {{"dpd", "^dsmc", "^lubricate", "^brownian", "^sph/", "^smd/", "^rheo", "^bpm/"},
       "its forces depend on velocities"},
      {{"^amoeba", "^hippo", "^spin/", "/dipole/"}, "it depends on per-atom multipoles or spins"},
      {{"/apip", "/rx$", "^multi/lucy"}, "it depends on per-atom state that a fix computes"}};
  static const Uncovered coulomb = {{"coul", "^lj/charmm", "^thole"},
                                    "Coulomb forces between per-atom charges are long-range"};
  const auto lists = [&](const Uncovered &kind) {
    return std::any_of(kind.patterns.begin(), kind.patterns.end(), [&](const char *pattern) {
      return LAMMPS_NS::utils::strmatch(style, pattern);
    });
  };
  for (const Uncovered &kind : known) {
    if (lists(kind)) return kind.cause;
  }
  return has_charges && lists(coulomb) ? coulomb.cause : nullptr;
}

[[noreturn]] void refuse(const std::string &style, const std::string &cause) {
  throw Failure(Code::pair_style_not_covered,
                {{"style", Value::text(style)}, {"reason", Value::text(cause)}});
}

bool has_charges(LAMMPS_NS::LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  int own = 0;
  for (int n = 0; atom.q_flag != 0 && n < atom.nlocal; ++n) own |= atom.q[n] != 0.0 ? 1 : 0;
  int any = 0;
  MPI_Allreduce(&own, &any, 1, MPI_INT, MPI_MAX, lmp->world);
  return any != 0;
}

// Returns whether a fix is a helper that may keep data for the pair style. LAMMPS names such
// helpers in capitals. The helpers in the list have nothing to do with the pair style, or the
// stand-ins allow for them.
bool is_unknown_helper(const std::string &style) {
  static const std::set<std::string> known = {"MINIMIZE", "OMP",   "GROUP", "READ_RESTART", "DUMMY",
                                              "RESPA",    "STORE", "EVENT", "MULTIPOLE_BC"};
  const std::string family = style.substr(0, style.find('/'));
  const auto is_lower = [](unsigned char letter) { return std::islower(letter) != 0; };
  return std::none_of(family.begin(), family.end(), is_lower) && known.count(family) == 0;
}

std::string list_weights(LAMMPS_NS::LAMMPS *lmp) {
  std::string list;
  for (const std::string &weight : weight_variables(lmp)) list += " v_" + weight;
  return list;
}

// Sends the atoms to their ranks and makes their ghosts. In a triclinic box that rounds the
// positions. The rounding is undone, so that the run stays the same to the last digit. The exact
// positions travel in the atoms' records, which are made anew afterwards.
void make_ghosts(LAMMPS_NS::LAMMPS *lmp, PairForces &pair, const std::function<Sample()> &sample) {
  const Sample before = sample();
  for (Index n = 0; n < before.atoms.count; ++n) {
    before.records[n].pinned = as_triple(before.atoms.position(n));
  }
  distribute_atoms(lmp, true, false);
  pair.note_ghosts_made();
  const Sample after = sample();
  // The round-off of the conversion is far below this fraction of the box, and a wrap is far above.
  constexpr double conversion_round_off = 1e-13;
  const double rounding = conversion_round_off * after.box.edges.norm();
  for (Index n = 0; n < after.atoms.count; ++n) {
    const Vector3d exact = as_vector(std::exchange(after.records[n].pinned, {}));
    if ((after.atoms.position(n) - exact).norm() < rounding) after.atoms.position(n) = exact;
  }
}

}  // namespace

bool may_potential_change(LAMMPS_NS::LAMMPS *lmp) {
  return !weight_variables(lmp).empty() || !lmp->modify->get_fix_by_style("^adapt").empty();
}

void check_stand_ins_suffice(LAMMPS_NS::LAMMPS *lmp) {
  const bool is_charged = has_charges(lmp);
  for (const auto &[name, pair] : pair_styles_of(lmp)) {
    if (const char *cause = known_cause(name, is_charged)) refuse(name, cause);
  }
  const std::string name = full_pair_name(lmp);
  const LAMMPS_NS::Pair &pair = *lmp->force->pair;
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (pair.finitecutflag + pair.spinflag + pair.dipoleflag + atom.sp_flag + atom.mu_flag +
          atom.ellipsoid_flag + atom.line_flag + atom.tri_flag + atom.body_flag +
          atom.electron_flag + atom.peri_flag >
      0) {
    throw Failure(Code::atom_style_not_covered,
                  {{"style", Value::text(name)}, {"atom_style", Value::text(atom.atom_style)}});
  }
  for (const LAMMPS_NS::Fix *fix : lmp->modify->get_fix_list()) {
    if (!is_unknown_helper(fix->style)) continue;
    refuse(name, text("its helper fix %s keeps data on the sample's own atoms", fix->style));
  }
  LAMMPS_NS::Variable &variables = *lmp->input->variable;
  for (const std::string &weight : weight_variables(lmp)) {
    const int index = variables.find(weight.c_str());
    if (index < 0 || variables.atomstyle(index) == 0) continue;
    throw Failure(Code::per_atom_weight,
                  {{"style", Value::text(name)}, {"variable", Value::text(weight)}});
  }
}

std::optional<Discrepancy> StandInCheck::effect_of(const std::vector<PerAtomArray> &replaced,
                                                   const Response &own) {
  const LAMMPS_NS::Atom &atom = *lmp_->atom;
  std::deque<StandInArray> arrays;
  for (const PerAtomArray &array : replaced) {
    arrays.emplace_back(array, std::max(atom.nmax, 1), atom.type, atom.nlocal + atom.nghost);
  }
  return discrepancy(own, pair_.respond_in_sample(), pair_.cutoff(), ranks_);
}

void StandInCheck::check_varying_arrays(const std::vector<PerAtomArray> &varying,
                                        const Response &own) {
  if (varying.empty() || !effect_of(varying, own)) return;
  const auto culprit =
      std::find_if(varying.begin(), varying.end() - 1,
                   [&](const PerAtomArray &one) { return effect_of({one}, own).has_value(); });
  throw Failure(Code::per_atom_property, {{"style", Value::text(full_pair_name(lmp_))},
                                          {"property", Value::text(culprit->name)}});
}

void StandInCheck::prepare(const std::function<Sample()> &sample) {
  std::string set_up = full_pair_name(lmp_) + list_weights(lmp_) + text(" %.17g", pair_.cutoff());
  std::vector<PerAtomArray> varying;
  for (const PerAtomArray &array : pair_.per_atom_arrays()) {
    if (!array.varies) continue;
    varying.push_back(array);
    set_up += " " + array.name;
  }
  // Whether an array matters may depend on its values, so arrays that vary are tried in every run.
  if (set_up == passed_ && varying.empty()) return;

  make_ghosts(lmp_, pair_, sample);
  // The trial evaluates the whole sample. Above this size it is skipped to save time, if the styles
  // are known to read only types and positions. The size is a choice, and is not derived.
  constexpr LAMMPS_NS::bigint many_atoms = 100000;
  if (lmp_->atom->natoms > many_atoms && pair_.offered_shortcut() == Shortcut::Images &&
      weight_variables(lmp_).empty()) {
    return;
  }
  pair_.before_first_cluster(
      [this, sample, varying, set_up] { try_on(sample(), varying, set_up); });
}

void StandInCheck::try_on(const Sample &sample, const std::vector<PerAtomArray> &varying,
                          const std::string &set_up) {
  const std::string name = full_pair_name(lmp_), weights = list_weights(lmp_);
  const Response own = pair_.respond_in_sample();
  // The run will stop with an error of its own for values that are not finite.
  if (ranks_.any(!own.forces.allFinite() || !own.energies.allFinite())) return;
  if (pair_.energy() == 0.0) check_has_energy(own, ranks_);
  check_varying_arrays(varying, own);
  if (set_up == passed_) return;
  const Units units = units_of(lmp_);
  const auto miss = compare_with_cluster(sample, own, pair_, ranks_);
  // The comparison is relative, but a crystal of springs at rest has no energy or force to set the
  // scale. A difference below this energy is therefore taken for round-off.
  constexpr double round_off_in_ev = 1e-10;
  const double round_off = round_off_in_ev * units.electron_volt;
  if (miss && std::max(miss->energy, miss->force * pair_.cutoff()) > round_off) {
    throw Failure(Code::pair_style_not_local,
                  {{"style", Value::text(name)},
                   {"energy", Value::energy(miss->energy)},
                   {"force", Value::force(miss->force)},
                   {"weights", Value::text(weights).only_if(!weights.empty())}});
  }
  passed_ = set_up;
}

}  // namespace multipole_bc
