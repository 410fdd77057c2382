#pragma once

#include <optional>
#include <string>

#include "clients/calculation.h"
#include "io/doubts.h"
#include "io/result_file.h"
#include "lammps.h"

namespace multipole_bc {

enum class Ending { Converged, OutOfSteps, Interrupted };

// Decides what goes into the log and the result file, and when. All ranks call it together.
class Reporter {
 public:
  Reporter(LAMMPS_NS::LAMMPS *lmp, const Calculation &calculation, const Communicator &ranks,
           const Ledger &ledger, const std::optional<std::string> &file);

  void check_file() const;
  void begin(const Calculation::Preparation &preparation);
  // Once for each sequence, with a dipole at hand. It may evaluate clusters.
  void inspect_host(ForceField &force_field);
  bool has_inspected_host() const { return is_host_inspected_; }
  // After a minimisation. Throws Failure if an automatic order does not settle.
  void conclude(Ending ending, double constrained_atoms, double force_evaluations);

  // minimize/multipole prints the summary itself, after LAMMPS's statistics.
  void hold_summary() { holds_summary_ = true; }
  void release_summary(bool print);

 private:
  void warn_about(const Doubt &doubt) const;

  LAMMPS_NS::LAMMPS *lmp_;
  const Calculation &calculation_;
  const Ledger &ledger_;
  std::optional<ResultFile> file_;
  bool is_host_inspected_ = false, is_host_reported_ = false;
  bool has_warned_of_shell_ = false, holds_summary_ = false;
  Doubt stress_;
  std::string summary_;
};

}  // namespace multipole_bc
