// This file is compiled on its own, for a newer processor than the rest: see
// cmake/ProvideDucc.cmake. Nothing here may run when the plugin is loaded, so there must be no
// global with a constructor.

#include <ducc0/fft/fft1d_impl.h>

#include <cstring>

#include "farfield/fourier/fft_plan.h"

namespace multipole_bc {
namespace {

namespace fft = ducc0::detail_fft;

// This many lanes of a pack fit into one of the processor's registers.
constexpr int width = std::min<int>(pack_width, ducc0::native_simd<double>::size());

template <int Width>
struct RealOf {
  using type = typename ducc0::simd_select<double, Width>::type;
};
template <>
struct RealOf<1> {
  using type = double;
};
using Number = ducc0::Cmplx<RealOf<width>::type>;
static_assert(sizeof(Number) == 2 * sizeof(double) * width && pack_width % width == 0);

// This class chains ducc0's passes for the small prime factors. The library's own chain would also
// compile the passes for long and prime lengths, and would need its pool of threads.
class DuccPlan final : public FftPlan {
 public:
  explicit DuccPlan(std::size_t length)
      : length_(length), narrow_(width < pack_width ? 2 * length : 0) {
    const fft::Troots<double> roots =
        std::make_shared<ducc0::UnityRoots<double, ducc0::Cmplx<double>>>(length);
    std::size_t done = 1;
    for (const std::size_t factor : Pass::factorize(length)) {
      passes_.push_back(pass_of(factor, done, length / (done * factor), roots));
      done *= factor;
    }
  }

  Pack *transform(Pack *line, Pack *spare, bool is_forward) override {
    if constexpr (width == pack_width) return static_cast<Pack *>(run(line, spare, is_forward));
    for (int lane = 0; lane < pack_width; lane += width) {
      for (std::size_t n = 0; n < length_; ++n) {
        std::memcpy(doubles(narrow_[n].r), doubles(line[n].re) + lane, sizeof(Number) / 2);
        std::memcpy(doubles(narrow_[n].i), doubles(line[n].im) + lane, sizeof(Number) / 2);
      }
      auto *result = static_cast<Number *>(run(&narrow_[0], &narrow_[length_], is_forward));
      for (std::size_t n = 0; n < length_; ++n) {
        std::memcpy(doubles(line[n].re) + lane, doubles(result[n].r), sizeof(Number) / 2);
        std::memcpy(doubles(line[n].im) + lane, doubles(result[n].i), sizeof(Number) / 2);
      }
    }
    return line;
  }

 private:
  using Pass = fft::cfftpass<double>;

  template <class Vector>
  static double *doubles(Vector &vector) {
    return reinterpret_cast<double *>(&vector);
  }

  static std::unique_ptr<Pass> pass_of(std::size_t factor, std::size_t before, std::size_t after,
                                       const fft::Troots<double> &roots) {
    if (factor == 2) return std::make_unique<fft::cfftp2<double>>(before, after, roots);
    if (factor == 3) return std::make_unique<fft::cfftp3<double>>(before, after, roots);
    if (factor == 4) return std::make_unique<fft::cfftp4<double>>(before, after, roots);
    if (factor == 5) return std::make_unique<fft::cfftp5<double>>(before, after, roots);
    if (factor == 7) return std::make_unique<fft::cfftp7<double>>(before, after, roots);
    if (factor == 8) return std::make_unique<fft::cfftp8<double>>(before, after, roots);
    throw std::invalid_argument("A transform's length has a prime factor above 7.");
  }

  void *run(void *line, void *spare, bool is_forward) const {
    for (const auto &pass : passes_) {
      if (pass->exec(typeid(Number *), line, spare, nullptr, is_forward) == spare)
        std::swap(line, spare);
    }
    return line;
  }

  std::size_t length_;
  std::vector<std::unique_ptr<Pass>> passes_;
  // If a pack is wider than a register, this holds some lanes of a line, and their work space.
  std::vector<Number> narrow_;
};

}  // namespace
}  // namespace multipole_bc

multipole_bc::FftPlan *multipole_bc_new_ducc_plan(int length) {
  return new multipole_bc::DuccPlan(length);
}
