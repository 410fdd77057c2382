#include "io/summary.h"

#include <algorithm>
#include <cmath>

#include "support/text.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

std::string to_text(const Vector3d &v, double length) {
  const Vector3d t = without_round_off(v, length);
  return text("(%.6g, %.6g, %.6g)", t.x(), t.y(), t.z());
}

// To the second digit of `error`.
std::string rounded(double energy, double error) {
  const int decimals = 1 - static_cast<int>(std::floor(std::log10(error)));
  return decimals > 12 ? text("%.10g", energy) : text("%.*f", std::max(decimals, 0), energy);
}

std::string with_error(const Result &result) {
  return multipole_bc::with_error(result.formation_energy, result.error.total());
}

std::string describe_line(const Crystal &crystal, const Units &units) {
  if (!crystal.line() || crystal.is_plane()) return {};
  const std::string period = text("a period of %.6g %s", crystal.length(), units.length.c_str());
  const VolterraField *slip = crystal.slip();
  if (slip == nullptr) return "multipole_bc line: no Burgers vector, and " + period + "\n";
  const double character =
      std::atan2(slip->edge_length(), std::abs(slip->burgers.dot(crystal.axis())));
  return text("multipole_bc line: a dislocation of %.3g degrees with b = %s, through %s, and %s\n",
              slip->is_screw() ? 0.0 : character * 180.0 / pi,
              to_text(slip->burgers, crystal.bond_length()).c_str(),
              to_text(crystal.across(slip->centre), crystal.bond_length()).c_str(), period.c_str());
}

std::string describe_energy(const Result &result, const Crystal &crystal, const Units &units) {
  const std::string energy = with_error(result) + " " + units.name_of(Unit::ResultEnergy);
  if (!result.dislocation) return "  Formation energy  = " + energy + "\n";
  return text("  Core energy       = %s, for a core radius of |b| = %.6g %s\n", energy.c_str(),
              crystal.slip()->burgers.norm(), units.length.c_str()) +
         text("  Prelog factor     = %.7g %s\n", result.dislocation->prelog,
              units.name_of(Unit::ResultEnergy).c_str()) +
         text("  Core position     = %s\n",
              to_text(crystal.across(result.dislocation->position), crystal.bond_length()).c_str());
}

std::string describe_defect(const Defect &defect) {
  return text("multipole_bc defect: %s, %s, %s; ",
              counted(double(defect.vacant.size()), "vacant site").c_str(),
              counted(double(defect.extras.size()), "extra atom").c_str(),
              counted(double(defect.substitutions.size()), "substitution").c_str());
}

// Down to one digit, so that following the advice gains at least what it says.
std::string tolerance_below(double energy) {
  const double unit = std::pow(10.0, std::floor(std::log10(energy)));
  return text("tolerance %.0e", unit * std::floor(energy / unit));
}

std::string way_to_less_error(const Conclusion &conclusion, const Context &context) {
  const RelaxedCrystal &solved = conclusion.solved.value();
  const Model &model = solved.model;
  const ErrorParts &error = solved.result().error;
  const double goal = 0.1 * error.total();
  const Shortfall shortfall = conclusion.growth.value_or(Growth{}).shortfall;
  if (shortfall == Shortfall::Roughness || error.roughness > 0.5 * goal) {
    return "a smoother potential";
  }
  if (shortfall == Shortfall::Images) return "a much larger radius";
  if (goal < 3.0 * model.round_off()) return "nothing, as round-off is near";
  if (error.lattice > 0.5 * goal && !conclusion.is_host_relaxed) {
    if (solved.result().dislocation) return "host relaxed, and " + tolerance_below(goal);
    return "a lattice command that matches the atoms, and " + tolerance_below(goal);
  }
  if (!conclusion.is_complete() || conclusion.constraints.atoms() > 0.0) {
    return conclusion.constraints.atoms() > 0.0
               ? "a minimization that converges, with all atoms free"
               : "a minimization that converges";
  }
  const double radius = radius_for_error(model, error, solved.updates, 0.1 * error.from_radius());
  std::string way = tolerance_below(goal);
  const double atoms = maxatoms_for(atoms_of_crystal(*model.medium(), 1.3 * radius));
  if (atoms > context.max_atoms) way += text(" maxatoms %.0f", atoms);
  if (conclusion.is_own_crystal || error.minimization > 0.5 * goal) return way;
  return text("radius about %.3g %s with a shell out to %.3g, or ", radius,
              context.units.length.c_str(), radius + Domain::shell_width(model.host())) +
         way;
}

}  // namespace

std::string with_error(double energy, double error) {
  return rounded(energy, error) + text(" +/- %.2g", error);
}

std::string describe_tensor(const char *name, const Matrix3d &energies, const Units &units) {
  const Matrix3d shown = (energies.array().abs() < 1e-6 * energies.norm()).select(0.0, energies);
  std::string lines;
  for (int row = 0; row < 3; ++row) {
    lines += text("  %-17s %c %11.6g %11.6g %11.6g %s\n", row == 0 ? name : "",
                  row == 0 ? '=' : ' ', shown(row, 0), shown(row, 1), shown(row, 2),
                  units.name_of(Unit::ResultEnergy).c_str());
  }
  return lines;
}

std::string describe_host(const KnownHost &known, const Units &units) {
  const Host &host = known.host();
  return text("multipole_bc host: %s per cell, bond length %.9g %s (%s), e0 = %.11g %s\n",
              counted(host.crystal.sublattices(), "atom").c_str(), host.crystal.bond_length(),
              units.length.c_str(), describe(known.source), host.energy_per_atom(),
              units.energy.c_str()) +
         describe_line(host.crystal, units);
}

std::string describe_sample(const ClampedShell &shell, const Units &units) {
  const Region &free = shell.model().domain().free;
  std::string lines =
      describe_defect(shell.progress().defect) +
      text("%s within %.6g %s of %s\n", counted(double(free.size()), "free site").c_str(),
           free.radius(), units.length.c_str(),
           to_text(free.centre(), free.crystal().bond_length()).c_str());
  if (shell.choice().breaks_symmetry) {
    lines +=
        "multipole_bc centre: the sample has no room around the defect's own, so a symmetric start "
        "need not stay symmetric\n";
  }
  return lines;
}

std::string describe_sample(const PeriodicCell &cell) {
  if (cell.inserts_dislocation()) {
    return "multipole_bc inserts it into its own crystal; your atoms stay perfect\n";
  }
  return describe_defect(cell.progress().recognised.defect) + "no atom is clamped\n";
}

std::string describe_round(const Conclusion &conclusion, const Settings &settings,
                           const Units &units) {
  const Round &round = conclusion.round.value();
  const std::optional<int> &order = settings.method.order;
  std::string left = round.is_converged || (!conclusion.is_own_crystal && conclusion.is_complete())
                         ? "done"
                         : "not converged";
  if (round.remaining > 0 && order) {
    left = counted(round.remaining, "more minimization") + " to go";
  } else if (round.remaining > 0 && !round.keeps_boundary) {
    left = text("the boundary still changes by %.1e, minimize again", round.change);
  }
  return text("multipole_bc order %d of %s: %s energy %s %s; %s\n", round.updates,
              order ? std::to_string(*order).c_str() : "auto",
              round.result.dislocation ? "core" : "formation", with_error(round.result).c_str(),
              units.name_of(Unit::ResultEnergy).c_str(), left.c_str());
}

std::string describe_perfect(const RecognisedDefect &recognised) {
  return text("multipole_bc: a perfect crystal with %s per cell, so there is nothing to solve\n",
              counted(recognised.fit.crystal.sublattices(), "atom").c_str());
}

std::string describe_crystal(const Model &model, const Units &units) {
  const Domain &domain = model.domain();
  return text("multipole_bc own crystal: radius %.4g %s, %.0f atoms, %.0f of them free\n",
              domain.free.radius(), units.length.c_str(), model.atoms_in(domain.coupled),
              model.atoms_in(domain.free));
}

std::string describe_step(int step, double force_norm, double seconds, const Units &units) {
  return text("  step %d: force %.2g %s/%s after %.0f s\n", step, force_norm, units.energy.c_str(),
              units.length.c_str(), seconds);
}

std::string describe_crystal_result(const Result &result, const Units &units) {
  return text("  gives %s %s\n", with_error(result).c_str(),
              units.name_of(Unit::ResultEnergy).c_str());
}

std::string describe_escape(const Stability &stability, const Units &units) {
  if (stability.modes_left_behind == 0) return {};
  return text("multipole_bc escape: from a saddle with %s, the energy fell by %.5g %s\n",
              counted(stability.modes_left_behind, "unstable mode").c_str(), stability.fall,
              units.name_of(Unit::ResultEnergy).c_str());
}

std::string summarise(const Conclusion &conclusion, const Context &context) {
  const Result &result = conclusion.result();
  const std::string unit = context.units.name_of(Unit::ResultEnergy);
  const char *energy = unit.c_str();
  const char *length = context.units.length.c_str();
  const auto seconds = [&](Phase phase) { return context.seconds[static_cast<int>(phase)]; };
  const double minimizing = seconds(Phase::Forces) + seconds(Phase::Solver);
  const double all = std::accumulate(context.seconds.begin(), context.seconds.end(), 0.0);

  std::string summary = conclusion.is_complete()
                            ? "multipole_bc summary, for the infinite crystal:\n"
                            : "multipole_bc summary, UNFINISHED:\n";
  summary += describe_energy(result, conclusion.host.host().crystal, context.units);
  if (const auto &cell = conclusion.cell_energy) {
    summary += text("  In your cell      = %s %s, which is %+.2g off with %s%s%s\n",
                    rounded(*cell, result.error.total()).c_str(), energy,
                    *cell - result.formation_energy, counted(context.atoms, "atom").c_str(),
                    conclusion.cell_lattice == CellLattice::Host ? "" : " at its own lattice",
                    conclusion.ending == Ending::Converged ? "" : ", and not converged");
  }
  summary += describe_tensor("Dipole tensor", result.multipoles.dipole, context.units);
  summary += text("  Dipole error      = %.2g %s, in any component\n", result.dipole_error, energy);
  summary += text("  Relaxation volume = %.6g %s\n", result.relaxation_volume.trace(),
                  context.units.name_of(Unit::ResultVolume).c_str());
  if (const std::optional<int> &modes = conclusion.stability.unstable_modes) {
    summary +=
        text("  Unstable modes    = %d, %s\n", *modes, *modes == 0 ? "a minimum" : "a SADDLE");
  }
  summary +=
      text("  Force remaining   = %.2g %s/%s, after %.0f force evaluations\n", result.max_force,
           context.units.energy.c_str(), length, context.force_evaluations);
  if (conclusion.round && conclusion.round->remaining > 0 && conclusion.is_complete()) {
    summary += "  The tolerance is met, so no more minimizations are needed\n";
  }
  summary += "  For ten times less error: " + way_to_less_error(conclusion, context) + "\n";
  return summary + text("  Time: %.3f s in minimizations, %.3f s in the plugin's own work\n",
                        minimizing, all - minimizing);
}

}  // namespace multipole_bc
