#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <dnfcount/dnfcount.hpp>

#include "apps/python/native/gil.hpp"

namespace dnfcount::python {

namespace nb = nanobind;

/// The parts of the Python package that this module uses. They are never released.
struct Package {
  static nb::handle find(const char* module, const char* name) {
    return nb::getattr(nb::module_::import_(module), name).release();
  }
  static const Package& get() {
    static const Package package;
    return package;
  }

  nb::handle negation = find("dnfcount._logic", "Not");
  nb::handle gate = find("dnfcount._logic", "Gate");
  nb::handle alternative = find("dnfcount._choices", "Is");
  nb::handle choices_among = find("dnfcount._choices", "choices_among");
  nb::handle graph_gate = find("dnfcount._graphs", "GraphGate");
  nb::handle link_names = find("dnfcount._graphs", "link_names");
  nb::handle operand = PyUnicode_InternFromString("operand");  ///< the name of Not's attribute
  nb::handle test_for = find("dnfcount._names", "test_for");
  nb::handle is_number = find("dnfcount._names", "is_number");
  nb::handle result = find("dnfcount._results", "Result");
  nb::handle frequency = find("dnfcount._results", "FrequencyResult");
  nb::handle result_fields = nb::getattr(result, "__match_args__").release();
};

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

/// One call from Python: the options from its keyword arguments, its progress bar, and its checks for Ctrl-C.
/// It is made and destroyed with the GIL held.
class PythonCall {
 public:
  explicit PythonCall(const nb::dict& keywords);
  PythonCall(const PythonCall&) = delete;
  PythonCall& operator=(const PythonCall&) = delete;
  ~PythonCall();

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const Runtime& runtime() const { return runtime_; }

  /// Returns `work(options, runtime)`, and lets other Python threads run meanwhile.
  template <class Work>
  [[nodiscard]] auto run(Work work) const {
    const WithoutGil released;
    return work(options_, runtime_);
  }

  /// Calls `work(item, runtime)` for each of the `items`, over the call's threads and without the GIL. An
  /// Error stops them all, and is passed on with the `noun` and the number of its item.
  void for_each(std::size_t items, const char* noun,
                const std::function<void(std::size_t, const Runtime&)>& work) const;

 private:
  void set(std::string_view keyword, nb::handle value);
  void poll(const Progress& progress);

  Options options_;
  Runtime runtime_;
  nb::object progress_ = nb::none();
  bool owns_bar_ = false;
  std::chrono::steady_clock::time_point next_poll_;
};

}  // namespace dnfcount::python
