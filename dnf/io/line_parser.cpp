#include <algorithm>

#include "core/text.hpp"
#include "dnf/io/chunk_parser.hpp"
#include "dnf/io/reader.hpp"

namespace dnfcount::dnf {
namespace {

using core::quoted;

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

/// `form` shows a correct header, for the error message.
std::uint32_t header_number(std::string_view token, std::string_view what, std::int64_t limit,
                            std::string_view form) {
  const std::optional<std::int64_t> value = integer(token);
  if (!value || *value < 0) {
    reject("the header needs a number of ", what, token.empty() ? "" : ", not " + quoted(token), "; write '",
           form, "'");
  }
  if (*value > limit) reject("the header declares ", quoted(token), " ", what, ", and the limit is ", limit);
  return static_cast<std::uint32_t>(*value);
}

/// Checks that nothing but a comment follows `what`.
void expect_end(Tokens& tokens, std::string_view what) {
  const std::string_view extra = tokens.next();
  if (extra.empty()) return;
  const std::string_view word = tokens.next();
  if (is_word(extra, "c") && !is_word(word, "p") && !is_word(word, "ind")) return;
  reject(quoted(extra), " follows ", what, "; remove it, or move it to a line of its own");
}

bool only_numbers(Tokens tokens) {
  for (std::string_view token = tokens.next(); !token.empty(); token = tokens.next()) {
    if (!integer(token)) return false;
  }
  return true;
}

/// CryptoMiniSat takes the first literal with or without a blank after the x.
bool starts_parity(std::string_view token) {
  return lower_case(token[0]) == 'x' && (token.size() == 1 || integer(token.substr(1)));
}

/// Cachet's mark for a variable that weighs 1 and 1.
bool is_minus_one(std::string_view token) {
  return token.starts_with("-1") && token.find_first_not_of('0', 3) == std::string_view::npos &&
         (token.size() == 2 || token[2] == '.' || token[2] == ',');
}

/// The grammar of the DIMACS dialects. It parses any one line, and explains what is wrong with a bad one.
class LineParser {
 public:
  LineParser(std::optional<std::uint32_t> variables, Chunk& chunk, core::Buffer<Code>& codes)
      : variables_(variables), chunk_(chunk), codes_(codes) {}

  void parse(const Line& line) {
    std::string ascii;
    if (!line.plain) {
      if (line.text.find('\0') != std::string_view::npos) {
        reject(
            "the line holds a NUL byte, so the file is damaged or is not text; save it again as plain text");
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
    } else if (chunk_.inside == Inside::list && !tokens.peek().empty()) {
      list({ListLine::Kind::rest}, tokens);
    }
    if (cut_ && !is_blank(line.text.back()) && chunk_.inside != Inside::comment) {
      reject("the line runs on for half a megabyte without a blank; put blanks between its numbers");
    }
  }

 private:
  // Recurses once, when a comment follows a cube.
  Inside start(Tokens& tokens) {  // NOLINT(misc-no-recursion)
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
    } else if (is_word(first, "vp") && integer(after.peek())) {
      projection(after);
      return Inside::projection;
    } else if (variables_) {
      if (is_word(first, "g")) return gate(after);
      return starts_parity(first) ? parity(first, after) : cubes(tokens);
    } else {
      title(tokens);
    }
    return Inside::comment;
  }

  Inside comment(Tokens& tokens) {
    if (!is_word(tokens.next(), "c")) return Inside::comment;
    std::string_view word = tokens.next();
    if (is_word(word, "t")) type(tokens.next());
    const bool directive = is_word(word, "p");
    if (directive) word = tokens.next();
    if (word.empty()) require_whole_line();
    if (is_word(word, directive ? "show" : "ind")) {
      if (!cut_ && tokens.peek().empty()) {
        reject("the projection lists nothing; name its variables, or write 0 for none");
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

  Inside cubes(Tokens& tokens) {  // NOLINT(misc-no-recursion)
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

  void type(std::string_view name) {
    const bool both = is_word(name, "pwmc");
    const DeclaredType declared{both || is_word(name, "wmc"), both || is_word(name, "pmc"), line_number()};
    if (declared.weighted || declared.projected) chunk_.declared_type = declared;
  }

  void projection(Tokens& tokens) {
    chunk_.projects = true;
    chunk_.note_setting(line_number());
    for (std::string_view token = tokens.next(); !token.empty(); token = tokens.next()) {
      const std::optional<std::int64_t> number = integer(token);
      if (!number || *number < 0) {
        reject("a projection lists variables as positive numbers, not ", quoted(token),
               "; if this is a comment, reword it");
      }
      if (*number > 0) chunk_.shown.push_back({variable_of(from_dimacs(literal(token))), line_number()});
    }
  }

  Inside gate(Tokens& tokens) {
    const std::string_view name = tokens.next();
    const std::optional<std::int64_t> least = integer(tokens.next());
    if (integer(name).value_or(0) <= 0 || !least || *least < 0) {
      reject(
          "a gate needs its variable and how many inputs must hold, neither negative; write 'g VARIABLE K "
          "LITERAL... 0'");
    }
    // No gate has this many inputs, so a larger number means the same.
    const auto capped = static_cast<std::uint32_t>(std::min<std::int64_t>(*least, UINT32_MAX));
    return list({ListLine::Kind::gate, variable_of(from_dimacs(literal(name))), capped}, tokens);
  }

  Inside parity(std::string_view first, Tokens& tokens) {
    if (first.size() > 1) {
      const std::int64_t number = literal(first.substr(1));
      if (number == 0) reject("0 is not a literal; a parity line is written as 'x 1 -2 3 0'");
      chunk_.listed.push_back(from_dimacs(number));
    }
    return list({ListLine::Kind::parity}, tokens);
  }

  Inside list(ListLine entry, Tokens& tokens) {
    while (!entry.closed && !tokens.peek().empty()) {
      const std::int64_t number = literal(tokens.next());
      entry.closed = number == 0;
      if (!entry.closed) chunk_.listed.push_back(from_dimacs(number));
    }
    expect_end(tokens, "the line's 0");
    entry.line = line_number();
    entry.end = chunk_.listed.size();
    chunk_.lists.push_back(entry);
    return Inside::list;
  }

  void header(Tokens& tokens) {
    require_whole_line();
    if (variables_) reject("a second header; put each formula in a file of its own");
    const std::string_view format = tokens.next();
    const bool both = is_word(format, "pwcnf") || is_word(format, "wpcnf");
    const bool weighted = both || is_word(format, "wcnf");
    const bool projected = both || is_word(format, "pcnf");
    const bool cnf = weighted || projected || is_word(format, "cnf");
    if (!cnf && !is_word(format, "dnf")) {
      reject("the header names the unknown format ", quoted(format),
             "; write 'p dnf VARIABLES CUBES' for dnfcount, or 'p cnf VARIABLES CLAUSES' for cnfcount");
    }
    const std::string_view form = cnf ? "p cnf VARIABLES CLAUSES" : "p dnf VARIABLES CUBES";
    const std::uint32_t variables = header_number(tokens.next(), "variables", kMaxVariables, form);
    const std::uint32_t cubes = header_number(tokens.next(), cnf ? "clauses" : "cubes", kMaxCubes, form);
    if (projected && integer(tokens.peek())) tokens.next();  // how many are shown
    if (weighted && integer(tokens.peek())) reject(kMaxSat);
    expect_end(tokens, "the header");
    chunk_.header = Header{cnf, variables, cubes, line_number(), weighted, projected};
  }

  void weight(Tokens& tokens, bool competition) {
    require_whole_line();
    const std::string_view name = tokens.next();
    const std::string_view value = tokens.next();
    if (value.empty()) {
      reject("a weight line needs a literal and a weight, as in '", competition ? "c p weight" : "w",
             " 3 0.25'");
    }
    const std::int64_t number = literal(name);
    if (number == 0) reject("0 is not a literal, so it has no weight; variables count from 1");
    chunk_.note_setting(line_number());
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

  void title(Tokens tokens) {
    if (cut_) reject("the file starts with over a megabyte of text; start it with 'p dnf VARIABLES CUBES'");
    if (only_numbers(tokens))
      reject("a cube comes before any header; start the file with 'p dnf VARIABLES CUBES'");
    const std::string_view first = tokens.next();
    if (first == ".i" && integer(tokens.peek())) {
      reject(
          "this is an ESPRESSO (PLA) file; write each row of an output's ON-set as a cube under 'p dnf "
          "VARIABLES CUBES', with i for a 1 in column i, -i for a 0, and 0 at the end");
    }
    if ((is_word(first, "g") || starts_parity(first)) && !tokens.peek().empty() && only_numbers(tokens)) {
      reject("a gate or a parity line comes before any header; move it below the header");
    }
    chunk_.title_lines.push_back(line_number());
  }

  void require_whole_line() const {
    if (cut_) {
      reject(
          "the line is far too long for its kind; only lists of literals and comments may exceed a megabyte");
    }
  }

  [[nodiscard]] std::int64_t literal(std::string_view token) const {
    const std::optional<std::int64_t> number = integer(token);
    if (!number) {
      reject(quoted(token),
             " is not a literal; write whole numbers with blanks between them, and start comments with 'c'");
    }
    const auto variable = static_cast<std::uint64_t>(std::abs(*number));
    if (variable > kMaxVariables) {
      reject("the literal ", quoted(token), " is beyond the limit of ", kMaxVariables, " variables");
    }
    if (variables_ && variable > *variables_) {
      reject("variable ", variable, " is used, but the header declares ", *variables_,
             " variables; correct one of them");
    }
    return *number;
  }

  [[nodiscard]] std::uint64_t line_number() const { return chunk_.lines + 1; }

  std::optional<std::uint32_t> variables_;
  Chunk& chunk_;
  core::Buffer<Code>& codes_;
  bool cut_ = false;  // the line goes on in the next piece
};

}  // namespace

void parse_line(const Line& line, std::optional<std::uint32_t> variables, Chunk& chunk,
                core::Buffer<Code>& codes) {
  LineParser(variables, chunk, codes).parse(line);
}

}  // namespace dnfcount::dnf
