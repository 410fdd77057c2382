#include "support/text.h"

#include <array>
#include <cstdarg>
#include <cstdio>

namespace multipole_bc {

std::string text(const char *format, ...) {
  // A line of a dump fits into this buffer, and so is formatted only once.
  std::array<char, 256> line{};
  va_list arguments;
  va_start(arguments, format);
  const auto length =
      static_cast<std::size_t>(std::vsnprintf(line.data(), line.size(), format, arguments));
  va_end(arguments);
  if (length < line.size()) return {line.data(), length};
  std::string result(length, ' ');
  va_start(arguments, format);
  std::vsnprintf(result.data(), result.size() + 1, format, arguments);
  va_end(arguments);
  return result;
}

std::string counted(double count, const char *noun) {
  return text("%.0f %s%s", count, noun, count == 1.0 ? "" : "s");
}

}  // namespace multipole_bc
