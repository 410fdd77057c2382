#include "parallel/fft.h"

#include <algorithm>
#include <unsupported/Eigen/FFT>

namespace multipole_bc {
namespace {

class SerialFft : public Fft {
  using Complex = std::complex<double>;

 public:
  SerialFft(const GridShape &shape, int rank, int ranks)
      : shape_(shape), starts_(ranks + 1, shape[0]), holds_grid_(rank == 0) {
    starts_[0] = 0;
    lines_.SetFlag(Eigen::FFT<double>::Unscaled);
  }

  const std::vector<int> &starts() const override { return starts_; }
  void forward(Complex *values) override { transform(values, true); }
  void backward(Complex *values) override { transform(values, false); }

 private:
  void transform(Complex *values, bool forward) {
    if (!holds_grid_) return;
    const Eigen::Index plane = Eigen::Index{shape_[1]} * shape_[2];
    for (int i = 0; i < shape_[0]; ++i) {
      Complex *first = values + i * plane;
      for (Eigen::Index j = 0; j < shape_[1]; ++j) {
        transform_columns(first + j * shape_[2], shape_[2], 1, forward);
      }
      transform_columns(first, shape_[1], shape_[2], forward);
    }
    transform_columns(values, shape_[0], plane, forward);
  }

  // Of a row-major matrix, a few columns at a time so that whole cache lines are used.
  void transform_columns(Complex *values, Eigen::Index rows, Eigen::Index columns, bool forward) {
    constexpr Eigen::Index block = 8;
    if (rows == 1) return;
    input_.resize(block * rows);
    output_.resize(block * rows);
    for (Eigen::Index first = 0; first < columns; first += block) {
      const Eigen::Index width = std::min(block, columns - first);
      bool is_padding = true;
      for (Eigen::Index r = 0; r < rows; ++r) {
        for (Eigen::Index c = 0; c < width; ++c) {
          const Complex value = values[r * columns + first + c];
          input_[c * rows + r] = value;
          is_padding = is_padding && value == 0.0;
        }
      }
      if (is_padding) continue;
      for (Eigen::Index c = 0; c < width; ++c) {
        if (forward) {
          lines_.fwd(&output_[c * rows], &input_[c * rows], rows);
        } else {
          lines_.inv(&output_[c * rows], &input_[c * rows], rows);
        }
      }
      for (Eigen::Index r = 0; r < rows; ++r) {
        for (Eigen::Index c = 0; c < width; ++c) {
          values[r * columns + first + c] = output_[c * rows + r];
        }
      }
    }
  }

  GridShape shape_;
  std::vector<int> starts_;
  bool holds_grid_;
  Eigen::FFT<double> lines_;
  std::vector<Complex> input_, output_;
};

}  // namespace

std::unique_ptr<Fft> plan_serial_fft(const GridShape &shape, int rank, int ranks) {
  return std::make_unique<SerialFft>(shape, rank, ranks);
}

}  // namespace multipole_bc
