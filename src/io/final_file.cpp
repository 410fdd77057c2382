#include "io/final_file.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

// An error quotes so many characters of a line, so that it fits on a screen.
constexpr std::size_t longest_quote = 60;

// Drops a byte-order mark, and makes line ends and spaces plain. Of UTF-16, which Windows's
// shell writes, only ASCII matters.
std::string plain_text(std::string content) {
  const bool is_little_endian = content.rfind("\xff\xfe", 0) == 0;
  if (is_little_endian || content.rfind("\xfe\xff", 0) == 0) {
    std::string narrow;
    for (std::size_t n = 2; n + 1 < content.size(); n += 2) {
      const char low = content[is_little_endian ? n : n + 1],
                 high = content[is_little_endian ? n + 1 : n];
      narrow += high == 0 ? low : '?';
    }
    content = narrow;
  }
  for (const auto &[odd, plain] :
       {std::pair("\xef\xbb\xbf", ""), std::pair("\r\n", "\n"), std::pair("\r", "\n"),
        std::pair("\xc2\xa0", " "), std::pair("\xe2\x88\x92", "-")}) {
    std::string changed;
    std::size_t begin = 0;
    for (std::size_t at = 0; (at = content.find(odd, begin)) != std::string::npos;) {
      changed.append(content, begin, at - begin).append(plain);
      begin = at + std::string_view(odd).size();
    }
    content = changed.append(content, begin);
  }
  return content;
}

std::vector<std::string_view> words_of(std::string_view line) {
  constexpr std::string_view spaces = " \t\v\f\x1a";
  std::vector<std::string_view> words;
  line = line.substr(0, line.find('#'));
  for (std::size_t begin = 0;
       (begin = line.find_first_not_of(spaces, begin)) != std::string_view::npos;) {
    begin +=
        words.emplace_back(line.substr(begin, line.find_first_of(spaces, begin) - begin)).size();
  }
  return words;
}

std::optional<double> number_in(std::string_view word) {
  const std::string digits(word);
  char *end = nullptr;
  const double number = std::strtod(digits.c_str(), &end);
  if (end != digits.c_str() + digits.size() || !std::isfinite(number)) return {};
  return number;
}

// NumPy writes whole numbers as 1.7e+01.
std::optional<std::int64_t> whole_number_in(std::string_view word) {
  const std::optional<double> number = number_in(word);
  if (!number || *number != std::floor(*number) || std::abs(*number) > Destination::largest_id)
    return {};
  return static_cast<std::int64_t>(*number);
}

std::optional<Destination> destination_in(const std::vector<std::string_view> &words) {
  const std::optional<std::int64_t> id =
      words.size() == 4 ? whole_number_in(words[0]) : std::nullopt;
  if (!id) return {};
  Destination destination{*id, Vector3d::Zero()};
  for (int axis = 0; axis < 3; ++axis) {
    const std::optional<double> x = number_in(words[axis + 1]);
    if (!x) return {};
    destination.position[axis] = *x;
  }
  return destination;
}

std::string quoted_line(std::string_view line) {
  std::string shown(line.substr(0, longest_quote));
  std::replace_if(
      shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, ' ');
  return shown + (line.size() > longest_quote ? "..." : "");
}

}  // namespace

std::vector<Destination> parse_final_file(const std::string &content, const std::string &name) {
  const std::string plain = plain_text(content);
  const Record file{{"file", Value::text(name)}};
  std::optional<std::int64_t> count;
  std::vector<Destination> destinations;
  int number = 0;
  for (std::size_t begin = 0, end = 0; begin < plain.size(); begin = end + 1) {
    end = std::min(plain.find('\n', begin), plain.size());
    ++number;
    const std::string_view line = std::string_view(plain).substr(begin, end - begin);
    const std::vector<std::string_view> words = words_of(line);
    if (words.empty()) continue;
    const auto broken = [&](const char *cause) {
      return Failure(
          Code::final_file_broken,
          Record(file).add(
              {{"line", Value::count(number)},
               {"quote", Value::text(quoted_line(line))},
               {"cause", Value::word(cause)},
               {"count", Value::count(double(count.value_or(0))).only_if(count.has_value())}}));
    };
    const std::optional<Destination> destination = destination_in(words);
    if (!count && words.front() == "ITEM:") {
      throw broken("dump");
    }
    if (!count) {
      count = whole_number_in(words.front());
      if (destination || !count || *count < 0) throw broken("no_count");
    } else if (static_cast<std::int64_t>(destinations.size()) == *count) {
      // neb reads no further, but an atom that it would leave out is a mistake.
      if (destination) throw broken("too_long");
      break;
    } else if (destination) {
      destinations.push_back(*destination);
    } else {
      throw broken("bad_line");
    }
  }
  if (!count || *count == 0) {
    throw Failure(Code::final_file_empty, file);
  }
  if (static_cast<std::int64_t>(destinations.size()) < *count) {
    throw Failure(Code::final_file_too_short,
                  Record(file).add({{"atoms", Value::count(double(destinations.size()))},
                                    {"count", Value::count(double(*count))}}));
  }
  return destinations;
}

}  // namespace multipole_bc
