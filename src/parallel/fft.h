#pragma once

#include <array>
#include <complex>
#include <memory>
#include <vector>

namespace multipole_bc {

using GridShape = std::array<int, 3>;  // the last index runs fastest

// An unscaled complex 3-d transform, in place. Rank r holds the planes from starts[r] up to
// starts[r + 1] of the first index. Wave vectors may come in any fixed order.
class Fft {
 public:
  virtual ~Fft() = default;
  virtual const std::vector<int> &starts() const = 0;
  virtual void forward(std::complex<double> *values) = 0;
  virtual void backward(std::complex<double> *values) = 0;
};

// The whole grid on rank 0.
std::unique_ptr<Fft> plan_serial_fft(const GridShape &shape, int rank, int ranks);

}  // namespace multipole_bc
