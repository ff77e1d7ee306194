// Substitutions. The format states them as rewritings of cut sets, and only delete-terms is read: it says
// that some states cannot occur, such as two trains in maintenance at once. A target then is "its formula,
// and no hypothesis", as in SCRAM.

#include "dnf/io/psa/targets.hpp"

namespace dnfcount::dnf::psa {
namespace {

[[noreturn]] void refuse_kind(const Element& substitution, std::string_view kind) {
  const std::optional<std::string_view> name = substitution.find("name");
  refuse(substitution, "the <define-substitution> ", name ? quoted_name(*name) + " " : "", kind,
         ", and only delete-terms are supported", core::Advice{"write it into the gates"});
}

/// The formula of the hypothesis. The type is optional, so a substitution's parts have to show it too.
const Element& hypothesis_to_delete(const Element& substitution) {
  const std::string_view type = substitution.find("type").value_or("delete-terms");
  if (type != "delete-terms") refuse_kind(substitution, "is of the type " + quoted_name(type));
  const Element* hypothesis = nullptr;
  const Element* target = nullptr;
  for (const Element* part : contents(substitution)) {
    if (part->tag == "source")
      refuse_kind(substitution, "has a <source>, as a recovery-rule or an exchange-event does");
    if (part->tag != "hypothesis" && part->tag != "target") refuse_element(*part, "a substitution");
    allow(*part, {});
    if (std::exchange(part->tag == "target" ? target : hypothesis, part) != nullptr)
      refuse(*part, "the substitution has a second ", tag_of(*part), "; remove one");
  }
  if (hypothesis == nullptr || target == nullptr)
    refuse(substitution, "<define-substitution> needs a <hypothesis> and a <target>");
  const Element& result = only_content(*target, "event or constant");
  if (!is_truth_value(result))
    refuse_kind(substitution, "has an event as its <target>, as a recovery-rule does");
  if (truth_value(result)) refuse_kind(substitution, "has the <target> true instead of false");
  return only_content(*hypothesis, "formula");
}

}  // namespace

std::optional<Literal> deleted_states(const SymbolTable& symbols, GateBuilder& builder, Instance& instance) {
  if (symbols.substitutions.empty()) return std::nullopt;
  std::vector<Literal> hypotheses;
  hypotheses.reserve(symbols.substitutions.size());
  for (const auto& [element, scope] : symbols.substitutions)
    hypotheses.push_back(builder.formula(hypothesis_to_delete(*element), *scope));
  return instance.any_of(hypotheses);
}

}  // namespace dnfcount::dnf::psa
