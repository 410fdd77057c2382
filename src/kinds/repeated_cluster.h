#pragma once

#include "model/defect_kind.h"

// The potential sees only clusters in empty space, so a line's periodic images are added as atoms.
// See docs/line_method.md, "The method for lines".
namespace multipole_bc {

// One period of a line's atoms, with as many of their images along the line as they feel. The atoms
// of a plane have no images, and are put exactly into the plane.
class RepeatedCluster : public PeriodicCluster {
 public:
  RepeatedCluster(const Host &host, ForceField &force_field, Shortcut shortcut,
                  const Communicator &ranks)
      : host_(host), force_field_(force_field), shortcut_(shortcut), ranks_(ranks) {}
  RepeatedCluster(const RepeatedCluster &) = delete;
  RepeatedCluster &operator=(const RepeatedCluster &) = delete;

  Response evaluate(const Cluster &atoms, double strain) override;
  void release() override { held_.reset(); }

 private:
  void list_images(const Cluster &atoms);
  bool has_strayed(const Cluster &atoms) const;

  const Host &host_;
  ForceField &force_field_;
  Shortcut shortcut_;
  const Communicator &ranks_;
  // Each atom of the cluster is an original moved by a number of periods. The originals come first.
  std::vector<std::pair<Index, int>> copies_;
  // The originals had these coordinates along the line when the images were listed.
  std::vector<double> listed_heights_;
  Cluster cluster_;
  std::unique_ptr<HeldCluster> held_;
};

}  // namespace multipole_bc
