#include "properties/vibrations/linear_part.h"

#include "host/elasticity.h"

namespace multipole_bc {

// A site's share of tr(G V) is its row of V times its column of G. The gradient of that share by
// the positions is a second difference of the forces.
LinearPart::LinearPart(const Host &host, const GreenTable &green, const VectorXd &steps,
                       double stretch, Differences &differences) {
  for (int a = 0; a < host.crystal.sublattices(); ++a) {
    const HostCluster cluster(host.crystal, a, differences.reach());
    const Site &own = cluster.sites.front();
    Matrix3Xd gradients = Matrix3Xd::Zero(3, cluster.atoms.size()), column = gradients;
    for (int axis = 0; axis < 3; ++axis) {
      for (Index n = 0; n < column.cols(); ++n) {
        column.col(n) = (green(cluster.sites[n], own) - green(own, own)).col(axis);
      }
      for (const double step : steps) {
        gradients +=
            differences.gradient_of_row(cluster.atoms, axis, column, step, stretch * step) /
            double(steps.size());
      }
    }
    std::vector<Term> &terms = terms_.emplace_back();
    for (Index n = 0; n < gradients.cols(); ++n) {
      terms.push_back({cluster.sites[n], cluster.atoms.positions[n], gradients.col(n)});
    }
  }
  if (host.crystal.sublattices() > 1) let_sublattices_shift(host);
  for (const std::vector<Term> &terms : terms_) {
    for (const Term &term : terms) slope_ += term.gradient * term.rho.transpose();
  }
  slope_ = symmetric_part(slope_) / host.crystal.cell_volume();
}

// In a host such as wurtzite a shift of the sublattices changes ln det H, and a periodic cell keeps
// that change. The cell's net shift is the zone centre's response to the sources H[u], so their
// work is taken out of the linear part.
void LinearPart::let_sublattices_shift(const Host &host) {
  const int sublattices = host.crystal.sublattices();
  VectorXd by_shift = VectorXd::Zero(Index{3} * sublattices);
  for (const std::vector<Term> &terms : terms_) {
    for (const Term &term : terms) by_shift.segment<3>(Index{3} * term.to.basis) += term.gradient;
  }
  const MatrixXd modes = optical_modes(sublattices);
  const VectorXd response =
      modes * least_squares(modes.transpose() * basis_stiffness(host).zone_centre * modes,
                            modes.transpose() * by_shift);
  for (int a = 0; a < sublattices; ++a) {
    for (const auto &[to, rho, phi] : host.force_constants.bonds[a]) {
      terms_[a].push_back({to, rho, -phi.transpose() * response.segment<3>(Index{3} * a)});
    }
  }
}

double LinearPart::at(const Nodes &nodes, int site) const {
  double sum = 0.0;
  for (const Term &term : terms_[nodes.site(site).basis]) {
    sum += nodes.displacements().row(nodes.neighbour(site, term.to)).dot(term.gradient);
  }
  return sum;
}

}  // namespace multipole_bc
