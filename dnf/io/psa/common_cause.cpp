// Common-cause groups. The n members of a group do not fail independently. So each set of members gets an
// independent event that fails just those, and a member becomes the "or" of the events of the sets that it is
// in. With Q a member's whole probability, a set of k has the probability Q_k, and the four models differ
// only in how they give that:
//
//   beta-factor    Q_1 = (1 - b) Q and Q_n = b Q
//   MGL            Q_k = r_2 ... r_k (1 - r_(k+1)) Q / C(n-1, k-1)
//   alpha-factor   Q_k = k a_k Q / (C(n-1, k-1) (1 a_1 + ... + n a_n))
//   phi-factor     Q_k = f_k Q

#include "dnf/io/psa/gate_builder.hpp"

#include <cmath>
#include <numeric>

namespace dnfcount::dnf::psa {
namespace {

/// The binomial coefficient, which may overflow to infinity.
double ways_to_choose(std::size_t n, std::size_t k) {
  double ways = 1;
  for (std::size_t i = 0; i < std::min(k, n - k) && std::isfinite(ways); ++i) {
    ways = ways * static_cast<double>(n - i) / static_cast<double>(i + 1);
  }
  return ways;
}

class GroupReader {
 public:
  GroupReader(const SymbolTable::CommonCauseGroup& group, Evaluator& evaluator)
      : element_(*group.element),
        scope_(*group.scope),
        evaluator_(evaluator),
        name_(identifier(element_)),
        model_(required(element_, "model")),
        size_(group.members.size()) {
    if (model_ != "beta-factor" && model_ != "MGL" && model_ != "alpha-factor" && model_ != "phi-factor") {
      refuse(element_, "the common-cause model ", quoted_name(model_),
             " is not supported; use beta-factor, MGL, alpha-factor or phi-factor");
    }
    if (size_ < 2)
      refuse(element_, "the common-cause group ", quoted_name(name_), " needs at least two members");
    lowest_ = model_ == "beta-factor" ? size_ : model_ == "MGL" ? 2 : 1;
    last_level_ = lowest_ - 1;
    for (const Element* part : contents(element_)) take(*part);
    if (!total_) refuse(element_, "the common-cause group ", quoted_name(name_), " has no <distribution>");
    for (std::size_t level = lowest_; level < std::max(factors_.size(), lowest_ + 1); ++level) {
      if (level >= factors_.size() || !factors_[level])
        refuse(element_, "the group ", quoted_name(name_), " has no factor for level ", level);
    }
  }

  /// Q_k, for k from 0 to the number of members.
  [[nodiscard]] std::vector<double> probabilities() const {
    const auto factor = [&](std::size_t level) {
      return level < factors_.size() ? factors_[level].value_or(0) : 0;
    };
    double sum = 0;
    for (std::size_t k = 1; k < factors_.size(); ++k)
      sum += (model_ == "alpha-factor" ? static_cast<double>(k) : 1) * factor(k);
    constexpr double kRounding = 1e-4;
    if ((model_ == "phi-factor" && std::abs(sum - 1) > kRounding) || (model_ == "alpha-factor" && sum == 0)) {
      refuse(element_, "the factors of the group ", quoted_name(name_), " must sum to 1, not ", sum);
    }
    std::vector<double> shares(size_ + 1);
    double reached = 1;
    for (std::size_t k = 1; k < factors_.size(); ++k) {
      if (model_ == "beta-factor") {
        shares[k] = k == 1 ? 1 - factor(size_) : factor(k);
      } else if (model_ == "phi-factor") {
        shares[k] = factor(k);
      } else {
        reached *= k == 1 ? 1 : factor(k);
        shares[k] =
            model_ == "MGL" ? reached * (1 - factor(k + 1)) : static_cast<double>(k) * factor(k) / sum;
        // A share must not vanish here, or a level that is too large to expand would be left out in silence.
        if (shares[k] > 0)
          shares[k] /= std::min(ways_to_choose(size_ - 1, k - 1), 2 * kMostCommonCauseEvents);
      }
      shares[k] *= total_.value_or(0);
    }
    return shares;
  }

 private:
  double fraction_in(const Element& holder) {
    return evaluator_.probabilities(only_content(holder, "expression"), scope_, name_)[0].to_double();
  }

  void take(const Element& part) {
    if (part.tag == "distribution" && !total_) {
      allow(part, {});
      total_ = fraction_in(part);
    } else if (part.tag == "factors") {
      allow(part, {});
      for (const Element* factor : contents(part)) take_factor(*factor);
    } else if (part.tag != "members") {
      take_factor(part);
    }
  }

  /// A factor without a level follows the one before.
  void take_factor(const Element& factor) {
    if (factor.tag != "factor") refuse_element(factor, "a common-cause group");
    allow(factor, {"level"});
    last_level_ = factor.find("level") ? whole_number(factor, "level") : last_level_ + 1;
    if (last_level_ < lowest_ || last_level_ > size_) {
      refuse(factor, "the ", model_, " model with ", size_, " members has no level ", last_level_,
             "; its levels are from ", lowest_, " to ", size_);
    }
    factors_.resize(std::max(factors_.size(), last_level_ + 1));
    if (factors_[last_level_]) refuse(factor, "level ", last_level_, " has a factor already; remove one");
    factors_[last_level_] = fraction_in(factor);
  }

  const Element& element_;
  const Scope& scope_;
  Evaluator& evaluator_;
  std::string_view name_;
  std::string_view model_;
  std::size_t size_;
  std::size_t lowest_ = 0;
  std::size_t last_level_ = 0;
  std::optional<double> total_;
  std::vector<std::optional<double>> factors_;  // by level
};

/// Steps to the next subset of {0, ..., n - 1} of the same size, or returns false after the last.
bool next_set(std::vector<std::size_t>& set, std::size_t n) {
  std::size_t i = set.size();
  while (i > 0 && set[i - 1] == n - set.size() + i - 1) --i;
  if (i == 0) return false;
  std::iota(set.begin() + static_cast<std::ptrdiff_t>(i) - 1, set.end(), set[i - 1] + 1);
  return true;
}

}  // namespace

std::vector<Literal> expand_group(const SymbolTable::CommonCauseGroup& group, Evaluator& evaluator,
                                  NamedModel& model, double& events_left, core::Pacer& pacer) {
  constexpr double kMembersPerEvent = 16;  // a larger set counts as several events
  const std::size_t n = group.members.size();
  const std::vector<double> probabilities = GroupReader(group, evaluator).probabilities();
  for (std::size_t k = 1; k <= n && events_left >= 0; ++k) {
    if (probabilities[k] > 0)
      events_left -= ways_to_choose(n, k) * std::max(1.0, static_cast<double>(k) / kMembersPerEvent);
  }
  if (events_left < 0) {
    refuse(*group.element, "the common-cause group ", quoted_name(identifier(*group.element)), " of ", n,
           " members is too large to expand: the model's groups would have over ",
           static_cast<int>(kMostCommonCauseEvents), " events; give it fewer levels, or use beta-factor");
  }
  std::vector<std::vector<Literal>> causes(n);
  for (std::size_t k = 1; k <= n; ++k) {
    if (probabilities[k] == 0) continue;
    std::vector<std::size_t> set(k);
    std::iota(set.begin(), set.end(), 0);
    do {
      const Literal event = model.instance.add_event(pair_of(std::min(probabilities[k], 1.0)));
      ++model.events;
      std::string name;
      for (const std::size_t member : set) {
        causes[member].push_back(event);
        name.append(name.empty() ? "[" : " ").append(group.members[member]->shown());
      }
      model.names.emplace(name + "]", NamedModel::Named{variable_of(event)});
      pacer.step(16 + k);
    } while (next_set(set, n));
  }
  std::vector<Literal> members;
  members.reserve(n);
  for (const std::vector<Literal>& events : causes) members.push_back(model.instance.any_of(events));
  return members;
}

}  // namespace dnfcount::dnf::psa
