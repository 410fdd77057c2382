#pragma once

#include "host/host.h"

namespace multipole_bc {

// One period of a line's atoms, with as many of their images as they feel. It holds the force
// field's one cluster from its first answer on. The atoms of a plane have no images.
class RepeatedCluster {
 public:
  RepeatedCluster(const Host &host, ForceField &force_field, Shortcut shortcut,
                  const Communicator &ranks)
      : host_(host), force_field_(force_field), shortcut_(shortcut), ranks_(ranks) {}
  RepeatedCluster(const RepeatedCluster &) = delete;
  RepeatedCluster &operator=(const RepeatedCluster &) = delete;

  // Always for the same atoms, which may lie in any period. All is stretched along the line by a
  // small `strain`. All ranks call it together.
  Response evaluate(const Cluster &atoms, double strain);

 private:
  void list_images(const Cluster &atoms);
  bool has_strayed(const Cluster &atoms) const;

  const Host &host_;
  ForceField &force_field_;
  Shortcut shortcut_;
  const Communicator &ranks_;
  // For each atom of the cluster: its original, and the periods from there. Originals come first.
  std::vector<std::pair<Index, int>> copies_;
  std::vector<double> listed_heights_;  // of the originals, along the line
  Cluster cluster_;
  std::unique_ptr<HeldCluster> held_;
};

}  // namespace multipole_bc
