#include "dnf/io/line_parser.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "dnf/io/weight_text.hpp"

namespace dnfcount::dnf {
namespace {

using core::quoted;

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw core::InputError(core::text(parts...));
}

/// The integer in `token`, if it is one. Magnitudes are capped far above every limit.
std::optional<std::int64_t> integer(std::string_view token) {
  constexpr std::int64_t kCap = 1'000'000'000'000;
  const bool negative = token.starts_with('-');
  if (negative || token.starts_with('+')) token.remove_prefix(1);
  if (token.empty()) return std::nullopt;
  std::int64_t value = 0;
  for (const char digit : token) {
    if (!is_digit(digit)) return std::nullopt;
    value = std::min(10 * value + (digit - '0'), kCap);
  }
  if (negative && value == 0) return std::nullopt;
  return negative ? -value : value;
}

std::uint32_t header_number(std::string_view token, std::string_view what, std::int64_t limit) {
  const std::optional<std::int64_t> value = integer(token);
  if (!value || *value < 0) {
    fail("the header needs a number of ", what, token.empty() ? "" : ", not " + quoted(token),
         "; write 'p dnf VARIABLES CUBES'");
  }
  if (*value > limit) fail("the header declares ", quoted(token), " ", what, ", and the limit is ", limit);
  return static_cast<std::uint32_t>(*value);
}

/// Only a comment may follow.
void expect_end(Tokens& tokens, std::string_view what) {
  const std::string_view extra = tokens.next();
  if (extra.empty()) return;
  const std::string_view word = tokens.next();
  if (is_word(extra, "c") && !is_word(word, "p") && !is_word(word, "ind")) return;
  fail(quoted(extra), " follows ", what, "; remove it, or move it to a line of its own");
}

/// Cachet's mark for a variable that weighs 1 and 1.
bool is_minus_one(std::string_view token) {
  return token.starts_with("-1") && token.find_first_not_of('0', 3) == std::string_view::npos &&
         (token.size() == 2 || token[2] == '.' || token[2] == ',');
}

}  // namespace

void LineParser::parse(const Line& line) {
  std::string ascii;
  if (!line.plain) {
    if (line.text.find('\0') != std::string_view::npos) {
      fail("the line holds a NUL byte, so the file is damaged or is not text; save it again as plain text");
    }
    ascii = to_ascii(line.text);
  }
  Tokens tokens(line.plain ? line.text : ascii);
  cut_ = line.ending == 0;
  if (chunk_.inside == Inside::nothing) {
    chunk_.inside = start(tokens);
  } else if (chunk_.inside == Inside::cubes) {
    chunk_.inside = cubes(tokens);
  } else if (chunk_.inside == Inside::projection) {
    projection(tokens);
  }
  if (cut_ && !is_blank(line.text.back()) && chunk_.inside != Inside::comment) {
    fail("the line runs on for half a megabyte without a blank; put blanks between its numbers");
  }
}

void LineParser::require_whole_line() const {
  if (cut_) {
    fail("the line is far too long for its kind; only cubes, projections and comments may exceed a megabyte");
  }
}

// Recurses once, when a comment follows a cube.
Inside LineParser::start(Tokens& tokens) {  // NOLINT(misc-no-recursion)
  Tokens after = tokens;
  const std::string_view first = after.next();
  constexpr char kDosEndOfFile = 0x1a;
  if (first.empty()) return Inside::nothing;
  if (lower_case(first[0]) == 'c') return comment(tokens);
  if (first[0] == '%' || first[0] == kDosEndOfFile) {
    chunk_.ends_file = true;
  } else if (is_word(first, "w")) {
    weight(after, false);
  } else if (is_word(first, "p")) {
    header(after);
  } else if (variables_) {
    return cubes(tokens);
  } else {
    title(tokens);
  }
  return Inside::comment;
}

Inside LineParser::comment(Tokens& tokens) {
  if (!is_word(tokens.next(), "c")) return Inside::comment;
  std::string_view word = tokens.next();
  if (is_word(word, "t")) type(tokens.next());
  const bool directive = is_word(word, "p");
  if (directive) word = tokens.next();
  if (word.empty()) require_whole_line();
  if (is_word(word, directive ? "show" : "ind")) {
    if (!cut_ && tokens.peek().empty()) {
      fail("the projection lists nothing; name its variables, or write 0 for none");
    }
    projection(tokens);
    return Inside::projection;
  }
  if (directive && is_word(word, "weight")) {
    weight(tokens, true);
  } else if (directive && !is_word(word, "dnf") && !is_word(word, "cnf") && chunk_.unknown_directive == 0) {
    chunk_.unknown_directive = line_number();
  }
  return Inside::comment;
}

void LineParser::type(std::string_view name) {
  const bool both = is_word(name, "pwmc");
  const DeclaredType declared{both || is_word(name, "wmc"), both || is_word(name, "pmc"), line_number()};
  if (declared.weighted || declared.projected) chunk_.declared_type = declared;
}

Inside LineParser::cubes(Tokens& tokens) {  // NOLINT(misc-no-recursion)
  bool between_cubes = !chunk_.ends.empty() && chunk_.ends.back() == chunk_.literals.size();
  for (Tokens before = tokens;; before = tokens) {
    const std::string_view token = tokens.next();
    if (token.empty()) return Inside::cubes;
    if (between_cubes && (token == "%" || is_word(token, "c"))) return start(before);
    const std::int64_t number = literal(token);
    codes_.push_back(number == 0 ? 0 : Code{from_dimacs(number)} + 2);
    between_cubes = number == 0;
  }
}

void LineParser::projection(Tokens& tokens) {
  chunk_.projects = true;
  for (std::string_view token = tokens.next(); !token.empty(); token = tokens.next()) {
    const std::optional<std::int64_t> number = integer(token);
    if (!number || *number < 0) {
      fail("a projection lists variables as positive numbers, not ", quoted(token),
           "; if this is a comment, reword it");
    }
    if (*number > 0) chunk_.shown.push_back({variable_of(from_dimacs(literal(token))), line_number()});
  }
}

void LineParser::header(Tokens& tokens) {
  require_whole_line();
  if (variables_) fail("a second header; put each formula in a file of its own");
  const std::string_view format = tokens.next();
  if (!is_word(format, "dnf") && !is_word(format, "cnf")) {
    fail("the header names the unknown format ", quoted(format), "; write 'p dnf VARIABLES CUBES'");
  }
  const std::uint32_t variables = header_number(tokens.next(), "variables", kMaxVariables);
  const std::uint32_t cubes = header_number(tokens.next(), "cubes", kMaxCubes);
  expect_end(tokens, "the header");
  chunk_.header = Header{is_word(format, "cnf"), variables, cubes, line_number()};
}

void LineParser::weight(Tokens& tokens, bool competition) {
  require_whole_line();
  const std::string_view name = tokens.next();
  const std::string_view value = tokens.next();
  if (value.empty()) {
    fail("a weight line needs a literal and a weight, as in '", competition ? "c p weight" : "w", " 3 0.25'");
  }
  const std::int64_t number = literal(name);
  if (number == 0) fail("0 is not a literal, so it has no weight; variables count from 1");
  if (!competition && is_minus_one(value)) {
    for (const std::int64_t both : {number, -number}) {
      chunk_.weights.push_back({from_dimacs(both), false, line_number(), {core::Wide(1), core::Wide()}});
    }
  } else {
    chunk_.weights.push_back({from_dimacs(number), competition, line_number(), parse_weight(value)});
  }
  if (tokens.peek() == "0") tokens.next();
  expect_end(tokens, "the weight");
}

void LineParser::title(Tokens tokens) {
  if (cut_) fail("the file starts with over a megabyte of text; start it with 'p dnf VARIABLES CUBES'");
  bool numbers_only = true;
  for (std::string_view token = tokens.next(); numbers_only && !token.empty(); token = tokens.next()) {
    numbers_only = integer(token).has_value();
  }
  if (numbers_only) fail("a cube comes before any header; start the file with 'p dnf VARIABLES CUBES'");
  chunk_.title_lines.push_back(line_number());
}

std::int64_t LineParser::literal(std::string_view token) const {
  const std::optional<std::int64_t> number = integer(token);
  if (!number) {
    fail(quoted(token),
         " is not a literal; write whole numbers with blanks between them, and start comments with 'c'");
  }
  const auto variable = static_cast<std::uint64_t>(std::abs(*number));
  if (variable > kMaxVariables) {
    fail("the literal ", quoted(token), " is beyond the limit of ", kMaxVariables, " variables");
  }
  if (variables_ && variable > *variables_) {
    fail("variable ", variable, " is used, but the header declares ", *variables_,
         " variables; correct one of them");
  }
  return *number;
}

}  // namespace dnfcount::dnf
