#include "dnf/io/networks/chances.hpp"

#include "dnf/io/unicode.hpp"

namespace dnfcount::dnf::networks {
namespace {

using tables::has_any;
using tables::heading_key;
using tables::is_any;

/// Whether the text is made only of words that leave the meaning open, as "link probability" is.
bool is_neutral(std::string_view key) {
  constexpr std::string_view kWords[] = {
      "probabilities", "probability", "percentage", "percent", "chance", "proba", "prob", "link", "edge",
      "line",          "node",        "mean",       "pct",     "arc",    "pr",    "of",   "in",   "p"};
  while (!key.empty()) {
    const auto* word =
        std::ranges::find_if(kWords, [&](std::string_view one) { return key.starts_with(one); });
    if (word == std::end(kWords)) return false;
    key.remove_prefix(word->size());
  }
  return true;
}

/// Whether the key is one of the `words` among neutral ones. So "failure rate" and "no failure" say nothing.
bool says(std::string_view key, tables::Words words) {
  return std::ranges::any_of(words, [&](std::string_view word) {
    const std::size_t at = key.find(word);
    return at != std::string_view::npos && is_neutral(key.substr(0, at)) &&
           is_neutral(key.substr(at + word.size()));
  });
}

bool says_working(std::string_view key) {
  return says(key, {"availability", "available", "avail", "reliability", "up", "uptime", "works", "work",
                    "working", "success", "survival", "operational", "ok"});
}

bool says_failing(std::string_view key) {
  return says(key, {"unavailability", "unavailable", "unavail", "unreliability", "failure", "fail", "fails",
                    "failing", "failed", "down", "outage", "q"}) ||
         is_any(key, {"pf", "pfd", "pof"});
}

bool speaks_of_failures(std::string_view key) {
  return has_any(key, {"fail", "avail", "reliab", "outage", "downtime", "mtbf", "mttf", "lambda"});
}

bool could_be_either(std::string_view key) {
  return is_any(key, {"weight", "value"}) || has_any(key, {"probab", "chance"}) ||
         (is_neutral(key) && (key.starts_with('p') || key.ends_with('p') || has_any(key, {"prob"})));
}

}  // namespace

ProbabilityPair ChanceColumn::read(std::string_view cell, Origin origin) const {
  const bool in_percent = percent || cell.ends_with('%');
  // No probability has a thousands separator, so the comma of "99,999" is a decimal mark.
  std::string number(cell);
  std::replace(number.begin(), number.end(), ',', '.');
  if (const std::optional<ProbabilityPair> pair = tables::parse_probability(number, in_percent))
    return negated_if(of_working, *pair);
  const bool like_percent = !in_percent && tables::parse_probability(number, true);
  refuse_at(origin, "a probability must be a number from 0 to ", in_percent ? "100%" : "1", ", not ",
            quoted_name(cell), like_percent ? "; if it is a percentage, write % after it" : "");
}

std::optional<ChanceColumn> find_chances(std::span<const Heading> headings, const SourceWarning& warn) {
  std::optional<ChanceColumn> found;
  const Heading* unclear = nullptr;
  const Heading* related = nullptr;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    const Heading& heading = headings[column];
    const std::string key = heading_key(heading.text);
    if (!says_working(key) && !says_failing(key)) {
      if (speaks_of_failures(key)) {
        related = &heading;
      } else if (could_be_either(key) && (unclear == nullptr || key != "weight")) {
        unclear = &heading;
      }
      continue;
    }
    if (found) {
      refuse_at(heading.origin, "both ", quoted_name(headings[found->column].text), " and ",
                quoted_name(heading.text), " could hold the probabilities; remove or rename one");
    }
    found = {column, says_working(key), has_any(key, {"percent", "pct"})};
  }
  if (found && related != nullptr) {
    warn(related->origin, core::text("skipped ", quoted_name(related->text), ", since ",
                                     quoted_name(headings[found->column].text), " has the probabilities"));
  }
  if (found || (related == nullptr && unclear == nullptr)) return found;
  const Heading& heading = related != nullptr ? *related : *unclear;
  refuse_at(
      heading.origin, quoted_name(heading.text),
      related != nullptr ? " does not seem to be a plain probability"
                         : " could be the probability of working or of failing",
      "; rename it to 'availability' if it is that of working, or to 'failure' if it is that of failing");
}

bool is_missing(std::string_view cell) {
  return cell.empty() || is_word(cell, "nan") || is_word(cell, "na") || is_word(cell, "n/a");
}

}  // namespace dnfcount::dnf::networks
