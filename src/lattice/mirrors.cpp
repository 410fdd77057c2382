#include "lattice/mirrors.h"

#include <algorithm>

namespace multipole_bc {
namespace {

Route route_to_images(const Operation &operation, const Region &region) {
  std::vector<Route::Address> addresses(region.owned());
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const Index image = region.number(operation(site));
    if (image >= 0) addresses[n] = region.address(image);
  });
  return {region.ranks(), addresses};
}

}  // namespace

Mirror::Mirror(Operation operation, const Region &region)
    : operation_(std::move(operation)), to_images_(route_to_images(operation_, region)) {}

Field Mirror::image_of(const Field &vectors) const {
  Field image = Field::Zero(vectors.rows(), 3);
  to_images_.send<Triple>(
      [&](Index n) { return as_triple(operation_.rotation * vectors.row(n).transpose()); },
      [&](Index row, const Triple &value) { image.row(row) = as_vector(value); });
  return image;
}

Matrix3Xd Mirror::image_of(const Matrix3Xd &extra_vectors) const {
  return operation_.rotation * extra_vectors(Eigen::all, operation_.extra_images);
}

std::vector<Mirror> commuting_mirrors(const PointGroup &group, const Region &region) {
  std::vector<Mirror> mirrors;
  Rotations products{Eigen::Matrix3i::Identity()};
  for (const Operation &operation : group) {
    const Eigen::Matrix3i &steps = operation.cell_images;
    const auto is_new_and_commutes = [&](const Eigen::Matrix3i &other) {
      return other != steps && other * steps == steps * other;
    };
    if (!(steps * steps).isIdentity() ||
        !std::all_of(products.begin(), products.end(), is_new_and_commutes)) {
      continue;
    }
    for (const Eigen::Matrix3i &other : Rotations(products)) products.emplace_back(other * steps);
    mirrors.emplace_back(operation, region);
  }
  return mirrors;
}

}  // namespace multipole_bc
