#include "io/doubts.h"

#include <cmath>

#include "host/equilibrium.h"
#include "support/text.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// The edges of the conventional cell of a cubic lattice, or else the primitive vectors.
Matrix3Xd conventional_cell(const Crystal &crystal) {
  if (crystal.is_plane()) return crystal.cell()(Eigen::all, {0, 2});
  Matrix3d cell = reduced_vectors(crystal.cell());
  std::vector<Vector3d> vectors;
  for (int n = 0; n < 125; ++n) {
    if (n != 62)
      vectors.emplace_back(cell * Vector3i(n / 25 - 2, n / 5 % 5 - 2, n % 5 - 2).cast<double>());
  }
  for (const double cells : {1.0, 2.0, 4.0}) {
    const double edge = std::cbrt(cells * std::abs(cell.determinant()));
    std::vector<Vector3d> edges;
    for (const Vector3d &v : vectors) {
      const auto is_normal = [&](const Vector3d &e) {
        return std::abs(e.dot(v)) < 0.03 * edge * edge;
      };
      if (std::abs(v.norm() / edge - 1.0) > 0.03) continue;
      if (std::all_of(edges.begin(), edges.end(), is_normal)) edges.push_back(v);
    }
    if (edges.size() == 3) return (Matrix3d() << edges[0], edges[1], edges[2]).finished();
  }
  return cell;
}

std::string lattice_constants(const Matrix3Xd &cell) {
  VectorXd lengths = cell.colwise().norm();
  std::sort(lengths.begin(), lengths.end());
  std::string list = text("%.9g", lengths[0]);
  for (Index n = 1; n < lengths.size(); ++n) {
    if (lengths[n] > (1.0 + 1e-7) * lengths[n - 1]) list += text(", %.9g", lengths[n]);
  }
  return list;
}

std::string way_to_no_stress(const Crystal &crystal, const Matrix3d &deformation) {
  const Matrix3Xd cell = conventional_cell(crystal);
  const Matrix3Xd relaxed = deformation * cell;
  const auto cosines = [](const Matrix3Xd &edges) -> MatrixXd {
    return edges.colwise().normalized().transpose() * edges.colwise().normalized();
  };
  if ((cosines(relaxed) - cosines(cell)).norm() < 1e-6) {
    return "A lattice constant of " + lattice_constants(relaxed) + " in place of " +
           lattice_constants(cell);
  }
  const Matrix3d e = symmetric_part(deformation) - Matrix3d::Identity();
  return text("A strain with xx yy zz xy xz yz = %.7f %.7f %.7f %.7f %.7f %.7f", e(0, 0), e(1, 1),
              e(2, 2), e(0, 1), e(0, 2), e(1, 2));
}

Doubt doubt_saddle(const Model &model, const Result &result) {
  const double small_force = settled_force(model);
  if (model.defect().extras.empty() || result.max_force < small_force) return {};
  return text(
      "The minimization stopped early: with a force of %.2g left, an extra atom may rest "
      "by a saddle, which the error estimate cannot see. Use an energy tolerance of 0 and "
      "a force tolerance below %.0e.",
      result.max_force, 0.1 * small_force);
}

const Model &model_of(const Conclusion &conclusion) { return conclusion.solved.value().model; }

// Up to one digit.
double round_above(double energy) {
  const double unit = std::pow(10.0, std::floor(std::log10(energy)));
  return unit * (std::floor(energy / unit) + 1.0);
}

std::string cause_of(const Growth &growth) {
  switch (growth.shortfall) {
    case Shortfall::MaxAtoms:
      return text("maxatoms stops the crystal from growing. Give maxatoms %.0f, or",
                  maxatoms_for(growth.atoms_needed));
    case Shortfall::Memory:
      return text(
          "the crystal of %.2g atoms that it needs would not fit into memory. Spread the run over "
          "more machines, or give",
          growth.atoms_needed);
    case Shortfall::Roughness:
      return "a larger radius does not help, because the potential is too rough. Use a smoother "
             "one, or give";
    case Shortfall::Images:
      return "the host has such soft waves that its far field is that of a large supercell, whose "
             "error falls slowly. Give a much larger radius, or";
    case Shortfall::Wandering:
      return "the defect glides or changes in every crystal. Relax it in a larger cell, or give";
    case Shortfall::Lattice:
      return "a larger radius does not help, because the host's lattice is too uncertain. Give a "
             "lattice command that matches the atoms, or";
    case Shortfall::Stress:
      return "a larger radius does not help, because the host's stress has moved the dislocation, "
             "or its lattice is too uncertain. Give host relaxed, or";
    case Shortfall::Minimization:
      return "a larger radius does not help, because the forces fall no further, as with a rough "
             "potential. Use a smoother one, or give";
    default:
      return "a larger radius does not help, because the error is at round-off. Give";
  }
}

}  // namespace

Doubt doubt_stress(const Conclusion &conclusion, ForceField &force_field, const Units &units) {
  const Model &model = model_of(conclusion);
  const Host &host = model.host();
  const Matrix3d strain = model.medium()->elasticity().strain_under(host.stress);
  const double energy_shift = -conclusion.result().multipoles.dipole.cwiseProduct(strain).sum();
  constexpr double rounded_constant = 1e-5;  // the strain of a lattice constant with five digits
  if (conclusion.is_host_relaxed || (largest_entry(strain) < rounded_constant &&
                                     std::abs(energy_shift) < model.noticeable_energy())) {
    return {};
  }
  const Matrix3d deformation = stress_free_deformation(host, force_field, model.ranks());
  const Matrix3d pressures = -units.to_pressure * host.stress;
  const Vector3d axes(1.0, 1.0, host.crystal.is_plane() ? 0.0 : 1.0);
  const double pressure = pressures.trace() / axes.sum();
  const double shear = largest_entry(pressures - pressure * Matrix3d(axes.asDiagonal()));
  const char *unit = units.pressure.c_str();
  return text("The host is under stress: its pressure is %.5g %s", pressure, unit) +
         (shear > 0.01 * std::abs(pressure) ? text(", with shear up to %.5g %s", shear, unit)
                                            : "") +
         text(
             ". The result is the limit of periodic cells at this lattice; the stress changes the "
             "formation energy by about %+.2g %s. %s removes it, and so does host relaxed.",
             energy_shift, units.name_of(Unit::ResultEnergy).c_str(),
             way_to_no_stress(host.crystal, deformation).c_str());
}

Doubt doubt_lattice_fit(const Conclusion &conclusion, const Units &units) {
  const double error =
      conclusion.host.strain_uncertainty * conclusion.result().multipoles.dipole.cwiseAbs().sum();
  if (conclusion.is_host_relaxed || error < 2.0 * model_of(conclusion).noticeable_energy()) {
    return {};
  }
  const bool is_assumed = conclusion.host.source == LatticeSource::ZeroStress;
  return text(
      "The lattice fit is loose: the atoms fix the host's strain only to %.1g, which is "
      "%.1g %s in the energy%s. Give a lattice command that matches the atoms, or a "
      "periodic box.",
      conclusion.host.strain_uncertainty, error, units.name_of(Unit::ResultEnergy).c_str(),
      is_assumed ? "; the stress-free lattice fits them and is used" : "");
}

Doubt doubt_elastic_spread(const Conclusion &conclusion) {
  const Roughness &roughness = conclusion.host.host().roughness;
  if (roughness.spread == 0.0) return {};
  const std::string finding = text(
      "The potential is rough: its elastic constants change by %.2g%% with the size of a small "
      "strain, ",
      100.0 * roughness.spread);
  if (roughness.step == 0.0) {
    return finding +
           "and do not settle at a larger one, as when neighbours lie by a kink of the potential. "
           "The dipole and the relaxation volume may be far off. Compare two radii.";
  }
  return finding +
         text(
             "as with a table of few digits or points. Those at a strain of %.0e are used, "
             "which are steady to %.1g%%. The dipole and the relaxation volume are uncertain "
             "by about the first figure.",
             roughness.step, 100.0 * roughness.spread_left);
}

Doubt doubt_mismatch(const Conclusion &conclusion, const Units &units) {
  const Host &host = conclusion.host.host();
  const Roughness &roughness = host.roughness;
  const double error = conclusion.result().error.roughness;
  const char *energy = units.energy.c_str();
  if (roughness.slope_mismatch + roughness.site_noise == 0.0 ||
      error < model_of(conclusion).noticeable_energy()) {
    return {};
  }
  const std::string cause =
      roughness.site_noise > 0.0
          ? text(
                "depends on the order of the atoms, by about %.1g %s for each, as with single "
                "precision, or a file whose entries for a pair of elements and its reverse differ",
                roughness.site_noise, energy)
          : text(
                "does not match its forces: they differ from its slope by about %.1g %s/%s, as "
                "when a pair style interpolates the two separately or leaves out a derivative",
                roughness.slope_mismatch, energy, units.length.c_str());
  return "The potential's energy " + cause +
         text(
             ". That is %.1g %s of the error estimate, which only a more exact form of the "
             "potential removes.",
             error, units.name_of(Unit::ResultEnergy).c_str());
}

// One or two repeats of anything are a compound, so the atoms cannot tell.
Doubt doubt_small_cell(const Conclusion &conclusion) {
  constexpr double telling_cells = 4.0;
  const std::optional<RecognisedDefect> &recognised = conclusion.recognised;
  if (!recognised || !conclusion.cell_energy) return {};
  const Crystal &crystal = recognised->fit.crystal;
  const double cells = std::round(recognised->frame.box.volume() / crystal.cell_volume());
  if (crystal.sublattices() == 1 || cells >= telling_cells) return {};
  return text(
      "The cell may be too small to tell the host from the defect: it was read as %s of a host "
      "with %d atoms in each. If that is not your crystal, use a larger cell.",
      counted(cells, "repeat").c_str(), crystal.sublattices());
}

Doubt doubt_pressed_cell(const Conclusion &conclusion) {
  if (conclusion.cell_lattice != CellLattice::Pressed) return {};
  return "The box has not relaxed to zero pressure on all axes, but the result is for the "
         "stress-free host. For the host under that stress, relax the perfect crystal to it first "
         "and give host given. If the stress-free one is meant, give host relaxed.";
}

Doubt doubt_defect_near_shell(const Conclusion &conclusion, const Units &units) {
  const Model &model = model_of(conclusion);
  const Region &free = model.domain().free;
  const double cutoff = model.host().range.cutoff;
  const double extent = model.defect().extent(model.crystal(), free.centre());
  if (!is_near_shell(model)) return {};
  const double wanted = std::max(2.0 * extent, extent + 2.0 * cutoff);
  const bool is_capped = conclusion.growth && conclusion.growth->is_capped;
  return text(
             "The defect is close to the clamped shell: it reaches %.2f %s from the centre, and "
             "the free radius is %.4g. The result and its error estimate are doubtful. ",
             extent, units.length.c_str(), free.radius()) +
         (is_capped
              ? text("Give maxatoms %.0f.", maxatoms_for(atoms_of_crystal(*model.medium(), wanted)))
              : text("Use a radius of %.3g or more, centred on the defect%s.", wanted,
                     conclusion.is_own_crystal ? "" : ", in a sample with room for it"));
}

Doubt doubt_anisotropy(const Conclusion &conclusion) {
  const double error = model_of(conclusion).far_field().truncation_error();
  if (error < 1e-3) return {};
  return text(
      "The host is so anisotropic, or so close to an instability, that its far field is "
      "good only to %.1g. Check the result with a larger radius.",
      error);
}

Doubt doubt_green_function(const Conclusion &conclusion) {
  const double error = model_of(conclusion).far_field().capped_green_error();
  if (error == 0.0) return {};
  return text(
      "The host is so anisotropic, or so close to an instability, that the correction of its "
      "Green's function is cut off at its largest radius, and is good only to %.1g there. The "
      "error estimate allows for it. Check the dipole with another radius.",
      error);
}

Doubt doubt_window(const Conclusion &conclusion) {
  const double cut = conclusion.result().dipole_cut;
  if (cut < 0.01) return {};
  return text(
      "The smooth window cuts into the defect's core, so the dipole and the relaxation "
      "volume are %.0f%% off. Use window sharp, or a larger radius.",
      100.0 * cut);
}

Doubt doubt_core(const Conclusion &conclusion, const Units &units) {
  if (!conclusion.is_own_crystal || !conclusion.growth) return {};
  const double shift = conclusion.growth->core_shift;
  const bool has_lost_symmetry = conclusion.growth->has_lost_symmetry;
  if (!has_lost_symmetry && shift < same_core_shift * model_of(conclusion).crystal().bond_length())
    return {};
  return text(
      "The core has changed on its way from your atoms to the infinite crystal: %san atom has "
      "moved by %.2g %s. The result is that of the new core, which the dump keyword writes out. A "
      "larger cell and a tighter minimization start nearer to it.",
      has_lost_symmetry ? "it has lost a symmetry that only the cell gave it, and " : "", shift,
      units.length.c_str());
}

Doubt doubt_decoration(const Conclusion &conclusion) {
  const Model &model = model_of(conclusion);
  const std::map<int, int> added = model.defect().atoms_added(model.crystal());
  if (model.crystal().slip() == nullptr || added.empty()) return {};
  std::string list;
  for (const auto &[type, count] : added)
    list += text("%s%+d of type %d", list.empty() ? "" : ", ", count, type);
  return "The dislocation comes with point defects, or a jog: each period differs from the plain "
         "one by atoms, " +
         list + ". The core energy includes theirs.";
}

Doubt doubt_stability(const Conclusion &conclusion, StabilityMode setting) {
  const Stability &stability = conclusion.stability;
  const int modes = stability.unstable_modes.value_or(0);
  const bool is_reported =
      conclusion.growth && conclusion.growth->shortfall == Shortfall::Interrupted;
  if (modes == 0 && stability.is_interrupted && !is_reported) {
    return "The check of stability was stopped by a timeout or fix halt, so the result may be a "
           "saddle. Minimize again with more time.";
  }
  if (modes == 0 && stability.is_in_doubt) {
    return "The result may be a saddle: one of its modes is too flat to tell its sign. Shake "
           "the core with displace_atoms random and compare, or give stability ignore.";
  }
  if (modes == 0) return {};
  if (conclusion.result().dislocation && setting == StabilityMode::Escape) {
    return "The result is a saddle and no minimum: it has " + counted(modes, "unstable mode") +
           ", and the escape has not reached a minimum. Start from another center, or from a "
           "cylinder whose core is shaken.";
  }
  return "The result is a saddle and no minimum: it has " + counted(modes, "unstable mode") +
         (setting == StabilityMode::Escape
              ? ", and the escape has not reached a minimum. Shake the core with displace_atoms "
                "random, and minimize again."
              : ". Give stability escape to go down to a minimum, or stability ignore if the "
                "saddle is meant.");
}

Doubt doubt_constraints(const Conclusion &conclusion) {
  const Constraints &constraints = conclusion.constraints;
  if (constraints.atoms() == 0.0) return {};
  const std::string atoms = counted(constraints.atoms(), "atom");
  if (conclusion.is_own_crystal) {
    return "Another fix holds atoms still or adds forces (" + atoms +
           "). That is left out of the result, for which all atoms are free.";
  }
  const bool misses = conclusion.tolerance && !conclusion.meets_tolerance();
  if (constraints.held == 0.0) {
    return "Another fix adds forces (" + atoms +
           "). The result is that of the defect under them, and leaves out the fix's own energy." +
           (misses ? " The tolerance is not met: use a larger sample." : "");
  }
  return "Another fix, or this fix's group, holds free atoms still or adds forces (" + atoms +
         "), so the defect is not fully relaxed" + (misses ? " and the tolerance is not met" : "") +
         ". Remove that fix and use group all: the shell is clamped already.";
}

Doubt doubt_convergence(const Conclusion &conclusion, const Units &units) {
  const Result &result = conclusion.result();
  const Model &model = model_of(conclusion);
  const std::string worth =
      text("the remaining force of %.2g is worth up to %.1g %s", result.max_force,
           result.error.minimization, units.name_of(Unit::ResultEnergy).c_str());
  if (conclusion.is_own_crystal) {
    // With a tolerance, the shortfall is what is reported.
    if (conclusion.tolerance || conclusion.is_complete() ||
        conclusion.growth.value().shortfall == Shortfall::Interrupted) {
      return {};
    }
    return "The plugin's own crystal did not converge: " + worth +
           ". The forces fall no further, as with a rough potential. Use a smoother one.";
  }
  if (conclusion.ending == Ending::OutOfSteps) {
    return text(
        "The minimization ran out of steps and did not converge: a force of %.2g remains. Raise "
        "maxiter and maxeval.",
        result.max_force);
  }
  if (conclusion.ending == Ending::Interrupted) {
    return text(
        "The minimization was stopped by a timeout or fix halt and did not converge: a force of "
        "%.2g remains. Minimize again.",
        result.max_force);
  }
  const Round &round = conclusion.round.value();
  const bool holds_atoms = conclusion.constraints.held > 0.0;
  if (round.remaining > 0 && !conclusion.meets_tolerance()) return {};
  const bool is_known_saddle = conclusion.stability.unstable_modes.value_or(0) > 0;
  if (round.is_converged)
    return holds_atoms || is_known_saddle ? Doubt{} : doubt_saddle(model, result);
  std::string remedy = "Use an energy tolerance of 0 and a smaller force tolerance.";
  if (conclusion.constraints.pushed > 0.0) {
    remedy += " A fix that adds forces also needs fix_modify energy yes, or min_style fire.";
  } else if (model.host().roughness.slope_mismatch > 0.0) {
    remedy += " This potential also needs a minimizer that follows forces: precon yes, or fire.";
  }
  return "The minimization stopped early: " +
         (holds_atoms ? "force remains on the atoms that can move" : worth) + ". " + remedy;
}

Doubt doubt_shortfall(const Conclusion &conclusion, const Units &units) {
  if (!conclusion.growth) return {};
  const Growth &growth = *conclusion.growth;
  if (growth.shortfall == Shortfall::Interrupted) {
    return "The plugin's own crystal was stopped by a timeout or fix halt and did not converge. "
           "The best result so far stands. Minimize again with more time.";
  }
  if (!conclusion.tolerance || conclusion.meets_tolerance()) return {};
  return "The" +
         missed_tolerance(conclusion.result().error.total(), *conclusion.tolerance, growth, units);
}

std::string missed_tolerance(double error, double tolerance, const Growth &growth,
                             const Units &units) {
  return text(" error estimate of %.2g %s misses the tolerance of %.2g: %s tolerance %.0e.", error,
              units.name_of(Unit::ResultEnergy).c_str(), tolerance, cause_of(growth).c_str(),
              round_above(1.5 * error));
}

Doubt doubt_several_defects(const ClampedShell &shell, const Settings &settings) {
  if (shell.choice().defects < 2 || settings.placement.radius) return {};
  return text(
      "There are %d separate defects, more than twice the cut-off apart. The result is that of all "
      "of them together. Keep one, or give a radius if the complex is meant.",
      shell.choice().defects);
}

}  // namespace multipole_bc
