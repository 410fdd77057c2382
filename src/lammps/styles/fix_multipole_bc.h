#pragma once

#include <memory>

#include "fix.h"

namespace multipole_bc {

class Controller;

// The fix as LAMMPS sees it. It only passes LAMMPS's calls on to its Controller.
class FixMultipoleBC : public LAMMPS_NS::Fix {
 public:
  FixMultipoleBC(LAMMPS_NS::LAMMPS *lammps, int argc, char **argv);
  ~FixMultipoleBC() override;

  Controller &controller() { return *controller_; }

  int setmask() override;
  void init() override;
  void setup_pre_exchange() override;
  void setup_post_neighbor() override;
  void post_neighbor() override;
  void min_post_neighbor() override;
  void setup_pre_reverse(int, int) override;
  void post_integrate() override;
  void pre_reverse(int, int) override;
  void min_pre_reverse(int, int) override;
  void post_run() override;

  double compute_scalar() override;
  double compute_vector(int index) override;
  void write_restart(FILE *file) override;
  void restart(char *buffer) override;

  void grow_arrays(int capacity) override;
  void copy_arrays(int from, int to, int) override;
  void set_arrays(int index) override;
  int pack_exchange(int index, double *buffer) override;
  int unpack_exchange(int index, double *buffer) override;
  double memory_usage() override;

 private:
  std::unique_ptr<Controller> controller_;
};

}  // namespace multipole_bc
