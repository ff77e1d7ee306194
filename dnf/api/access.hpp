#pragma once

// What the implementation of the public header shares with the apps in this tree.

#include <dnfcount/dnfcount.hpp>

#include "core/context.hpp"
#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/formula/problem.hpp"
#include "dnf/io/read_settings.hpp"

namespace dnfcount {

struct Formula::Data {
  dnf::Problem problem;
  double read_seconds = 0;
};

namespace detail {

struct Access {
  static const dnf::Problem& problem(const Formula& formula) { return formula.data_->problem; }
  static double read_seconds(const Formula& formula) { return formula.data_->read_seconds; }
  static Formula wrap(dnf::Problem problem, double read_seconds = 0) {
    Formula formula;
    *formula.data_ = {std::move(problem), read_seconds};
    return formula;
  }
};

/// The watch and the context of one call.
class Call {
 public:
  /// Throws UsageError for a wrong `runtime`.
  explicit Call(const Runtime& runtime);

  [[nodiscard]] core::Context& context() { return context_; }
  [[nodiscard]] core::Watch& watch() { return watch_; }

 private:
  core::Watch watch_;
  core::Context context_;
};

/// Throws UsageError if a value is out of range.
void check_options(const Options& options);

template <class... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  throw Error(Error::Kind::input, core::text(parts...));
}

/// Throws an input Error unless each is one of so many variables, or its negative.
std::vector<dnf::Literal> checked_literals(std::uint32_t variables, std::span<const std::int32_t> numbers);

dnf::ReadSettings settings_of(const ReadOptions& options);

/// Formula::read, for any format.
Formula read_file(const std::filesystem::path& path, const dnf::ReadSettings& settings,
                  const Runtime& runtime);

/// Calls `body`, and throws the library's internal exceptions as the public Error.
template <class Body>
auto translating_errors(Body body) {
  try {
    return body();
  } catch (const core::InputError& error) {
    throw Error(Error::Kind::input, error.what(), error.line());
  } catch (const core::UsageError& error) {
    throw Error(Error::Kind::usage, error.what());
  } catch (const core::LimitError& error) {
    throw Error(Error::Kind::limit, error.what());
  } catch (const core::Stopped& error) {
    throw Error(Error::Kind::stopped, error.what());
  }
}

}  // namespace detail
}  // namespace dnfcount
