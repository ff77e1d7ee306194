#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <dnfcount/dnfcount.hpp>

#include "apps/python/native/gil.hpp"

namespace dnfcount::python {

namespace nb = nanobind;

/// Throws an input Error. `pattern` is for Python's str.format.
template <class... Values>
[[noreturn]] void refuse(const char* pattern, const Values&... values) {
  throw Error(Error::Kind::input, nb::str(pattern).format(values...).c_str());
}

template <class... Values>
[[noreturn]] void refuse_type(const char* pattern, const Values&... values) {
  throw nb::type_error(nb::str(pattern).format(values...).c_str());
}

/// Throws an Error whose cause starts with the `subject` that it is about.
[[noreturn]] inline void rethrow_about(const std::string& subject, Error::Kind kind, Diagnosis diagnosis) {
  diagnosis.cause.insert(0, subject + ": ");
  throw Error(kind, std::move(diagnosis));
}

/// Throws what a signal's handler raises, such as KeyboardInterrupt. It needs the GIL.
inline void check_signals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

/// The keyword arguments of one call from Python, and its Ctrl-C and progress bar. It is made and destroyed
/// with the GIL.
class PythonCall {
 public:
  explicit PythonCall(const nb::dict& keywords);
  PythonCall(const PythonCall&) = delete;
  PythonCall& operator=(const PythonCall&) = delete;
  ~PythonCall();

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const Runtime& runtime() const { return runtime_; }

  /// Gives `work(options, runtime)`, while other Python threads run.
  template <class Work>
  [[nodiscard]] auto run(Work work) const {
    const WithoutGil released;
    return work(options_, runtime_);
  }

 private:
  void set(std::string_view keyword, nb::handle value);
  void pulse(const Progress& progress);

  Options options_;
  Runtime runtime_;
  nb::object progress_ = nb::none();
  bool owns_bar_ = false;
  std::chrono::steady_clock::time_point next_pulse_;
};

}  // namespace dnfcount::python
