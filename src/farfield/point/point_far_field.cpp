#include "farfield/point/point_far_field.h"

#include <cmath>
#include <deque>
#include <map>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// The solver makes many convolutions. They get a grid of their own if the general grid is wider
// than they need by more than this factor.
constexpr double worth_a_grid = 1.15;
// Two sums of radii may differ by this relative round-off.
constexpr double reach_round_off = 1e-12;
// This many small grids are kept for later models. Each takes about 10 MB for each sublattice.
constexpr std::size_t kept_grids = 4;
constexpr double most_sites_of_kept_grid = 5e4;
// From this many atoms per cell on, G comes from a supercell. A series for each pair of sublattices
// would take longer than all the rest of a solve.
constexpr int atoms_of_large_cell = 5;
// G takes about this share of the time to prepare a far field, and the solver's grid the rest.
constexpr double share_of_green = 0.7;

class PointMedium : public Medium {
 public:
  PointMedium(Host probed, std::shared_ptr<GreenStore> store)
      : Medium(std::move(probed)), store_(std::move(store)) {
    store_->check_phonons();
  }

  const LatticeGreen &green(double reach, const WorkMeter &meter = {}) const {
    if (green_ && green_->serves(reach)) return *green_;
    green_.reset();
    green_ = store_->green(reach, !has_large_cell(), meter);
    recent_.clear();
    return *green_;
  }

  // Returns null if green(reach) is the way to G in this host. Otherwise it returns G for sites up
  // to `widest` apart.
  std::shared_ptr<const SupercellGreen> supercell(double reach, double widest,
                                                  const Communicator &ranks,
                                                  const WorkMeter &meter) const {
    if (!needs_supercell_) {
      needs_supercell_ = has_large_cell() ? !is_soft(host(), store_->acoustic_waves()->series())
                                          : green(reach, meter).has_failed();
    }
    if (!needs_supercell_) return nullptr;
    if (!supercell_ || !supercell_->serves(widest, ranks)) {
      green_.reset();
      supercell_.reset();
      supercell_ = store_->supercell(widest, ranks, meter);
    }
    return supercell_;
  }

  // Returns a convolution with the result of the last call of green(). A check of stability or a
  // hop makes many small models, which share their convolutions.
  std::shared_ptr<Convolution> convolution(double reach, const Communicator &ranks) const {
    for (const Grid &grid : recent_) {
      if (grid.ranks == &ranks && grid.reach >= reach && grid.reach <= worth_a_grid * reach)
        return grid.convolution;
    }
    auto made = store_->convolution(*green_, reach, ranks);
    if (sites_within(reach) < most_sites_of_kept_grid) recent_.push_back({reach, &ranks, made});
    if (recent_.size() > kept_grids) recent_.pop_front();
    return made;
  }

  std::unique_ptr<FarField> far_field(Domain domain, const Method &method,
                                      Timers &timers) const override;

  double sites_within(double radius) const override {
    return 4.0 / 3.0 * pi * std::pow(radius, 3) / host().crystal.site_volume();
  }

 private:
  struct Grid {
    double reach;
    const Communicator *ranks;
    std::shared_ptr<Convolution> convolution;
  };

  bool has_large_cell() const { return host().crystal.sublattices() >= atoms_of_large_cell; }

  std::shared_ptr<GreenStore> store_;
  mutable std::shared_ptr<const LatticeGreen> green_;
  mutable std::deque<Grid> recent_;
  mutable bool needs_supercell_ = false;
  mutable std::shared_ptr<const SupercellGreen> supercell_;
};

class PointFarField : public FarField {
 public:
  PointFarField(const PointMedium &medium, Domain domain, const Method &method, Timers &timers)
      : FarField(medium, std::move(domain), method), medium_(medium), timers_(timers) {}

  double truncation_error() const override { return truncation_error_; }
  double capped_green_error() const override { return capped_green_error_; }
  double image_density() const override { return image_density_; }

  bool has_images_removed() const override { return supercell_ != nullptr; }
  double energy_of_images_left(const Field &sources) const override {
    if (!supercell_ || !is_exact()) return 0.0;
    return supercell_->image_energy(domain().free,
                                    domain().free.taken_from(domain().sources, sources));
  }

  void prepare(const WorkMeter &meter) const override {
    const Timers::Scope timing(timers_, Phase::GreenFunction);
    const WorkMeter first = meter.part(0.0, share_of_green);
    if (supercell(first) == nullptr) {
      medium_.green(widest_reach(), first);
    } else if (method().allows_one_solve()) {
      supercell_->expect_many(solver_reach(), meter.part(share_of_green, 1.0));
    }
  }

  Boundary boundary_of(Field sources) const override {
    Boundary boundary{ForceMoments::of(domain().free, sources, method().terms), {}};
    if (is_exact()) boundary.sources = std::move(sources);
    return boundary;
  }

  std::vector<MatrixXd> field_at(const Boundary &boundary,
                                 const std::vector<std::vector<Vector3d>> &points) const override {
    const HarmonicSeries &series = expansion(boundary);
    std::vector<MatrixXd> values(points.size());
    for (std::size_t a = 0; a < points.size(); ++a) {
      values[a] = series.evaluate(points[a], 3 * static_cast<Index>(a), 3);
    }
    return values;
  }

  Field green(const Region &from, const Field &sources, const Region &to) const override {
    const double reach = from.radius() + to.radius();
    if (supercell() == nullptr) return convolution(reach).apply(from, sources, to);
    if (reach <= solver_reach()) {
      const Timers::Scope timing(timers_, Phase::GreenFunction);
      supercell_->expect_many(solver_reach());
    }
    return supercell_->apply(from, sources, to);
  }

 private:
  Field multipole_field(const Boundary &boundary, const Region &region) const override {
    return multipole_bc::multipole_field(expansion(boundary), region, domain().free);
  }

  // The last expansion is kept, since each is needed twice in a row: for the shell, and then for
  // the evaluation ball.
  const HarmonicSeries &expansion(const Boundary &boundary) const {
    if (!expansion_ || expanded_ != boundary.moments.values) {
      expansion_ = multipole_expansion(
          medium_.waves(), boundary.moments, method().terms, domain().free.radius(),
          expansion_ ? expansion_->degree() : HarmonicSeries::usual_degree);
      if (!is_exact()) check_convergence(*expansion_);
      expanded_ = boundary.moments.values;
      truncation_error_ = std::max(truncation_error_, expansion_->truncation_error());
    }
    return *expansion_;
  }

  double widest_reach() const { return domain().free.radius() + domain().cluster.radius(); }
  double reach_with_correctors() const { return domain().sources.radius() + outermost().radius(); }
  double solver_reach() const {
    const Region &stepped = method().allows_one_solve() ? domain().coupled : domain().free;
    return domain().free.radius() + stepped.radius();
  }

  // Returns null unless G comes from a supercell with its images taken out. One supercell serves
  // for all reaches, since the fields of two would not fit together.
  const SupercellGreen *supercell(const WorkMeter &meter = {}) const {
    if (!has_chosen_green_) {
      const Timers::Scope timing(timers_, Phase::GreenFunction);
      supercell_ =
          medium_.supercell(widest_reach(), reach_with_correctors(), domain().free.ranks(), meter);
      has_chosen_green_ = true;
    }
    return supercell_.get();
  }

  // The dipole's field through G0 has the power -1, and that through G1 the power 1.
  void check_convergence(const HarmonicSeries &series) const {
    const double radius = domain().free.radius();
    if (series.size_at(1, radius) <= series.size_at(-1, radius)) return;
    if (supercell() != nullptr || medium_.green(widest_reach()).image_density() == 0.0) return;
    throw Failure(Code::expansion_diverges, {{"radius", Value::length(radius)}});
  }

  Convolution &convolution(double reach) const {
    const double wide = widest_reach(), narrow = solver_reach();
    double chosen = reach <= narrow && wide > worth_a_grid * narrow ? narrow : wide;
    const double with_correctors = reach_with_correctors();
    if (reach > (1.0 + reach_round_off) * wide) chosen = with_correctors;
    // The solver's own grid must be tight. For other uses, any existing grid that is wide enough
    // will do.
    const auto made = convolutions_.lower_bound(chosen);
    if (made != convolutions_.end() && (chosen != narrow || made->first <= worth_a_grid * narrow))
      return *made->second;
    if (chosen == with_correctors && chosen <= worth_a_grid * wide) convolutions_.erase(wide);
    const Timers::Scope timing(timers_, Phase::GreenFunction);
    const LatticeGreen &kernel = medium_.green(std::max(wide, chosen));
    truncation_error_ = std::max(truncation_error_, kernel.truncation_error());
    capped_green_error_ = std::max(capped_green_error_, kernel.capped_error(reach));
    if (is_exact()) image_density_ = std::max(image_density_, kernel.image_density());
    return *(convolutions_[chosen] = medium_.convolution(chosen, domain().free.ranks()));
  }

  const PointMedium &medium_;
  Timers &timers_;
  mutable std::optional<HarmonicSeries> expansion_;
  // These are the moments from which `expansion_` was made.
  mutable MatrixXd expanded_;
  mutable double truncation_error_ = 0.0, capped_green_error_ = 0.0, image_density_ = 0.0;
  mutable bool has_chosen_green_ = false;
  mutable std::shared_ptr<const SupercellGreen> supercell_;
  // The key is the reach.
  mutable std::map<double, std::shared_ptr<Convolution>> convolutions_;
};

std::unique_ptr<FarField> PointMedium::far_field(Domain domain, const Method &method,
                                                 Timers &timers) const {
  return std::make_unique<PointFarField>(*this, std::move(domain), method, timers);
}

}  // namespace

std::shared_ptr<const Medium> point_medium(Host host) {
  auto store = std::make_shared<GreenStore>(host);
  return point_medium(std::move(host), std::move(store));
}

std::shared_ptr<const Medium> point_medium(Host host, std::shared_ptr<GreenStore> store) {
  return std::make_shared<PointMedium>(std::move(host), std::move(store));
}

}  // namespace multipole_bc
