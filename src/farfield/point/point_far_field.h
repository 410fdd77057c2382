#pragma once

#include <optional>

#include "farfield/domain.h"
#include "farfield/point/lattice_green.h"
#include "support/ledger.h"

namespace multipole_bc {

// Stored in restart files by number.
enum class PredictorKind { Multipole = 0, Lattice = 1 };

// The sources of a far field. Without moments it is zero, the plain clamped boundary.
struct Boundary {
  ForceMoments moments;
  Field sources;  // on the free ball; only for the lattice predictor

  bool is_zero() const { return moments.values.size() == 0; }
};

// From sources on the free sites to displacements outside them.
class Predictor {
 public:
  Predictor(const Domain &domain, PredictorKind kind, int terms, Ledger &ledger);

  Boundary boundary_of(Field sources) const;
  // Values on free sites mean nothing. The ball reaches no farther than `outermost`.
  Field field(const Boundary &boundary, const Region &ball);
  // The multipole expansion, whatever the predictor: for atoms too far out to matter.
  HarmonicSeries expansion(const Boundary &boundary);
  // Whether H[field] vanishes outside the free ball.
  bool is_exact() const { return kind_ == PredictorKind::Lattice; }
  const Region &outermost() const { return outermost_; }

  // G * sources, from `free` to at most `cluster`, or from `shell` to `shell`.
  Field green(const Region &from, const Field &sources, const Region &to);
  // The largest relative error of any expansion so far.
  double truncation_error() const { return truncation_error_; }

 private:
  Convolution &convolution(double reach);

  const Domain &domain_;
  PredictorKind kind_;
  int terms_;
  Ledger &ledger_;
  Region outermost_;
  int degree_ = 24;
  double truncation_error_ = 0.0;
  std::optional<LatticeGreen> lattice_green_;
  std::optional<Convolution> narrow_, wide_;
};

}  // namespace multipole_bc
