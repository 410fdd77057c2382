#include "clients/client_choice.h"

#include <utility>

#include "diagnostics/failure.h"
#include "host/alike_types.h"
#include "host/equilibrium.h"
#include "recognise/rattled.h"
#include "recognise/sample_lattice.h"
#include "recognise/surface.h"
#include "tasks/preparation.h"

namespace multipole_bc {

Client *ClientChoice::client() {
  if (shell_) return &*shell_;
  return cell_ ? &*cell_ : nullptr;
}

ClientChoice::Opening ClientChoice::begin_run(const Sample &sample, const RunPlan &plan,
                                              GrowthMonitor &monitor) {
  if (shell_ && (plan.box_fix || settings_.clamp == Clamp::No)) {
    shell_.reset();
    forget_results_();
  }
  species_ = measure_species(sample.atoms, sample.box, resources_.force_field, resources_.ranks,
                             settings_.telling_masses());
  Opening opening;
  if (shell_) {
    resume_shell(sample, plan, opening);
  } else {
    opening.is_new = start(sample, plan, opening.notes);
  }
  for (Diagnostic &note : notes_on(species_)) opening.notes.push_back(std::move(note));
  if (shell_ && plan.relaxes_atoms() &&
      !prepare_far_field(shell_->iteration()->model(),
                         {resources_.force_field, resources_.ranks, resources_.timers, monitor})) {
    throw Failure(Code::green_function_interrupted);
  }
  if (shell_) shell_->iteration()->place(sample, plan.relaxes_atoms());
  is_core_untouched_ = is_core_untouched_ || opening.is_new;
  if (plan.relaxes_atoms() && std::exchange(is_core_untouched_, false) && settings_.shakes_core) {
    const ReferenceCrystal &lattice = client()->sample_lattice();
    if (lattice.dislocation() != nullptr) sample.shake_core(lattice);
  }
  return opening;
}

void ClientChoice::resume_shell(const Sample &sample, const RunPlan &plan, Opening &opening) {
  MomentIteration &iteration = *shell_.value().iteration();
  const std::optional<MomentIteration::Break> change =
      species_ == iteration.progress().lattice.layout.species
          ? iteration.resume(sample, hosts_)
          : MomentIteration::Break{"defect", false};
  if (!change) return;
  forget_results_();
  const SampleLattice lattice = iteration.progress().lattice;
  const bool stays = change->keeps_host && !plan.moves_no_atom &&
                     (settings_.clamp == Clamp::Yes || !lattice.layout.is_periodic_cell());
  const KnownHost host = stays ? iteration.host() : KnownHost{};
  shell_.reset();
  if (stays) {
    shell_.emplace(settings_, resources_, hosts_, sample, lattice.layout, lattice.middle, host);
  }
  opening.is_new = stays || start(sample, plan, opening.notes);
  if (shell_) {
    opening.notes.emplace_back(Code::starting_over, Record{{"cause", Value::word(change->cause)}});
  }
}

// Rattled atoms are read from a calmer copy, whose labels hold for the atoms themselves too.
bool ClientChoice::start(const Sample &sample, const RunPlan &plan, Diagnostics &notes) {
  const auto calmed = [&](std::optional<Code> refusal) {
    return calmed_if_rattled(sample.atoms, sample.box, settings_.line, refusal,
                             resources_.force_field, resources_.ranks);
  };
  std::optional<Matrix3Xd> calm;
  bool is_new = false;
  try {
    is_new = start_as_it_is(sample, plan);
  } catch (const Failure &failure) {
    calm = calmed(failure.diagnostic().code);
    if (!calm) throw;
  }
  if (shell_ && shell_->iteration()->choice().defects > 1) calm = calmed(std::nullopt);
  if (!calm) return is_new;
  shell_.reset();
  cell_.reset();
  notes.emplace_back(Code::atoms_are_rattled);
  Sample copy = sample;
  copy.atoms.coordinates = calm->data();
  return start_as_it_is(copy, plan);
}

bool ClientChoice::start_as_it_is(const Sample &sample, const RunPlan &plan) {
  const SampleLayout layout =
      layout_of_sample(sample.atoms, sample.box, settings_.line, species_, resources_.ranks);
  try {
    return start_in(sample, layout, plan);
  } catch (const Failure &) {
    check_no_dislocation(sample.atoms, layout, resources_.ranks);
    throw;
  }
}

bool ClientChoice::start_in(const Sample &sample, const SampleLayout &layout, const RunPlan &plan) {
  std::optional<RecognisedDefect> recognised;
  // A relaxed surface blurs a new fit, so atoms that have not moved since keep their lattice.
  if (cell_ && !layout.is_periodic_cell() && !layout.line &&
      cell_->recognised().layout.species == species_) {
    recognised = cell_->recognised_if_unmoved(sample);
    if (recognised &&
        recognised->defect.resembles(cell_->recognised().defect, recognised->fit.crystal)) {
      return cell_->prepare(sample, std::move(*recognised), plan);
    }
  }
  if (settings_.burgers) {
    recognised = recognise_defect(sample.atoms, layout, resources_.ranks);
    check_burgers_keyword(*recognised, settings_);
  }
  const bool is_unclamped = (recognised && inserts_dislocation(*recognised, settings_)) ||
                            settings_.clamp == Clamp::No || plan.moves_no_atom ||
                            (settings_.clamp == Clamp::Auto && layout.is_periodic_cell());
  if (!is_unclamped) {
    try {
      start_clamped(sample, layout, plan);
      return true;
    } catch (const Failure &failure) {
      // A cylinder may do without a shell. Whatever else is wrong with it shows again below.
      if (!settings_.placement.may_shrink && !does_without_shell(failure)) {
        if (failure.diagnostic().code != Code::sample_too_small) throw;
        recognised = buried_defect(sample, layout);
        if (!recognised) throw;
      }
    }
  }
  return start_unclamped(sample, layout, plan, std::move(recognised));
}

// A slab, wire or cluster without room for a shell still describes a defect that is more than a
// cut-off below its surface. The answer is empty for any other, and if the user wants a shell.
std::optional<RecognisedDefect> ClientChoice::buried_defect(const Sample &sample,
                                                            const SampleLayout &layout) const {
  const Placement &placement = settings_.placement;
  if (settings_.clamp != Clamp::Auto || placement.radius || placement.centre) return std::nullopt;
  std::optional<RecognisedDefect> recognised;
  try {
    recognised = recognise_defect(sample.atoms, layout, resources_.ranks);
  } catch (const Failure &) {  // The sample is too small even to show a lattice.
    return std::nullopt;
  }
  const ReferenceCrystal &crystal = recognised->fit.crystal;
  const Census census(sample.atoms, layout, crystal, resources_.ranks);
  check_defect_is_inside(census, crystal, layout, resources_.ranks);
  const Outline outline(census.defect(), crystal, layout, hosts_.cutoff());
  if (outline.pieces == 0 || census.depth(outline.centre) <= outline.extent + hosts_.cutoff()) {
    return std::nullopt;
  }
  return recognised;
}

void ClientChoice::start_clamped(const Sample &sample, const SampleLayout &layout,
                                 const RunPlan &plan) {
  if (plan.box_fix) throw Failure(Code::box_changes, {{"fix", Value::text(*plan.box_fix)}});
  check_sample_size(layout.unwrapped(sample.atoms), layout, Range::usual(hosts_.cutoff()),
                    settings_.placement, resources_.ranks);
  const LatticeFit fit = fit_sample(sample.atoms, layout, resources_.ranks);
  start_shell(sample, layout, fit.middle, hosts_.given(fit, layout, plan.declared_cell));
}

bool ClientChoice::does_without_shell(const Failure &failure) const {
  return settings_.host == HostLattice::Relaxed && settings_.clamp == Clamp::Auto &&
         may_be_cured_by_relaxing(failure);
}

void ClientChoice::start_shell(const Sample &sample, const SampleLayout &layout,
                               const Vector3d &middle, KnownHost host) {
  // If the stress-free host was asked for and this is it, the fit's uncertainty does not matter.
  if (settings_.host == HostLattice::Relaxed && strain_left(host.host()) <= stress_free_strain) {
    host.strain_uncertainty = std::min(host.strain_uncertainty, strain_left(host.host()));
  }
  cell_.reset();
  forget_results_();
  shell_.emplace(settings_, resources_, hosts_, sample, layout, middle, host);
}

// The host is probed only if there is room for the thinnest shell that it could need.
bool ClientChoice::start_shell_if_room(const Sample &sample, const RecognisedDefect &recognised,
                                       const RunPlan &plan) {
  const SampleLayout &layout = recognised.layout;
  const Range usual = Range::usual(hosts_.cutoff());
  const Outline outline(recognised.defect, recognised.fit.crystal, layout, usual.cutoff);
  if (!has_room(outline, layout, usual, settings_.placement)) return false;
  KnownHost host;
  try {
    host = hosts_.given(recognised.fit, layout, plan.declared_cell);
  } catch (const Failure &failure) {
    if (!does_without_shell(failure)) throw;
    return false;
  }
  if (!has_room(outline, layout, host.host().range, settings_.placement)) return false;
  start_shell(sample, layout, recognised.fit.middle, host);
  return true;
}

// Under clamp auto, a new defect in a cell with room gets a shell after all. `fresh` is the defect
// as it was recognised from nothing, if that has been done already.
bool ClientChoice::start_unclamped(const Sample &sample, const SampleLayout &layout,
                                   const RunPlan &plan, std::optional<RecognisedDefect> fresh) {
  const Communicator &ranks = resources_.ranks;
  std::optional<RecognisedDefect> recognised;
  if (is_cell_provisional_ && plan.relaxes_atoms()) cell_.reset();
  // A free cluster's lattice is fitted anew for each run, unless that run only computes a property.
  if (cell_ && (layout.is_periodic_cell() || plan.moves_no_atom))
    recognised = recognise_again(cell_->recognised(), sample.atoms, layout, ranks);
  const bool is_same = recognised && recognised->defect.resembles(cell_.value().recognised().defect,
                                                                  recognised->fit.crystal);
  if (!is_same) {
    cell_.reset();
    if (layout.is_periodic_cell() || plan.is_minimization) forget_results_();
    try {
      if (!recognised) recognised = std::move(fresh);
      if (!recognised) recognised = recognise_defect(sample.atoms, layout, ranks);
    } catch (const Failure &) {
      if (plan.is_minimization) throw;
      sample.label_where_they_are();  // Dynamics may go on where statics has no answer.
      return false;
    }
    if (settings_.clamp == Clamp::Auto && layout.is_periodic_cell() && !plan.box_fix &&
        !plan.moves_no_atom && recognised->defect.size() > 0 &&
        start_shell_if_room(sample, *recognised, plan)) {
      return true;
    }
    cell_.emplace(settings_, ranks, hosts_);
    is_cell_provisional_ = plan.moves_no_atom;
  }
  return cell_.value().prepare(sample, std::move(recognised.value()), plan);
}

void ClientChoice::restore(Progress progress) {
  if (progress.shell) {
    shell_.emplace(settings_, resources_, hosts_, std::move(*progress.shell));
  }
  if (progress.cell) cell_.emplace(settings_, resources_.ranks, hosts_, std::move(*progress.cell));
}

}  // namespace multipole_bc
