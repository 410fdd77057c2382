#include "solve/structure_reader.h"

#include "diagnostics/failure.h"
#include "kinds/dislocation_seed.h"
#include "recognise/sample_lattice.h"
#include "recognise/small_cell.h"
#include "recognise/surface.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// A given centre that is farther from the defect than so many atomic spacings is taken for a
// mistake. It is as far as the first radius of the plugin's own crystal ever goes.
constexpr double farthest_given_centre = 12.0;
// An extra atom counts as untouched if it is within so many bond lengths of where the last run left
// it. That is above round-off, and below any move that a user makes.
constexpr double untouched = 1e-6;
// A perfect cell of one repeat may hide a defect if it has at least this many atoms.
constexpr int least_atoms_to_hide_defect = 3;
// An inserted Burgers vector may be this many times the longest primitive vector. Those of
// superdislocations in alloys are up to three times.
constexpr double longest_burgers = 5.0;
// A probe of up to this many atoms takes no time, and is made whatever maxatoms says. The error for
// too few atoms can then name the number that the defect needs.
constexpr double trifling_probe = 1e4;
// A box that strains the host by less is not what destroys a lattice. The value is a round choice.
constexpr double harmless_box_strain = 2e-3;

bool has_same_extras(const RecognisedDefect &now, const RecognisedDefect &before) {
  const Images images = now.layout.crystal_images();
  const auto has_stayed = [&](const Defect::Extra &atom) {
    const std::vector<Defect::Extra> &old = before.defect.extras;
    return std::any_of(old.begin(), old.end(), [&](const Defect::Extra &other) {
      return images.shortest(atom.position - other.position).norm() <
             untouched * now.fit.crystal.bond_length();
    });
  };
  return std::all_of(now.defect.extras.begin(), now.defect.extras.end(), has_stayed);
}

double repeats_in(const RecognisedDefect &cell) {
  return std::round(cell.layout.box.volume() / cell.fit.crystal.cell_volume());
}

void check_burgers_length(const Vector3d &burgers, const Crystal &crystal) {
  const double longest =
      longest_burgers * reduced_vectors(crystal.cell()).colwise().norm().maxCoeff();
  if (burgers.norm() <= longest) return;
  throw Failure(Code::burgers_too_long,
                {{"burgers", Value::vector(burgers)}, {"longest", Value::length(longest)}});
}

// The host is probed on balls whose radius is the reach of the forces.
void check_size_of_probe(const Crystal &crystal, double cutoff, double most_atoms) {
  const double radius = Range::usual(cutoff).reach / crystal.spacing();
  const double atoms = pi * radius * radius * (crystal.is_plane() ? 1.0 : 4.0 / 3.0 * radius);
  if (atoms <= std::max(most_atoms, trifling_probe)) return;
  throw Failure(Code::probe_exceeds_maxatoms, {{"cutoff", Value::length(cutoff)},
                                               {"atoms", Value::count(std::round(atoms))},
                                               {"maxatoms", Value::count(maxatoms_for(atoms))}});
}

Diagnostics warnings_of_cell(const RecognisedDefect &recognised) {
  const ReferenceCrystal &crystal = recognised.fit.crystal;
  const double repeats = repeats_in(recognised);
  if (crystal.sublattices() == 1 || repeats >= telling_repeats) return {};
  return {Diagnostic(Code::small_cell, {{"repeats", Value::count(repeats)},
                                        {"atoms_per_cell", Value::count(crystal.sublattices())}})};
}

}  // namespace

// One defect leaves a cell no translation but its own periods, so two repeats are truly perfect.
Diagnostics warnings_of_perfect_cell(const RecognisedDefect &recognised) {
  const bool may_hide_defect = recognised.layout.is_periodic_cell() &&
                               repeats_in(recognised) == 1.0 &&
                               recognised.fit.crystal.sublattices() >= least_atoms_to_hide_defect;
  return may_hide_defect ? warnings_of_cell(recognised) : Diagnostics();
}

bool inserts_dislocation(const RecognisedDefect &recognised, const Settings &settings) {
  return settings.burgers && !settings.burgers->isZero(0.0) && recognised.defect.size() == 0;
}

void check_burgers_keyword(const RecognisedDefect &recognised, const Settings &settings) {
  if (!settings.burgers) return;
  const ReferenceCrystal &crystal = recognised.fit.crystal;
  if (crystal.dislocation() == nullptr) check_burgers_length(*settings.burgers, crystal);
  check_burgers(*settings.burgers, crystal);
  if (crystal.dislocation() != nullptr || settings.burgers->isZero(0.0)) return;
  if (recognised.defect.size() > 0) throw Failure(Code::burgers_without_dislocation);
  if (!settings.placement.centre) throw Failure(Code::burgers_needs_center);
}

bool StructureReader::wants_relaxed_host() const {
  return settings_.host == HostLattice::Relaxed ||
         (settings_.host == HostLattice::Default && hints_.box_relaxes);
}

Outline StructureReader::checked_outline(const RecognisedDefect &recognised) const {
  Outline outline(recognised.defect, recognised.fit.crystal, recognised.layout, hosts_.cutoff());
  check_one_defect(outline, recognised.defect, settings_.placement.radius.value_or(0.0));
  if (const auto centre = placement_for(recognised).centre) {
    outline.centre += recognised.layout.shift_to_nearest(outline.centre - *centre,
                                                         recognised.layout.defect_images());
  }
  return outline;
}

// Of the periodic images of the user's centre, this takes the one beside the defect.
Placement StructureReader::placement_for(const RecognisedDefect &recognised) const {
  Placement placement = settings_.placement;
  auto &centre = placement.centre;
  if (centre && !inserts_dislocation()) centre = recognised.layout.unwrapped(*centre);
  if (centre && inserts_dislocation() && host_)
    centre = host_->kind->crystal().dislocation()->centre;
  return placement;
}

// Of the periodic images of the starting site, this takes the one beside the defect.
std::optional<StartingSite> StructureReader::start_beside(
    const RecognisedDefect &recognised) const {
  if (!start_) return std::nullopt;
  const ReferenceCrystal &crystal = recognised.fit.crystal;
  const Vector3d offset = start_->position_in(crystal) - own_centre(recognised.defect, crystal);
  const Vector3d shift =
      recognised.layout.shift_to_nearest(offset, recognised.layout.defect_images());
  return StartingSite{start_->cells + crystal.inverse_cell() * shift, start_->leeway};
}

Census StructureReader::begin(const Atoms &atoms, RecognisedDefect recognised,
                              const LatticeHints &hints) {
  hints_ = hints;
  if (!has_same_extras(recognised, state_.recognised)) {
    state_.start_symmetry.clear();
    start_.reset();
  }
  state_.recognised = std::move(recognised);
  host_.reset();
  kept_start_.reset();
  return {atoms, state_.recognised.layout, state_.recognised.fit.crystal, ranks_};
}

bool StructureReader::prepare_solve(Census &census) {
  RecognisedDefect &start = state_.recognised;
  const ReferenceCrystal &crystal = start.fit.crystal;
  if (!inserts_dislocation()) check_defect_is_inside(census, crystal, start.layout, ranks_);
  if (is_perfect(start)) return false;
  const Outline outline = checked_outline(start);
  census.centre_on(outline.centre);
  start.defect = census.defect();
  if (!start_) start_ = starting_site(start.defect, crystal);
  if (state_.start_symmetry.empty()) {
    state_.start_symmetry =
        rotations_of(symmetry_of(start.defect, crystal, own_centre(start.defect, crystal)));
  }
  const Placement placement = placement_for(start);
  const double widest = outline.extent + farthest_given_centre * crystal.spacing();
  const double radius = placement.radius.value_or(widest);
  check_region_holds(start.defect, crystal,
                     {placement.centre.value_or(outline.centre),
                      settings_.tolerance ? std::max(radius, widest) : radius});
  check_size_of_probe(crystal, hosts_.cutoff(), settings_.most_atoms());
  if (state_.host && (state_.is_host_relaxed || !wants_relaxed_host())) {
    host_ = hosts_.again(*state_.host);
  }
  const bool is_host_new = !host_;
  // A box that is going to relax may start too far from equilibrium to be stable.
  if (is_host_new && !(hints_.box_relaxes && wants_relaxed_host())) find_host(crystal);
  if (host_) check_given_radius(*host_->kind, settings_, ranks_);
  return is_host_new;
}

void StructureReader::find_host(const ReferenceCrystal &guess) {
  const RecognisedDefect &start = state_.recognised;
  const Vector3d pivot = own_centre(start.defect, start.fit.crystal);
  state_.is_host_relaxed = wants_relaxed_host();
  if (state_.is_host_relaxed && !hints_.box_relaxes) {
    StartingLattice lattice =
        hosts_.start_of_relaxation(start.fit, start.layout, hints_.declared_cell);
    host_ = hosts_.relaxed(lattice.crystal, pivot);
    state_.energy_per_atom = lattice.energy_per_atom;
    host_warnings_ = std::move(lattice.warnings);
    is_own_lattice_unstable_ = lattice.is_unstable;
  } else {
    host_ = state_.is_host_relaxed ? hosts_.relaxed(guess, pivot)
                                   : hosts_.given(start.fit, start.layout, hints_.declared_cell);
    state_.energy_per_atom = host_->host().energy_per_atom();
    host_warnings_ = host_->warnings;
  }
  if (inserts_dislocation()) {
    const ReferenceCrystal &own = host_->kind->crystal(), &sampled = start.fit.crystal;
    host_ = hosts_.with_dislocation(
        *host_, own.cell() * sampled.nearest_cells(settings_.burgers.value()).cast<double>(),
        sampled.carried_to(own, settings_.placement.centre.value()));
  }
  host_->warnings = host_warnings_;
  state_.host = host_->record();
}

// A defect that adds or removes atoms can only vanish through a surface.
void StructureReader::check_defect_stays_inside(const Census &census,
                                                const RecognisedDefect &now) const {
  const RecognisedDefect &start = state_.recognised;
  const ReferenceCrystal &crystal = start.fit.crystal;
  if (census.has_surface() && now.defect.size() == 0 &&
      !start.defect.atoms_added(crystal).empty()) {
    const Vector3d centre =
        without_round_off(own_centre(start.defect, crystal), crystal.bond_length());
    throw Failure(Code::defect_at_surface,
                  {{"has_moved", Value::flag(true)}, {"position", Value::position(centre)}});
  }
  if (now.defect.size() > 0) check_defect_is_inside(census, now.fit.crystal, now.layout, ranks_);
}

StructureReader::Observation StructureReader::observe(const Atoms &atoms, const Box &box) const {
  RecognisedDefect recognised = state_.recognised.carried_to(box);
  const ReferenceCrystal &crystal = recognised.fit.crystal;
  if (crystal.dislocation() != nullptr)
    check_dislocation_stays(crystal, atoms, recognised.layout, ranks_);
  if (inserts_dislocation()) return {std::move(recognised), {}};
  Census census(atoms, recognised.layout, crystal, ranks_);
  recognised.defect = census.defect();
  check_defect_stays_inside(census, recognised);
  if (recognised.defect.size() == 0) return {std::move(recognised), {}};
  const Vector3d centre = checked_outline(recognised).centre;
  census.centre_on(centre);
  recognised.defect = census.defect();
  std::vector<SiteVector> displacements = displacements_of(atoms, census, crystal, box);
  const Matrix3Xd drift = mean_displacements(displacements, crystal, ranks_);
  for (auto &[site, value] : displacements) {
    value = as_triple(as_vector(value) - drift.col(site.basis));
  }
  const double clearance = census.clearance(centre);
  return {std::move(recognised), std::move(displacements), drift.rowwise().mean(), clearance};
}

void StructureReader::keep_start(const Atoms &atoms, const Box &box) {
  if (!host_ || !state_.is_host_relaxed || hints_.box_relaxes || inserts_dislocation()) return;
  const Matrix3d deformation =
      state_.recognised.fit.crystal.cell() * host_->host().crystal.inverse_cell();
  const double strain =
      0.5 * largest_entry(deformation.transpose() * deformation - Matrix3d::Identity());
  if (strain < harmless_box_strain && !is_own_lattice_unstable_) return;
  kept_start_ = observe(atoms, box);
  kept_start_->is_recalled = true;
}

StructureReader::Observation StructureReader::observe_or_recall(const Atoms &atoms,
                                                                const Box &box) const {
  try {
    return observe(atoms, box);
  } catch (const Failure &failure) {
    const bool is_fault_of_box =
        is_own_lattice_unstable_ || failure.diagnostic().code == Code::too_many_out_of_place;
    if (!kept_start_ || !is_fault_of_box) throw;
    return *kept_start_;
  }
}

Problem StructureReader::problem_of(Observation observation, const Resources &resources) {
  const RecognisedDefect &now = observation.recognised;
  if (!host_) {
    // Only the box's volume is taken, since the defect has sheared and turned the box.
    const RecognisedDefect &start = state_.recognised;
    const ReferenceCrystal &crystal = start.fit.crystal;
    const double scale = now.fit.crystal.spacing() / crystal.spacing();
    find_host(crystal.with_cell(scale * crystal.cell(), own_centre(start.defect, crystal)));
  }
  Problem problem(host_.value(), settings_,
                  {now.fit.crystal.perfect(), observation.drift, now.layout.species});
  problem.host.is_relaxed = state_.is_host_relaxed;
  problem.host.warnings = host_warnings_;
  problem.placement = placement_for(now);
  problem.start = start_beside(now);
  if (is_whole_cell(now)) problem.warnings = warnings_of_cell(now);
  if (inserts_dislocation()) {
    problem.seed = relaxed_dislocation(problem.host.kind, settings_.most_atoms(), resources);
  } else if (!is_perfect(now)) {
    problem.seed = seed_of(std::move(observation));
  }
  return problem;
}

Seed StructureReader::seed_of(Observation observation) const {
  const RecognisedDefect &recognised = observation.recognised;
  const ReferenceCrystal &crystal = recognised.fit.crystal;
  const DefectKind &kind = *host_.value().kind;
  Defect defect = recognised.defect;
  for (Defect::Extra &atom : defect.extras) atom.position -= observation.drift;
  const DisplacedDefect core{kind, defect.carried(crystal, kind.crystal()),
                             std::move(observation.displacements), ranks_};
  if (!recognised.layout.is_periodic_cell()) return seed_from_cluster(core, observation.clearance);
  Matrix3d periods = crystal.inverse_cell() * recognised.layout.box.edges;
  // A plane repeats along its second cell vector, and not along the third edge of the box.
  if (crystal.is_plane()) periods.col(2) = Vector3d::UnitY();
  Seed seed = seed_from_cell(core, recognised.layout, periods.array().round().cast<int>());
  undo_gained_symmetry(seed, kind.crystal(), state_.start_symmetry);
  return seed;
}

}  // namespace multipole_bc
