#pragma once

#include <optional>
#include <string>

#include "clients/calculation.h"
#include "io/doubts.h"
#include "io/result_file.h"
#include "lammps.h"
#include "lammps/styles/arguments.h"

namespace multipole_bc {

// Decides what goes into the log and the files, and when. All ranks call it together.
class Reporter {
 public:
  struct Effort {  // so far
    double force_evaluations, atoms_evaluated;
  };

  Reporter(LAMMPS_NS::LAMMPS *lmp, const Calculation &calculation, const Communicator &ranks,
           const Timers &timers, const FixArguments &arguments);

  Units units() const;
  bool writes_files() const { return file_ || dump_; }
  bool writes_dump() const { return dump_.has_value(); }
  void check_files() const;
  // Until a hop is found they stay as they are.
  void hold_files(bool holds) { holds_files_ = holds; }
  void begin(const Opening &opening);
  // With a dipole at hand, once for each defect. It may evaluate clusters.
  Doubt inspect_host(const Conclusion &conclusion, ForceField &force_field) const;

  // What was found before the conclusion is reported.
  struct Notes {
    Doubt stress;
    std::string crystal_lines;
  };
  // After a minimisation. Throws Failure if an automatic order does not settle.
  void conclude(const Conclusion &conclusion, const Notes &notes, const Effort &effort);
  // `is_start_new` if no minimisation has reported it.
  void conclude_hop(const Conclusion &conclusion, const Doubt &stress, bool is_start_new,
                    const Effort &effort);

  // minimize/multipole prints the summary itself, after LAMMPS's statistics.
  void hold_summary() { holds_summary_ = true; }
  bool holds_summary() const { return holds_summary_; }
  void release_summary(bool print);

 private:
  Context context_after(const Effort &effort) const;
  void warn_about(const Doubt &doubt) const;
  void warn_about(const Conclusion &conclusion, const Doubt &stress);
  void describe(const KnownHost &host);

  LAMMPS_NS::LAMMPS *lmp_;
  const Calculation &calculation_;
  const Timers &timers_;
  std::optional<ResultFile> file_, dump_;
  // What has been said of the present defect.
  bool is_host_described_ = true, is_host_doubted_ = false, has_warned_of_shell_ = false,
       has_warned_of_mismatch_ = false;
  bool holds_summary_ = false, holds_files_ = false;
  std::string summary_;
};

}  // namespace multipole_bc
