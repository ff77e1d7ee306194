#pragma once

#include <dnfcount/dnfcount.hpp>
#include <string>

namespace dnfcount::detail {

/// How a result is presented, beyond what it holds.
struct Presentation {
  std::string_view file = {};
  /// The method gives bounds alone, so nothing may be called a count.
  bool bounds_only = false;
  /// For plain output: the lines for people, and what they call the formula's lines and say of the machine.
  bool comments = true;
  bool name_file = false;
  std::string_view noun = "cubes";
  std::string_view machine = {};
};

/// One line, without its end.
std::string json_report(const Result& result, const Presentation& presentation);
/// In the format of the Model Counting Competition.
std::string plain_report(const Result& result, const Presentation& presentation);

}  // namespace dnfcount::detail
