#pragma once

#include <functional>
#include <list>
#include <memory>
#include <utility>

#include "dnf/engines/engine.hpp"

namespace dnfcount::dnf {

/// The engines that work on one task. No engine is best on all formulas, and which one is cannot be told
/// beforehand, so they take turns until one of them ends it.
class Portfolio {
 public:
  struct Entry {
    std::shared_ptr<Engine> engine;  ///< null once it has been dropped
    double spent = 0;
    Forecast forecast = {};
    double horizon = HUGE_VAL;  ///< what the task is expected to cost in all
  };

  Portfolio() = default;
  Portfolio(const Portfolio&) = delete;
  Portfolio& operator=(const Portfolio&) = delete;
  virtual ~Portfolio() = default;

  [[nodiscard]] virtual bool is_done() const { return false; }
  /// Throws LimitError if no amount of work could end the task.
  virtual void require_reachable() const {}

  /// These three may be called during an engine's turn.
  const Engine* add(std::shared_ptr<Engine> engine) {
    return entries_.emplace_back(Entry{std::move(engine)}).engine.get();
  }
  void drop(const Engine* engine);
  void drop_all();

  /// Refreshes the forecasts, and returns the leader: the engine that would finish soonest, if any can tell.
  Entry* survey();
  [[nodiscard]] std::list<Entry>& entries() { return entries_; }
  [[nodiscard]] double bytes() const;

 private:
  std::list<Entry> entries_;
};

/// A step that makes way for other engines, such as decomposing a large formula. It waits for a turn like an
/// engine, since the engines that are there already may finish first.
class Preparation final : public Engine {
 public:
  Preparation(std::string_view name, const Forecast& forecast, double work, std::function<void()> step)
      : name_(name), forecast_(forecast), work_(work), step_(std::move(step)) {}

  [[nodiscard]] std::string_view name() const override { return name_; }
  Forecast forecast() override { return step_ ? forecast_ : Forecast(); }
  double advance(const Turn& /*turn*/) override {
    std::exchange(step_, nullptr)();
    return work_;
  }
  [[nodiscard]] double bytes() const override { return 0; }

 private:
  std::string_view name_;
  Forecast forecast_;
  double work_;
  std::function<void()> step_;
};

}  // namespace dnfcount::dnf
