#include "io/summary.h"

#include <algorithm>
#include <cmath>

#include "model/assessment.h"
#include "support/failure.h"

namespace multipole_bc {
namespace {

std::string counted(std::size_t count, const char *noun) {
  return text("%zu %s%s", count, noun, count == 1 ? "" : "s");
}

// To the error's second digit.
std::string with_error(const Result &result) {
  const double error = result.error.total();
  const int decimals = 1 - static_cast<int>(std::floor(std::log10(error)));
  if (decimals > 12) return text("%.10g +/- %.2g", result.formation_energy, error);
  return text("%.*f +/- %.2g", std::max(decimals, 0), result.formation_energy, error);
}

std::string way_to_less_error(const Calculation &calculation, const Units &units) {
  const Progress &progress = *calculation.progress();
  const ErrorParts &error = progress.result->error;
  const double from_radius = error.boundary + error.anharmonic;
  std::string way = text("radius about %.3g %s", radius_for_tenth(progress, calculation.domain()),
                         units.length.c_str());
  if (error.minimization > 0.1 * from_radius) way += ", and tighter tolerances";
  if (error.lattice > 0.1 * from_radius) way += ", and a lattice command that matches the atoms";
  return way;
}

}  // namespace

std::string describe_start(const Calculation &calculation, const Units &units) {
  const Progress &progress = *calculation.progress();
  const Domain &domain = calculation.domain();
  const Crystal &crystal = domain.host.crystal;
  const Defect &defect = progress.defect;
  const char *length = units.length.c_str();
  return text("multipole_bc host: %s per cell, bond length %.9g %s (%s), e0 = %.11g %s\n",
              counted(crystal.sublattices(), "atom").c_str(), crystal.bond_length(), length,
              describe(progress.survey.source), domain.host.energy_per_atom(),
              units.energy.c_str()) +
         text("multipole_bc defect: %s, %s, %s; %s within %.6g %s of %s\n",
              counted(defect.vacant.size(), "vacant site").c_str(),
              counted(defect.extras.size(), "extra atom").c_str(),
              counted(defect.substitutions.size(), "substitution").c_str(),
              counted(domain.free.size(), "free site").c_str(), domain.free.radius(), length,
              to_text(domain.free.centre()).c_str());
}

std::string describe_progress(const Calculation &calculation, const Units &units) {
  const Progress &progress = *calculation.progress();
  const std::optional<int> &order = calculation.options().order;
  const int remaining = calculation.remaining();
  std::string left = "done";
  if (remaining > 0 && order) {
    left = counted(remaining, "more minimization") + " to go";
  } else if (remaining > 0) {
    left = text("the boundary still changes by %.1e, minimize again", progress.proposed_change);
  }
  return text("multipole_bc order %d of %s: formation energy %s %s; %s\n", progress.updates,
              order ? std::to_string(*order).c_str() : "auto", with_error(*progress.result).c_str(),
              units.energy.c_str(), left.c_str());
}

std::string summarise(const Calculation &calculation, const Context &context) {
  const Result &result = *calculation.progress()->result;
  const char *energy = context.units.energy.c_str();
  const char *length = context.units.length.c_str();
  const Matrix3d &exact = result.multipoles.dipole;
  const Matrix3d dipole = (exact.array().abs() < 1e-6 * exact.norm()).select(0.0, exact);
  const auto seconds = [&](Phase phase) { return context.seconds[static_cast<int>(phase)]; };
  const double minimizing = seconds(Phase::Forces) + seconds(Phase::Solver);
  const double all = std::accumulate(context.seconds.begin(), context.seconds.end(), 0.0);

  std::string summary = calculation.remaining() == 0
                            ? "multipole_bc summary, for the infinite crystal:\n"
                            : "multipole_bc summary, UNFINISHED:\n";
  summary += text("  Formation energy  = %s %s\n", with_error(result).c_str(), energy);
  for (int row = 0; row < 3; ++row) {
    summary += text("  %-19s %11.6g %11.6g %11.6g %s\n", row == 0 ? "Dipole tensor     =" : "",
                    dipole(row, 0), dipole(row, 1), dipole(row, 2), energy);
  }
  summary += text("  Relaxation volume = %.6g %s^3\n", result.relaxation_volume.trace(), length);
  summary += text("  Force remaining   = %.2g %s/%s, after %.0f force evaluations\n",
                  result.max_force, energy, length, context.force_evaluations);
  summary += "  For ten times less error: " + way_to_less_error(calculation, context.units) + "\n";
  return summary + text("  Time: %.3f s in minimizations, %.3f s in the plugin's own work\n",
                        minimizing, all - minimizing);
}

}  // namespace multipole_bc
