#include "support/text.h"

#include <cstdarg>
#include <cstdio>

namespace multipole_bc {

std::string text(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = std::vsnprintf(nullptr, 0, format, arguments);
  va_end(arguments);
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
