// The module dnfcount._core, which binds the public header. The Python package adds classes and
// documentation.

#include "apps/python/native/bindings.hpp"

namespace dnfcount::python {
namespace {

std::string_view python_words(Remedy remedy) {
  switch (remedy) {
    case Remedy::raise_epsilon:
      return "raise epsilon";
    case Remedy::raise_delta:
      return "raise delta";
    case Remedy::raise_memory_limit:
      return "raise memory_limit";
    case Remedy::set_timeout:
      return "set timeout to get the best interval in a given time";
    case Remedy::use_auto_method:
      return "use method=\"auto\"";
    case Remedy::use_exact_method:
      return "use method=\"exact\"";
    case Remedy::try_another_method:
      return "try another method";
    case Remedy::count_without_sketch:
      return "count it without a sketch";
    case Remedy::add_file:
      return "add the other file as a further argument";
    case Remedy::add_events:
      return "if it lists cut sets, pass it and the table of their events to Model.read";
    case Remedy::read_file_alone:
      return "read it with Formula.read";
    case Remedy::read_as_model:
      return "read it with Model.read";
    case Remedy::read_as_dnf:
      return "pass as_dnf=True if its lines are cubes";
    case Remedy::count_complement:
      return "";
    case Remedy::ignore_header:
      return "pass ignore_header=True";
    case Remedy::set_probability:
      return "set probabilities with with_probabilities";
    case Remedy::run_each_phase:
      return "run each phase with with_probabilities and mission_time";
  }
  return {};
}

void raise_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const auto* in_file = dynamic_cast<const FileError*>(&error);
    const nb::object raised =
        nb::module_::import_("dnfcount._errors")
            .attr("exception_of")(static_cast<int>(error.kind()),
                                  text_of(error.diagnosis().sentence(python_words)),
                                  in_file != nullptr ? in_file->file().native() : "", error.line());
    PyErr_SetObject(raised.type().ptr(), raised.ptr());
  }
}

}  // namespace

}  // namespace dnfcount::python

NB_MODULE(_core, module) {
  using namespace dnfcount::python;
  nb::set_leak_warnings(false);  // they would blame this module for objects that others keep until exit
  // Imports now, while one thread runs. An import may release the GIL, and a second thread would then wait
  // for this static while it holds the GIL.
  Package::get();
  nb::register_exception_translator(raise_error);
  module.attr("version") = dnfcount::version();
  bind_formulas(module);
  bind_gradients(module);
  bind_models(module);
  bind_rows(module);
}
