// Any bytes read the same, or are refused the same, by the line parser alone and by the vector scanner in
// small pieces. What is read can be counted.

#include <cstdlib>

#include "dnf/api/access.hpp"
#include "tests/dnf/io/reading.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dnfcount;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::vector<core::Isa> isas = core::available_isas();
  core::Watch watch;
  core::Context context(isas[size % isas.size()], 1, watch);
  dnf::ReadSettings settings{size % 5 == 0 ? dnf::Format::cnf : dnf::Format::either, size % 2 == 0};
  settings.piece_bytes = 1 + size % 97;
  const std::string in_pieces = test::outcome(bytes, settings, context);
  settings.piece_bytes = 4096;
  settings.plain = true;
  const std::string plainly = test::outcome(bytes, settings, context);
  // A file with two faults may be refused for either.
  const bool accepted = plainly.find(" variables, ") < plainly.find(':');
  if (accepted ? in_pieces != plainly : in_pieces.find(" variables, ") < in_pieces.find(':')) std::abort();
  if (!accepted || settings.format == dnf::Format::cnf) return 0;

  const Formula formula = Formula::parse(bytes, {true, settings.ignore_header});
  try {
    const Result result =
        count(formula, {0.5, 0.3, 1, all_methods()[size % all_methods().size()]}, {1, "", 0.02});
    if (result.to_json().empty() || !(result.probability.to_double() <= 1 + 1e-15)) std::abort();
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::usage) std::abort();
  }
  return 0;
}
