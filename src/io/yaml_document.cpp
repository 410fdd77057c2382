#include "io/yaml_document.h"

#include <cmath>
#include <cstdlib>

#include "support/text.h"

namespace multipole_bc {

std::string yaml_real(double value) {
  if (std::isnan(value)) return ".nan";
  if (std::isinf(value)) return value > 0.0 ? ".inf" : "-.inf";
  std::string number;
  for (int digits = 15; digits <= 17; ++digits) {
    number = text("%.*g", digits, value);
    if (std::strtod(number.c_str(), nullptr) == value) break;
  }
  if (number.find('.') == std::string::npos) {
    number.insert(std::min(number.find('e'), number.size()), ".0");
  }
  return number;
}

std::string yaml_text(const std::string &value) {
  std::string quoted = "\"";
  for (const char character : value) {
    const auto code = static_cast<unsigned char>(character);
    if (code < 0x20 || code == 0x7f) {
      quoted += text("\\x%02x", code);
    } else {
      if (character == '"' || character == '\\') quoted += '\\';
      quoted += character;
    }
  }
  return quoted + "\"";
}

std::string whole(double count) { return text("%.0f", count); }

std::string flow_tensor(const VectorXd &values) {
  if (values.size() == 1) return yaml_real(values[0]);
  const Index third = values.size() / 3;
  return flow_list(std::array<Index, 3>{0, 1, 2},
                   [&](Index n) { return flow_tensor(values.segment(n * third, third)); });
}

std::string flow_matrix(const MatrixXd &matrix) {
  return flow_list(matrix.rowwise(), [](const auto &row) { return flow_list(row, yaml_real); });
}

std::string typed_position(int type, const Vector3d &position) {
  return text("{type: %d, position: %s}", type, flow_tensor(position).c_str());
}

}  // namespace multipole_bc
