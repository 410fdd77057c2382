#include "farfield/fourier/fft_lines.h"

#include <complex>
#include <cstring>
#include <unsupported/Eigen/FFT>

#include "farfield/fourier/lengths.h"

namespace multipole_bc {
namespace {

class EigenPlan final : public FftPlan {
 public:
  explicit EigenPlan(int length) : length_(length), in_(length), out_(length) {
    fft_.SetFlag(Eigen::FFT<double>::Unscaled);
  }

  Pack *transform(Pack *line, Pack * /*spare*/, bool is_forward) override {
    for (int lane = 0; lane < pack_width; ++lane) {
      for (int n = 0; n < length_; ++n) in_[n] = {line[n].re[lane], line[n].im[lane]};
      if (is_forward) {
        fft_.fwd(out_.data(), in_.data(), length_);
      } else {
        fft_.inv(out_.data(), in_.data(), length_);
      }
      for (int n = 0; n < length_; ++n) {
        line[n].re[lane] = out_[n].real();
        line[n].im[lane] = out_[n].imag();
      }
    }
    return line;
  }

 private:
  int length_;
  Eigen::FFT<double> fft_;
  std::vector<std::complex<double>> in_, out_;
};

}  // namespace

std::unique_ptr<FftPlan> portable_plan(int length) { return std::make_unique<EigenPlan>(length); }

std::unique_ptr<FftPlan> fastest_plan(int length) {
  if (smooth_length(length, 7) != length) return portable_plan(length);
#if defined(MULTIPOLE_BC_DUCC0_NEEDS_AVX2)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
    return portable_plan(length);
#endif
#if defined(MULTIPOLE_BC_HAS_DUCC0)
  return std::unique_ptr<FftPlan>(multipole_bc_new_ducc_plan(length));
#else
  return portable_plan(length);
#endif
}

FftLines::FftLines(int length, std::ptrdiff_t count)
    : length_(length), plan_(fastest_plan(length)) {
  // Each line has room to be padded to whole groups of packs. An odd distance spreads the lines
  // over the cache.
  const std::ptrdiff_t distance = (length + pack_width) | 1;
  storage_ = uninitialised<Pack>(distance * (count + 1));
  for (std::ptrdiff_t n = 0; n <= count; ++n) lines_.push_back(&storage_[n * distance]);
}

Pack *FftLines::cleared(std::ptrdiff_t line) {
  std::memset(lines_[line], 0, length_ * sizeof(Pack));
  return lines_[line];
}

Pack *FftLines::transform(std::ptrdiff_t line, bool is_forward) {
  if (plan_->transform(lines_[line], lines_.back(), is_forward) != lines_[line])
    std::swap(lines_[line], lines_.back());
  return lines_[line];
}

}  // namespace multipole_bc
