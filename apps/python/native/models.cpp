// Models from files. Python never changes one, so threads may share it.

#include "apps/python/native/bindings.hpp"

namespace dnfcount::python {
namespace {

using Names = std::vector<std::string>;

Model parse_model(const std::vector<nb::bytes>& texts, double mission_time, const Names& terminals,
                  const std::vector<std::pair<std::string, double>>& changes, const nb::list& warnings) {
  std::vector<std::string_view> contents;
  contents.reserve(texts.size());
  for (const nb::bytes& text : texts) contents.push_back(view_of(text));
  const auto warn = [&](const std::filesystem::path& file, std::uint64_t line, std::string_view message) {
    add_warning(warnings, std::stoi(file), line, message);
  };
  return PythonCall(nb::dict()).run([&](const Options&, const Runtime& runtime) {
    Model model = Model::parse(contents, {mission_time, warn, terminals}, runtime);
    for (const auto& [name, p] : changes) model.set_probability(name, p);
    return model;
  });
}

std::vector<std::filesystem::path> list_model_files(const std::filesystem::path& path, const nb::bytes& text,
                                                    const nb::list& warnings) {
  const std::string_view contents = view_of(text);
  ModelOptions for_model;
  for_model.warning = [&](const std::filesystem::path&, std::uint64_t line, std::string_view message) {
    add_warning(warnings, 0, line, message);
  };
  return PythonCall(nb::dict()).run([&](const Options&, const Runtime& runtime) {
    try {
      return Model::listed_files(path, contents, for_model, runtime);
    } catch (const FileError& error) {
      throw FileError(error.diagnosis(), "0", error.line());  // Python knows files by their numbers.
    }
  });
}

nb::object object_of_answer(const Answer& answer) {
  if (answer.missing_value) throw FileError(*answer.missing_value);
  if (!answer.refusal.empty()) rethrow_about(answer.target, Error::Kind::limit, answer.diagnosis);
  return object_of(answer.result);
}

/// A target that needs an event without a value is left out with a warning, unless `warnings` is None.
nb::dict quantify_model(const Model& model, const Names& targets, const nb::dict& keywords,
                        nb::handle warnings) {
  const std::vector<Answer> answers =
      PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
        return quantify(model, targets, options, runtime);
      });
  nb::dict results;
  for (const Answer& answer : answers) {
    if (const std::optional<FileError>& cause = answer.missing_value; cause && !warnings.is_none()) {
      add_warning(warnings, std::stoi(cause->file()), cause->line(),
                  "'" + answer.target + "' is left out, since " + answer.diagnosis.cause);
    } else {
      results[nb::cast(answer.target)] = object_of_answer(answer);
    }
  }
  return results;
}

nb::object quantify_given(const Model& model, std::string_view target, std::string_view condition,
                          bool negated, const nb::dict& keywords) {
  return object_of(PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return probability_given(model, {target}, {condition, negated}, options, runtime);
  }));
}

nb::dict rank_model(const Model& model, const Names& targets, const nb::dict& keywords) {
  const std::vector<Importance> all =
      PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
        return importance(model, targets, options, runtime);
      });
  nb::dict results;
  for (const Importance& found : all) {
    const nb::dict events;
    for (const EventImportance& event : found.events) events[nb::cast(event.name)] = fields_of(event);
    results[nb::cast(found.answer.target)] =
        nb::make_tuple(object_of_answer(found.answer), events, nb::dict());
  }
  return results;
}

nb::list sample_model(const Model& model, const std::string& target, std::uint64_t wanted,
                      const nb::dict& keywords) {
  const Samples samples = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return sample(model, target, wanted, options, runtime);
  });
  return sets_of(samples, nb::list(nb::cast(samples.names)));
}

}  // namespace

void bind_models(nb::module_& module) {
  nb::class_<Model>(module, "Model")
      .def_static("parse", &parse_model)
      .def_static("listed_files", &list_model_files)
      .def("targets", nb::overload_cast<>(&Model::targets, nb::const_))
      .def("quantify", &quantify_model, nb::arg(), nb::arg(), nb::arg().none())
      .def("quantify_given", &quantify_given)
      .def("rank", &rank_model)
      .def("sample", &sample_model);
}

}  // namespace dnfcount::python
