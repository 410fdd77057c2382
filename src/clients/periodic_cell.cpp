#include "clients/periodic_cell.h"

#include "diagnostics/failure.h"
#include "recognise/sample_lattice.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// In atomic spacings beyond the defect. A centre that is farther off is a mistake.
constexpr double farthest_given_centre = 12.0;
// A relaxed box may miss the volume of host and defect by these shares of the box, of the
// relaxation volume and of one atom's, through loose tolerances and the defect's images.
constexpr double box_slack = 1e-4;
constexpr double relaxation_slack = 0.3;
constexpr double atom_slack = 0.1;
// A strain that changes no energy by more than 1e-7 of the dipole.
constexpr double unseen_strain = 1e-7;
// In bond lengths. An extra atom that is no farther from where the last run left it is untouched.
constexpr double untouched = 1e-6;

bool has_same_extras(const RecognisedDefect &now, const RecognisedDefect &before) {
  const Images images = now.frame.crystal_images();
  const auto has_stayed = [&](const Defect::Extra &atom) {
    const std::vector<Defect::Extra> &old = before.defect.extras;
    return std::any_of(old.begin(), old.end(), [&](const Defect::Extra &other) {
      return images.shortest(atom.position - other.position).norm() <
             untouched * now.fit.crystal.bond_length();
    });
  };
  return std::all_of(now.defect.extras.begin(), now.defect.extras.end(), has_stayed);
}

}  // namespace

bool PeriodicCell::wants_relaxed_host() const {
  return settings_.host == HostLattice::Relaxed ||
         (settings_.host == HostLattice::Default && plan_.box_fix);
}

bool PeriodicCell::inserts_dislocation() const {
  return settings_.burgers && !settings_.burgers->isZero(0.0) &&
         progress_.recognised.defect.size() == 0;
}

Outline PeriodicCell::checked_outline(const RecognisedDefect &recognised) const {
  Outline outline(recognised.defect, recognised.fit.crystal, recognised.frame, cutoff_);
  check_one_defect(outline, recognised.defect, settings_.placement.radius.value_or(0.0));
  if (const auto centre = options_for(recognised).placement.centre) {
    outline.centre += recognised.frame.shift_to_nearest(outline.centre - *centre,
                                                        recognised.frame.defect_images());
  }
  return outline;
}

Settings PeriodicCell::options_for(const RecognisedDefect &recognised) const {
  Settings settings = settings_;
  auto &centre = settings.placement.centre;
  if (centre && !inserts_dislocation()) centre = recognised.frame.unwrapped(*centre);
  if (centre && inserts_dislocation() && host_) centre = host_->host().crystal.slip()->centre;
  return settings;
}

void PeriodicCell::prepare(const Sample &sample, RecognisedDefect recognised, const RunPlan &plan,
                           Hosts &hosts, std::vector<std::string> &warnings) {
  plan_ = plan;
  cutoff_ = hosts.cutoff();
  if (!has_same_extras(recognised, progress_.recognised)) progress_.start_symmetry.clear();
  progress_.recognised = std::move(recognised);
  RecognisedDefect &start = progress_.recognised;
  const Crystal &crystal = start.fit.crystal;
  Census census(sample.atoms, start.frame, crystal, ranks_);
  sample.label(census, crystal, nullptr);
  host_.reset();
  if (!plan.is_minimization || (start.defect.size() == 0 && !inserts_dislocation())) return;

  const Outline outline = checked_outline(start);
  census.centre_on(outline.centre);
  start.defect = census.defect();
  if (progress_.start_symmetry.empty()) {
    progress_.start_symmetry =
        rotations_of(symmetry_of(start.defect, crystal, own_centre(start.defect, crystal)));
  }
  const Placement placement = options_for(start).placement;
  const double widest = outline.extent + farthest_given_centre * crystal.spacing();
  const double radius = placement.radius.value_or(widest);
  check_region_holds(start.defect, crystal,
                     {placement.centre.value_or(outline.centre),
                      settings_.tolerance ? std::max(radius, widest) : radius});
  if (progress_.host && (progress_.is_host_relaxed || !wants_relaxed_host())) {
    host_ = hosts.again(*progress_.host);
  }
  if (!host_) is_announced_ = false;
  // A box that is going to relax may start too far from equilibrium to be stable.
  if (!host_ && !(plan.box_fix && wants_relaxed_host())) find_host(crystal, hosts, warnings);
  if (host_) check_given_radius(*host_->medium, settings_, ranks_);
}

void PeriodicCell::find_host(const Crystal &guess, Hosts &hosts,
                             std::vector<std::string> &warnings) {
  const RecognisedDefect &start = progress_.recognised;
  const Vector3d pivot = own_centre(start.defect, start.fit.crystal);
  progress_.is_host_relaxed = wants_relaxed_host();
  if (progress_.is_host_relaxed && plan_.box_fix) {
    host_ = hosts.relaxed(guess, pivot);
    progress_.energy_per_atom = host_->host().energy_per_atom();
  } else {
    host_ = hosts.given(start.fit, start.frame, plan_.declared_cell, warnings);
    progress_.energy_per_atom = host_->host().energy_per_atom();
    if (progress_.is_host_relaxed) host_ = hosts.relaxed(host_->host().crystal, pivot);
  }
  if (inserts_dislocation()) {
    const Crystal &own = host_->host().crystal, &sampled = start.fit.crystal;
    host_ = hosts.with_dislocation(
        *host_, own.cell() * sampled.nearest_cells(*settings_.burgers).cast<double>(),
        sampled.carried_to(own, settings_.placement.centre.value()));
  }
  progress_.host = host_->record();
}

PeriodicCell::Observation PeriodicCell::observe(const Sample &sample) const {
  RecognisedDefect recognised = progress_.recognised.carried_to(sample.box);
  const Crystal &crystal = recognised.fit.crystal;
  if (crystal.slip() != nullptr)
    check_dislocation_stays(crystal, sample.atoms, recognised.frame, ranks_);
  if (inserts_dislocation()) return {std::move(recognised), {}};
  Census census(sample.atoms, recognised.frame, crystal, ranks_);
  recognised.defect = census.defect();
  if (recognised.defect.size() == 0) return {std::move(recognised), {}};
  const Vector3d centre = checked_outline(recognised).centre;
  census.centre_on(centre);
  recognised.defect = census.defect();
  std::vector<SiteVector> displacements =
      displacements_of(sample.atoms, census, crystal, sample.box);
  const Matrix3Xd drift = mean_displacements(displacements, crystal, ranks_);
  for (auto &[site, value] : displacements) {
    value = as_triple(as_vector(value) - drift.col(site.basis));
  }
  const double clearance = census.clearance(centre);
  return {std::move(recognised), std::move(displacements), drift.rowwise().mean(), clearance};
}

const KnownHost &PeriodicCell::host_for(const Observation &observation, Hosts &hosts,
                                        std::vector<std::string> &warnings) {
  if (!host_) {
    // Only the box's volume is taken, since the defect has sheared and turned it.
    const RecognisedDefect &start = progress_.recognised;
    const Crystal &crystal = start.fit.crystal;
    const double scale = observation.recognised.fit.crystal.spacing() / crystal.spacing();
    find_host(crystal.with_cell(scale * crystal.cell(), own_centre(start.defect, crystal)), hosts,
              warnings);
  }
  return *host_;
}

Seed PeriodicCell::seed_of(Observation observation) const {
  const RecognisedDefect &recognised = observation.recognised;
  const Crystal &crystal = recognised.fit.crystal;
  const Host &host = host_.value().host();
  Defect defect = recognised.defect;
  for (Defect::Extra &atom : defect.extras) atom.position -= observation.drift;
  const Core core{host, defect.carried(crystal, host.crystal), std::move(observation.displacements),
                  ranks_};
  if (!recognised.frame.is_periodic_cell()) return seed_from_cluster(core, observation.clearance);
  Matrix3d periods = crystal.inverse_cell() * recognised.frame.box.edges;
  if (crystal.is_plane()) periods.col(2) = Vector3d::UnitY();
  Seed seed = seed_from_cell(core, recognised.frame, periods.array().round().cast<int>());
  undo_gained_symmetry(seed, host.crystal, progress_.start_symmetry);
  return seed;
}

CellLattice PeriodicCell::lattice_of(const RecognisedDefect &recognised,
                                     const Result &result) const {
  if (!recognised.frame.is_periodic_cell() || inserts_dislocation()) return CellLattice::Host;
  const Crystal &host = host_.value().host().crystal;
  const Matrix3d deformation = recognised.fit.crystal.cell() * host.inverse_cell();
  const Matrix3d strain = 0.5 * (deformation.transpose() * deformation - Matrix3d::Identity());
  if (!plan_.box_fix) {
    return largest_entry(strain) < unseen_strain ? CellLattice::Host : CellLattice::Strained;
  }
  const auto shear_of = [](const Matrix3d &e) {
    return largest_entry(e - e.trace() / 3.0 * Matrix3d::Identity());
  };
  const double volume = recognised.frame.box.volume();
  const double slack = box_slack * volume + atom_slack * host.site_volume();
  const Matrix3d relaxation = host.length() * result.relaxation_volume;
  const double swelling = volume - volume / deformation.determinant();
  // A box that keeps its shape leaves out the defect's own shear, which is harmless.
  const bool is_relaxed =
      std::abs(swelling - relaxation.trace()) <=
          slack + relaxation_slack * std::abs(relaxation.trace()) &&
      volume * shear_of(strain) <= slack + (1.0 + relaxation_slack) * shear_of(relaxation);
  if (is_relaxed) return CellLattice::Host;
  return settings_.host == HostLattice::Default ? CellLattice::Pressed : CellLattice::Strained;
}

void PeriodicCell::conclude(RecognisedDefect recognised, const Stage &stage) {
  progress_.recognised = std::move(recognised);
  progress_.history.push_back(stage);
}

}  // namespace multipole_bc
