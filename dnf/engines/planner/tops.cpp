// Many probabilities of one circuit. Equal tops are counted once. Then all are tried in one forest, where
// they share their work, each under a budget. What is left is hard, and gets the planner to itself, one top
// at a time. So the easy tops never wait for a hard one, and a limit that one hits does not cost the others
// their results.

#include "dnf/engines/planner/tops.hpp"

#include <map>

#include "core/error.hpp"
#include "core/portion.hpp"
#include "dnf/engines/gates/cone.hpp"
#include "dnf/engines/gates/shared_diagrams.hpp"
#include "dnf/engines/planner/gate_planner.hpp"

namespace dnfcount::dnf {
namespace {

/// What each top adds to the shared forest's work: about the least that the planner would spend on it. The
/// first tops build the gates that the later ones use, so a top may use all that is left, up to a limit.
constexpr double kSharedWorkPerTop = 2e6;
constexpr double kSharedWorkPerInput = 500;
constexpr double kMostSharedWorkOfTop = 2e8;

class TopCounter {
 public:
  /// `tops` are some of the formula's, each once.
  TopCounter(const NestedFormula& formula, std::vector<Literal> tops, const Query& query,
             const Allowance& allowance, core::Context& context)
      : formula_(formula),
        tops_(std::move(tops)),
        query_(query),
        allowance_(allowance),
        context_(context),
        findings_(tops_.size()) {}

  std::vector<Finding> run() {
    try {
      ConeCutter cutter(formula_, context_.watch());
      if (tops_.size() > 1 && query_.strategy.exact_diagrams) share(cutter.simplified(tops_));
      for (std::size_t i = 0; i < tops_.size(); ++i) {
        if (findings_[i].evidence.settled) continue;
        const Cube top(&tops_[i], 1);
        // Merged variables are biased, and a method that does not simplify may need them fair.
        count_alone(query_.strategy.proves() ? cutter.simplified(top) : cutter.plain(top), findings_[i]);
        finish_one();
      }
    } catch (const core::Stopped&) {
      // The tops that were not reached stay unknown.
    }
    return std::move(findings_);
  }

 private:
  [[nodiscard]] double share_of(double tops) const { return tops / static_cast<double>(tops_.size()); }

  void finish_one() {
    context_.watch().set_progress(share_of(++done_));
    context_.watch().poll();
  }

  void share(const NestedFormula& all) {
    SharedDiagrams diagrams(all, allowance_.memory, context_.watch());
    const double for_gates = kSharedWorkPerInput * all.size();
    const double total = for_gates + kSharedWorkPerTop * static_cast<double>(tops_.size());
    for (std::size_t i = 0; i < tops_.size(); ++i) {
      const double budget =
          std::clamp((total - diagrams.work()) / 2, kSharedWorkPerTop / 8, kMostSharedWorkOfTop + for_gates);
      if (const std::optional<core::Wide> value = diagrams.solve(all.tops[i], budget)) {
        findings_[i].evidence.know("exact", {*value});
        finish_one();
      }
    }
    allowance_.say(query_.method, ": one forest of diagrams solves ", done_, " of ", tops_.size(),
                   " different targets");
  }

  /// The top has an equal part of the time that is left.
  void count_alone(const NestedFormula& cone, Finding& finding) {
    std::optional<core::Portion> portion;
    if (tops_.size() > 1) {
      portion.emplace(context_, 1 / (static_cast<double>(tops_.size()) - done_),
                      core::Range<double>{share_of(done_), share_of(done_ + 1)});
    }
    try {
      finding.evidence = plan_and_count(cone, query_, allowance_, portion ? portion->context() : context_);
    } catch (const core::LimitError& error) {
      finding.refusal = error.what();
    } catch (const core::Stopped&) {
      // Its time was up before an engine had started.
    }
  }

  const NestedFormula& formula_;
  std::vector<Literal> tops_;
  const Query& query_;
  const Allowance& allowance_;
  core::Context& context_;
  std::vector<Finding> findings_;
  double done_ = 0;
};

}  // namespace

std::vector<Finding> count_tops(const NestedFormula& formula, const Query& query, const Allowance& allowance,
                                core::Context& context) {
  std::map<Literal, std::size_t> places;
  std::vector<Literal> different;
  for (const Literal top : formula.tops) {
    if (places.emplace(top, different.size()).second) different.push_back(top);
  }
  const std::vector<Finding> found =
      TopCounter(formula, std::move(different), query, allowance, context).run();
  std::vector<Finding> findings;
  findings.reserve(formula.tops.size());
  for (const Literal top : formula.tops) findings.push_back(found[places[top]]);
  return findings;
}

}  // namespace dnfcount::dnf
