#include "host/step_search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "diagnostics/failure.h"
#include "host/batch.h"
#include "host/smeared_steps.h"

namespace multipole_bc {
namespace {

// A step counts from these shares of a bond's energy and force scales on, which are about 1e-10 eV
// and 1e-8 eV/Angstrom in a metal. The pairs of a large ball then add up to a noticeable error.
constexpr double least_energy_jump = 1e-11, least_slope_jump = 1e-9;

// The remaining numbers in this block were chosen by trial.
// Each shell has two windows, which reach these strains. The narrow one shows the steps that do
// most harm, even where a table's noise hides them in the wide one.
constexpr std::array<double, 2> window_strains = {Step::widest_gap, 1.5 * Step::near_gap};
// A shell within this share of another shell's window needs no window of its own.
constexpr double shared_window = 0.25;
// A span is scanned at this many points, and is smooth if a polynomial with this many terms fits.
constexpr Index span_points = 5, smooth_terms = 7;
// A step leaves at least this share of its size as a misfit.
constexpr double misfit_share = 0.02;
// The wide window is this many times less sensitive, since few pairs reach a step there.
constexpr double wide_leniency = 100.0;
// A misfit below this share of the energy is round-off.
constexpr double energy_round_off = 4e-15;
// A span is divided into this many parts. A part holds a step if its misfit is this many times that
// of the second smoothest part. Noise is the same in all parts.
constexpr Index span_parts = 4;
constexpr double standing_out = 8.0;
// The misfit of a kink falls with the width of its span. What has fallen this many times further is
// smooth on that scale.
constexpr double smoothing = 30.0;
// A step within a span of this strain is sharp, since no table has so fine a spacing.
constexpr double sharp_strain = 1e-5;
// A sharp step is narrowed down with scans of this many points, while it keeps this share of its
// size.
constexpr Index narrowing_points = 17;
constexpr double kept_share = 0.25;
// In the host, a step is measured with the other pairs this strain away from it, and with the pair
// these strains to either side.
constexpr double others_gap = 1e-4;
constexpr std::array<double, 4> measured_strains = {-1e-6, -1e-10, 1e-10, 1e-6};

// A span in which something is not smooth.
struct Lead {
  Span span;
  double least_misfit;  // A smaller misfit would be harmless, whatever the span's width.
  double strongest;     // This is the largest misfit per width that was met on the way here.
  int depth = 0;        // The window has been divided this often.
};

// Returns by how much energy a smooth function misses a scan of `span_points`.
double misfit_of(const Scan &scan, double width) {
  static const MatrixXd to_misfit = [] {
    MatrixXd terms(2 * span_points, smooth_terms);
    for (Index n = 0; n < span_points; ++n) {
      const double x = 2.0 * double(n) / double(span_points - 1) - 1.0;
      for (Index k = 0; k < smooth_terms; ++k) {
        terms(2 * n, k) = std::pow(x, k);
        terms(2 * n + 1, k) = k > 0 ? double(k) * std::pow(x, k - 1) : 0.0;
      }
    }
    const MatrixXd all = MatrixXd::Identity(terms.rows(), terms.rows());
    return MatrixXd(all - terms * least_squares(terms, all));
  }();
  Scan values = scan;
  values.row(0).array() -= scan(0, 0);
  values.row(1) *= 0.5 * width;
  const double misfit = (to_misfit * values.reshaped()).norm();
  return misfit > energy_round_off * largest_entry(scan.row(0)) ? misfit : 0.0;
}

std::vector<Span> spans_of(const std::vector<Lead> &leads) {
  std::vector<Span> spans;
  spans.reserve(leads.size());
  for (const Lead &lead : leads) spans.push_back(lead.span);
  return spans;
}

class StepSearch {
 public:
  StepSearch(const Crystal &crystal, const std::vector<HostPair> &pairs, ForceField &force_field,
             const Communicator &ranks)
      : crystal_(crystal),
        pairs_(pairs),
        force_field_(force_field),
        ranks_(ranks),
        scanner_(pairs, crystal.bond_length(), force_field, ranks) {}

  std::vector<Step> run() {
    std::vector<Lead> leads = first_leads();
    while (!leads.empty()) leads = divided(leads);
    for (Step &step : smeared_steps_at(smeared_, least_, scanner_)) {
      if (is_new(step)) steps_.push_back(std::move(step));
    }
    for (const Span &span : narrowed(sharp_)) {
      Step step{span.types, span.high, span.high};
      if (!is_new(step)) continue;
      measure_in_host(step);
      if (least_.is_exceeded_by(step.jump)) steps_.push_back(std::move(step));
    }
    return std::move(steps_);
  }

 private:
  bool is_new(const Step &step) const {
    const double slack = -measured_strains.front() * step.radius();
    return std::none_of(steps_.begin(), steps_.end(), [&](const Step &known) {
      return known.types == step.types && step.low < known.high + slack &&
             known.low < step.high + slack;
    });
  }

  bool is_telling(double misfit, const Lead &lead) const {
    return misfit > std::min(lead.least_misfit, misfit_share * least_.slope * lead.span.width());
  }

  // Scans the windows, and takes the scale of the thresholds from the stiffest.
  std::vector<Lead> first_leads() {
    std::vector<Span> windows;
    std::vector<double> leniencies;
    for (const double strain : window_strains) {
      const auto first = static_cast<std::ptrdiff_t>(windows.size());
      for (const HostPair &pair : pairs_) {
        const double r = pair.rho.norm(), reach = strain * r;
        const bool is_new =
            std::none_of(windows.begin() + first, windows.end(), [&](const Span &w) {
              return w.types == pair.types && std::abs(w.middle() - r) < shared_window * reach;
            });
        if (!is_new || r - reach > force_field_.cutoff()) continue;
        windows.push_back({pair.types, r - reach, r + reach});
        leniencies.push_back(strain == Step::widest_gap ? wide_leniency : 1.0);
      }
    }
    const std::vector<Scan> scans = scanner_.scan(windows, span_points);
    const double bond = crystal_.bond_length();
    double force_scale = 0.0;
    for (std::size_t n = 0; n < windows.size() && leniencies[n] == wide_leniency; ++n) {
      const double change = scans[n].row(1).maxCoeff() - scans[n].row(1).minCoeff();
      force_scale = std::max(force_scale, bond * change / windows[n].width());
    }
    least_ = {least_energy_jump * force_scale * bond, least_slope_jump * force_scale};
    std::vector<Lead> leads;
    for (std::size_t n = 0; n < windows.size(); ++n) {
      const double misfit = misfit_of(scans[n], windows[n].width());
      const Lead lead{windows[n], misfit_share * least_.energy, misfit / windows[n].width()};
      if (is_telling(misfit / leniencies[n], lead)) leads.push_back(lead);
    }
    return leads;
  }

  // Follows each lead into those of its parts that stand out. A lead that ends after some depth may
  // be a smeared step.
  std::vector<Lead> divided(const std::vector<Lead> &leads) {
    constexpr Index cells = span_points - 1;
    const std::vector<Scan> scans = scanner_.scan(spans_of(leads), span_parts * cells + 1);
    std::vector<Lead> next;
    for (std::size_t n = 0; n < leads.size(); ++n) {
      const Lead &lead = leads[n];
      const double width = lead.span.width() / span_parts;
      std::array<double, span_parts> misfits{};
      for (Index k = 0; k < span_parts; ++k) {
        misfits[k] = misfit_of(scans[n].middleCols(k * cells, span_points), width);
      }
      std::array<double, span_parts> sorted = misfits;
      std::sort(sorted.begin(), sorted.end());
      bool goes_on = false;
      for (Index k = 0; k < span_parts; ++k) {
        const Span span{lead.span.types, lead.span.point(k, span_parts + 1),
                        lead.span.point(k + 1, span_parts + 1)};
        const Lead part{span, lead.least_misfit, std::max(lead.strongest, misfits[k] / width),
                        lead.depth + 1};
        if (misfits[k] <= standing_out * sorted[1] || !is_telling(misfits[k], part) ||
            smoothing * misfits[k] / width < lead.strongest) {
          continue;
        }
        goes_on = true;
        if (width < sharp_strain * span.low) {
          sharp_.push_back(span);
        } else {
          next.push_back(part);
        }
      }
      if (!goes_on && lead.depth > 0) smeared_.push_back(lead.span);
    }
    return next;
  }

  // Narrows each span down to round-off, and drops those in which nothing jumps after all.
  std::vector<Span> narrowed(std::vector<Span> spans) const {
    std::vector<Span> ends;
    std::vector<double> sizes(spans.size(), 0.0);
    while (!spans.empty()) {
      const std::vector<Scan> scans = scanner_.scan(spans, narrowing_points);
      const std::vector<Span> wider = std::exchange(spans, {});
      const std::vector<double> before = std::exchange(sizes, {});
      for (std::size_t n = 0; n < wider.size(); ++n) {
        const auto [cell, size] = cell_with_jump(wider[n], scans[n]);
        if (size <= kept_share * before[n]) continue;
        if (cell.width() <= 2.0 * std::numeric_limits<double>::epsilon() * cell.low) {
          ends.push_back(cell);
        } else {
          spans.push_back(cell);
          sizes.push_back(size);
        }
      }
    }
    return ends;
  }

  // Returns the cell of a scan over which the energy or its slope jumps most, and that jump as an
  // energy. The smooth change of the slope is the same in all cells.
  std::pair<Span, double> cell_with_jump(const Span &span, const Scan &scan) const {
    const Index cells = scan.cols() - 1;
    const Scan changes = scan.rightCols(cells) - scan.leftCols(cells);
    VectorXd sorted = changes.row(1);
    std::sort(sorted.begin(), sorted.end());
    std::pair<Span, double> best{span, 0.0};
    for (Index n = 0; n < cells; ++n) {
      const Span cell{span.types, span.point(n, cells + 1), span.point(n + 1, cells + 1)};
      const double rise = 0.5 * cell.width() * (scan(1, n) + scan(1, n + 1));
      const double size = std::abs(changes(0, n) - rise) +
                          crystal_.bond_length() * std::abs(changes(1, n) - sorted[cells / 2]);
      if (size > best.second) best = {cell, size};
    }
    return best;
  }

  // A step in a density is worth what the host's embedding function makes of it. So one pair of a
  // piece of the host is stretched across the step, from both ends.
  void measure_in_host(Step &step) const {
    const double r = step.radius();
    const auto distance = [&](const HostPair &pair) {
      return pair.types == step.types ? std::abs(pair.rho.norm() - r) : r;
    };
    const HostPair &pair = *std::min_element(
        pairs_.begin(), pairs_.end(), [&](auto &a, auto &b) { return distance(a) < distance(b); });
    const Vector3d along = pair.rho.normalized();
    const Region ball(crystal_, crystal_.basis()[pair.from] + 0.5 * pair.rho,
                      0.5 * r + (1.0 + 2.0 * Step::widest_gap) * force_field_.cutoff());
    const Index first = ball.number({Vector3i::Zero(), pair.from}), second = ball.number(pair.to);
    Cluster piece = atoms_of(ball);
    if (distance(pair) < others_gap * r) {
      const double scale = 1.0 + std::copysign(others_gap, pair.rho.norm() - r);
      for (Vector3d &x : piece.positions) x *= scale;
    }
    std::vector<Cluster> clusters;
    for (const double strain : measured_strains) {
      piece.positions[second] = 0.5 * (1.0 + strain) * r * along;
      piece.positions[first] = -piece.positions[second];
      clusters.push_back(piece);
    }
    const std::vector<Response> responses =
        evaluate_apart(clusters, 2.0 * force_field_.cutoff(), force_field_, ranks_);
    std::array<double, measured_strains.size()> slopes{};
    for (std::size_t n = 0; n < slopes.size(); ++n) {
      slopes[n] = 0.5 * along.dot(responses[n].forces.col(first) - responses[n].forces.col(second));
    }
    // The smooth change between the two middle lengths is taken out.
    const double across = r * (measured_strains[2] - measured_strains[1]);
    const double beside = r * (measured_strains[3] - measured_strains[2]);
    const auto &[far_inner, inner, outer, far_outer] =
        std::tie(responses[0], responses[1], responses[2], responses[3]);
    Matrix3Xd forces =
        inner.forces - outer.forces +
        0.5 * across / beside * (inner.forces - far_inner.forces + far_outer.forces - outer.forces);
    step.jump << (inner.energies - outer.energies).sum() + 0.5 * across * (slopes[1] + slopes[2]),
        0.5 * along.dot(forces.col(first) - forces.col(second)),
        (slopes[1] - slopes[0] - slopes[3] + slopes[2]) / beside;
    forces.col(first) -= step.jump[1] * along;
    forces.col(second) += step.jump[1] * along;
    Matrix3d virial = Matrix3d::Zero();
    for (Index n = 0; n < piece.size(); ++n) {
      virial += forces.col(n) * piece.positions[n].transpose();
    }
    step.stray_force = largest_entry(forces.colwise().norm());
    step.stray_virial = largest_entry(virial);
  }

  const Crystal &crystal_;
  const std::vector<HostPair> &pairs_;
  ForceField &force_field_;
  const Communicator &ranks_;
  PairScanner scanner_;
  LeastJump least_{};
  std::vector<Span> sharp_, smeared_;  // These are the spans that may hold a step of either sort.
  std::vector<Step> steps_;
};

}  // namespace

Steps find_steps(const Crystal &crystal, const std::vector<HostPair> &pairs,
                 ForceField &force_field, const Communicator &ranks) {
  Steps steps;
  for (const HostPair &pair : pairs) {
    const double r = pair.rho.norm();
    const bool is_new = steps.searched.empty() || steps.searched.back().first != pair.types ||
                        r - steps.searched.back().second > others_gap * r;
    if (is_new) steps.searched.emplace_back(pair.types, r);
  }
  const Crystal bulk = crystal.bulk();
  try {
    steps.list = StepSearch(bulk, pairs, force_field, ranks).run();
  } catch (const Failure &) {  // The potential has no finite answer for so few atoms.
    steps.list.clear();
  }
  return steps;
}

}  // namespace multipole_bc
