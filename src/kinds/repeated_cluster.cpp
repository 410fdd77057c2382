#include "kinds/repeated_cluster.h"

#include <cmath>

namespace multipole_bc {
namespace {

// The images are listed anew once an atom has moved this many bond lengths along the line. The
// value was chosen by trial, and affects only the speed.
constexpr double leeway = 0.25;

}  // namespace

void RepeatedCluster::list_images(const Cluster &atoms) {
  const Crystal &crystal = host_.crystal;
  const double length = crystal.length();
  const double range = (shortcut_ == Shortcut::None ? host_.range.reach : host_.range.cutoff) +
                       2.0 * leeway * crystal.bond_length();
  const auto height = [&](Index n) { return crystal.axis().dot(atoms.positions[n]); };
  copies_.clear();
  listed_heights_.clear();
  for (Index n = 0; n < atoms.size(); ++n) {
    listed_heights_.push_back(height(n));
    copies_.emplace_back(
        n, crystal.is_plane() ? 0 : -static_cast<int>(std::floor(height(n) / length)));
  }
  for (Index n = 0; n < atoms.size() && !crystal.is_plane(); ++n) {
    auto periods = static_cast<int>(std::ceil((-range - height(n)) / length));
    for (; height(n) + periods * length < length + range; ++periods) {
      if (periods != copies_[n].second) copies_.emplace_back(n, periods);
    }
  }
  cluster_ = {};
  for (const auto &[original, periods] : copies_) {
    cluster_.add(atoms.positions[original] + periods * crystal.period(), atoms.types[original]);
  }
  cluster_.shortcut = shortcut_;
  cluster_.originals = atoms.size();
  cluster_.weights.assign(copies_.size(), 0);
  std::fill_n(cluster_.weights.begin(), atoms.size(), 1);
  cluster_.to_images = [this](const MatrixXd &values) {
    MatrixXd images(values.rows(), cluster_.size() - cluster_.originals);
    for (Index n = 0; n < images.cols(); ++n) {
      images.col(n) = values.col(copies_[cluster_.originals + n].first);
    }
    return images;
  };
}

bool RepeatedCluster::has_strayed(const Cluster &atoms) const {
  const Crystal &crystal = host_.crystal;
  for (Index n = 0; n < atoms.size() && !crystal.is_plane(); ++n) {
    const double moved = crystal.axis().dot(atoms.positions[n]) - listed_heights_[n];
    if (std::abs(moved) > leeway * crystal.bond_length()) return true;
  }
  return false;
}

Response RepeatedCluster::evaluate(const Cluster &atoms, double strain) {
  const Crystal &crystal = host_.crystal;
  if (!held_ || ranks_.any(has_strayed(atoms))) {
    held_.reset();
    list_images(atoms);
    held_ = force_field_.hold(cluster_);
  }
  for (Index n = 0; n < cluster_.size(); ++n) {
    const auto [original, periods] = copies_[n];
    const Vector3d x = atoms.positions[original] + periods * crystal.period();
    cluster_.positions[n] = x + (crystal.is_plane() ? -1.0 : strain) * (x - crystal.across(x));
  }
  const Response all = held_->evaluate(cluster_.positions);
  Response own{all.forces.leftCols(atoms.size()), all.energies.head(atoms.size())};
  for (Index n = atoms.size(); n < cluster_.size() && shortcut_ == Shortcut::Terms; ++n) {
    own.forces.col(copies_[n].first) += all.forces.col(n);
    own.energies[copies_[n].first] += all.energies[n];
  }
  return own;
}

}  // namespace multipole_bc
