#include "core/error.hpp"

namespace dnfcount {

std::string_view command_words(Remedy remedy) {
  switch (remedy) {
    case Remedy::raise_epsilon:
      return "raise --epsilon";
    case Remedy::raise_delta:
      return "raise --delta";
    case Remedy::raise_memory_limit:
      return "raise --memory-limit";
    case Remedy::set_timeout:
      return "set --timeout to get the best interval in a given time";
    case Remedy::use_auto_method:
      return "use --method auto";
    case Remedy::use_exact_method:
      return "use --method exact";
    case Remedy::try_another_method:
      return "try another --method";
    case Remedy::count_without_sketch:
      return "count it without --stream";
    case Remedy::add_file:
      return "add the other file with --with";
    case Remedy::add_events:
      return "if it lists cut sets, add --with EVENTS";
    case Remedy::read_file_alone:
      return "count it without --with";
    case Remedy::read_as_model:
      return "read it with dnfcount, or with Model::read";
    case Remedy::read_as_dnf:
      return "pass --as-dnf if its lines are cubes";
    case Remedy::count_complement:
      return "pass --complement for its non-models";
    case Remedy::ignore_header:
      return "pass --ignore-header";
    case Remedy::set_probability:
      return "set probabilities with --set";
    case Remedy::run_each_phase:
      return "run each phase with --set and --mission-time";
  }
  return {};
}

std::string Diagnosis::sentence(const std::function<std::string_view(Remedy)>& words) const {
  std::vector<std::string_view> ways = {advice};
  for (const Remedy remedy : remedies) ways.push_back(words(remedy));
  std::erase(ways, std::string_view());
  std::string out = cause;
  for (std::size_t i = 0; i < ways.size(); ++i)
    out.append(i == 0 ? "; " : i + 1 == ways.size() ? ", or " : ", ").append(ways[i]);
  return out;
}

Error::Error(Kind kind, Diagnosis diagnosis, std::uint64_t line)
    : std::runtime_error(diagnosis.sentence(command_words)),
      kind_(kind),
      line_(line),
      diagnosis_(std::make_shared<const Diagnosis>(std::move(diagnosis))) {}

}  // namespace dnfcount
