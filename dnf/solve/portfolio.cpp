#include "dnf/solve/portfolio.hpp"

namespace dnfcount::dnf {

void Portfolio::drop(const Engine* engine) {
  for (Entry& entry : entries_) {
    if (entry.engine.get() == engine) entry.engine.reset();
  }
}

void Portfolio::drop_all() {
  for (Entry& entry : entries_) entry.engine.reset();
}

Portfolio::Entry* Portfolio::survey() {
  std::erase_if(entries_, [done = is_done()](const Entry& entry) { return done || !entry.engine; });
  Entry* leader = nullptr;
  for (Entry& entry : entries_) {
    entry.forecast = entry.engine->forecast();
    if (entry.forecast.finish < (leader != nullptr ? leader->forecast.finish : HUGE_VAL)) leader = &entry;
  }
  for (Entry& entry : entries_)
    entry.horizon = leader != nullptr ? leader->spent + leader->forecast.finish : HUGE_VAL;
  return leader;
}

double Portfolio::bytes() const {
  double sum = 0;
  for (const Entry& entry : entries_) sum += entry.engine ? entry.engine->bytes() : 0;
  return sum;
}

}  // namespace dnfcount::dnf
