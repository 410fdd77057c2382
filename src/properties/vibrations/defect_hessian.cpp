#include "properties/vibrations/defect_hessian.h"

namespace multipole_bc {
namespace {

// A mode has died away if the outermost bond length of the ball holds less than this share of it.
// By trial, its frequency is then good to about 0.1%.
constexpr double most_weight_at_surface = 0.02;
// A vacant site has the eigenvalue zero, to within this share of the host's highest.
constexpr double least_eigenvalue = 1e-8;

}  // namespace

HostResponse::HostResponse(const VibratingHost &host, double its_frequency, const PointGroup &group,
                           double radius, double narrowing)
    : frequency(its_frequency),
      green(GreenTable(host.host, host.masses, frequency, 2.0 * radius, narrowing)
                .with_symmetry(group)) {}

DefectHessian::DefectHessian(const VibratingHost &host, const Nodes &nodes,
                             const Communicator &ranks)
    : host_(host), nodes_(nodes), ranks_(ranks) {
  std::vector<IrreduciblePart> parts = irreducible_parts(nodes.group());
  std::stable_sort(parts.begin(), parts.end(),
                   [](const auto &a, const auto &b) { return a.copies > b.copies; });
  for (const IrreduciblePart &part : parts) blocks_.emplace_back(nodes, part);
}

// Calls work(block) on all ranks for each round of blocks. A rank that has none in a round gets
// null.
template <class Work>
void DefectHessian::for_rounds(Work work) const {
  for (std::size_t own = ranks_.rank(); own - ranks_.rank() < blocks_.size();
       own += ranks_.size()) {
    work(own < blocks_.size() ? &blocks_[own] : nullptr);
  }
}

// A vacant site in K, and an extra atom in H, hangs on a spring of its own. Any stiffness will do.
double DefectHessian::spring(double frequency) const {
  return host_.host.force_constants.stiffness() + host_.masses.mean() * frequency * frequency;
}

// The block between two nodes is scaled by both their orbits' `scales`, and `on_site` is not.
MatrixXd DefectHessian::block_of(const HessianChange &rows, const std::vector<Matrix3d> &on_site,
                                 const std::vector<double> &scales,
                                 const SymmetryBlock &block) const {
  return block.of(scales.size(), [&](std::size_t own, int member, int axis, const auto &add) {
    const Nodes::Orbit &orbit = nodes_.orbits()[own];
    const int g = orbit.operations[member];
    const Matrix3d &rotation = nodes_.group()[g].rotation;
    add(orbit.members[member], rotation.row(axis) * on_site[own] * rotation.transpose());
    for (const Coupling &one : rows[own]) {
      const int other = nodes_.place(one.node).orbit;
      if (other < 0 || other > static_cast<int>(own)) continue;
      add(nodes_.image(g, one.node),
          scales[own] * scales[other] * rotation.row(axis) * one.block * rotation.transpose());
    }
  });
}

MatrixXd DefectHessian::green_block(const HostResponse &response, const SymmetryBlock &block,
                                    double radius) const {
  return block.of(
      nodes_.orbits_within(radius), [&](std::size_t own, int member, int axis, const auto &add) {
        const int node = nodes_.orbits()[own].members[member];
        if (!nodes_.is_site(node))
          return add(node, Eigen::RowVector3d::Unit(axis) / spring(response.frequency));
        for (std::size_t orbit = 0; orbit <= own; ++orbit) {
          for (const int other : nodes_.orbits()[orbit].members) {
            if (nodes_.is_site(other))
              add(other, response.green(nodes_.site(node), nodes_.site(other)).row(axis));
          }
        }
      });
}

// The on-site blocks follow from the tapered couplings, so that a translation still costs nothing.
MatrixXd DefectHessian::change_block(double frequency, const SymmetryBlock &block,
                                     const TaperedBall &window) const {
  std::vector<double> scales(nodes_.orbits_within(window.radius));
  for (std::size_t n = 0; n < scales.size(); ++n)
    scales[n] = window.scale(nodes_.orbits()[n].radius);
  std::vector<Matrix3d> on_site;
  for (std::size_t own = 0; own < scales.size(); ++own) {
    Matrix3d sum = Matrix3d::Zero();
    for (const Coupling &one : change_[own]) {
      const int other = nodes_.place(one.node).orbit;
      if (other >= 0 && other < static_cast<int>(scales.size())) sum += scales[other] * one.block;
    }
    const int node = nodes_.orbits()[own].first();
    const double square = frequency * frequency;
    const double in_defect =
        nodes_.is_vacant(node) ? spring(frequency) : host_.mass_of(nodes_.type(node)) * square;
    const double in_host =
        nodes_.is_site(node) ? host_.masses[nodes_.site(node).basis] * square : spring(frequency);
    on_site.emplace_back((in_defect - in_host) * Matrix3d::Identity() -
                         scales[own] * symmetric_part(sum));
  }
  return block_of(change_, on_site, scales, block);
}

// The determinant has tapered each coupling by its two scales. This gives its first order the
// weight of its row instead, as the linear part has.
double DefectHessian::first_order_rest(const HostResponse &response,
                                       const TaperedBall &window) const {
  double rest = 0.0;
  for (std::size_t own = 0, end = nodes_.orbits_within(window.radius); own < end; ++own) {
    const Nodes::Orbit &orbit = nodes_.orbits()[own];
    const int node = orbit.first();
    const auto green = [&](int from) -> Matrix3d {
      if (nodes_.is_site(from) && nodes_.is_site(node))
        return response.green(nodes_.site(from), nodes_.site(node));
      return Matrix3d::Identity() * (from == node ? 1.0 / spring(response.frequency) : 0.0);
    };
    const double weight = window.weight(orbit.radius), scale = window.scale(orbit.radius);
    for (const Coupling &one : change_[own]) {
      const int other = nodes_.place(one.node).orbit;
      const double taper = other < 0 ? 0.0 : scale * window.scale(nodes_.orbits()[other].radius);
      rest += double(orbit.members.size()) * (weight - taper) *
              (one.block * (green(one.node) - green(node))).trace();
    }
  }
  return rest;
}

double DefectHessian::sum_of(const LinearPart &linear, const TaperedBall &window) const {
  double sum = 0.0;
  for (const Nodes::Orbit &orbit : nodes_.orbits()) {
    if (orbit.radius >= window.radius || !nodes_.is_site(orbit.first())) continue;
    sum += double(orbit.members.size()) * window.weight(orbit.radius) *
           linear.at(nodes_, orbit.first());
  }
  return sum;
}

// These terms take the springs out again, turn stiffnesses into frequencies, and count the host's
// mean for each atom that was added or removed.
double DefectHessian::terms_of_atoms(double frequency) const {
  const double of_spring = 3.0 * std::log(spring(frequency)),
               mean = host_.phonons.log_product(frequency);
  double sum = 0.0;
  for (int node = 0; node < nodes_.size(); ++node) {
    const double in_defect = nodes_.is_vacant(node)
                                 ? of_spring
                                 : 3.0 * std::log(host_.mass_of(nodes_.type(node))) + mean;
    const double in_host = nodes_.is_site(node)
                               ? 3.0 * std::log(host_.masses[nodes_.site(node).basis]) + mean
                               : of_spring;
    sum += in_host - in_defect;
  }
  return sum;
}

std::vector<LogDeterminant> DefectHessian::log_products(const HostResponse &response,
                                                        const std::vector<TaperedBall> &windows,
                                                        QuietMonitor &monitor) const {
  Eigen::Matrix2Xd sums = Eigen::Matrix2Xd::Zero(2, static_cast<Index>(windows.size()));
  for_rounds([&](const SymmetryBlock *block) {
    std::optional<NestedDeterminants> determinants;
    if (block != nullptr)
      determinants.emplace(green_block(response, *block, windows.back().radius));
    for (Index n = 0; n < sums.cols(); ++n) {
      monitor.go_on();
      if (!determinants) continue;
      const auto [value, negatives] =
          determinants->with(change_block(response.frequency, *block, windows[n]));
      sums.col(n) += block->copies() * Eigen::Vector2d(value, negatives);
    }
  });
  ranks_.sum_each(sums);
  const double of_atoms = terms_of_atoms(response.frequency);
  std::vector<LogDeterminant> products;
  products.reserve(windows.size());
  for (Index n = 0; n < sums.cols(); ++n) {
    products.push_back({sums(0, n) + first_order_rest(response, windows[n]) + of_atoms,
                        static_cast<int>(sums(1, n))});
  }
  return products;
}

std::vector<DefectHessian::Curvature> DefectHessian::curvatures(const HostResponse &response,
                                                                const TaperedBall &window,
                                                                double limit,
                                                                std::optional<int> block) const {
  std::vector<Curvature> own;
  for (int n = ranks_.rank(); n < static_cast<int>(blocks_.size()); n += ranks_.size()) {
    if (block.value_or(n) != n) continue;
    for (const double value :
         lowest_curvatures(green_block(response, blocks_[n], window.radius),
                           change_block(response.frequency, blocks_[n], window), limit)) {
      own.push_back({value, n, blocks_[n].copies()});
    }
  }
  std::vector<Curvature> all = ranks_.gather_all(own);
  std::sort(all.begin(), all.end(), [](const auto &a, const auto &b) { return a.value < b.value; });
  all.erase(std::find_if(all.begin() + 1, all.end(),
                         [&](const Curvature &one) { return one.value >= limit; }),
            all.end());
  return all;
}

// A local mode needs no far field, so the ball is simply clamped.
std::vector<double> DefectHessian::local_frequencies(double radius, QuietMonitor &monitor) const {
  const std::size_t orbits = nodes_.orbits_within(radius);
  HessianChange rows(change_.begin(), change_.begin() + static_cast<std::ptrdiff_t>(orbits));
  std::vector<Matrix3d> on_site;
  std::vector<double> scales;
  for (std::size_t own = 0; own < orbits; ++own) {
    const int node = nodes_.orbits()[own].first();
    if (nodes_.is_site(node)) {
      const auto &bonds = host_.host.force_constants.bonds[nodes_.site(node).basis];
      for (std::size_t n = 1; n < bonds.size(); ++n)
        rows[own].push_back({nodes_.neighbour(node, bonds[n].to), bonds[n].phi});
    }
    Matrix3d sum = Matrix3d::Zero();
    for (const Coupling &one : rows[own]) sum += one.block;
    scales.push_back(nodes_.is_vacant(node) ? 0.0
                                            : 1.0 / std::sqrt(host_.mass_of(nodes_.type(node))));
    on_site.emplace_back(-std::pow(scales.back(), 2) * symmetric_part(sum));
  }
  const auto is_outside = [&](double square) {
    return square > least_eigenvalue * std::pow(host_.phonons.top(), 2) &&
           host_.phonons.is_outside_bands(std::sqrt(square));
  };
  const std::size_t inner = nodes_.orbits_within(radius - host_.host.crystal.bond_length());
  std::vector<double> own;
  for_rounds([&](const SymmetryBlock *block) {
    monitor.go_on();
    if (block == nullptr) return;
    const Eigenpairs modes = eigenpairs_where(block_of(rows, on_site, scales, *block), is_outside);
    for (Index n = 0; n < modes.values.size(); ++n) {
      if (modes.vectors.col(n).head(block->size(inner)).squaredNorm() <
          1.0 - most_weight_at_surface)
        continue;
      own.insert(own.end(), block->copies(), std::sqrt(modes.values[n]));
    }
  });
  std::vector<double> all = ranks_.gather_all(own);
  std::sort(all.rbegin(), all.rend());
  return all;
}

}  // namespace multipole_bc
