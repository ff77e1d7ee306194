// Reading a Model, or whatever a file turns out to hold.

#include <cmath>

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/io/files.hpp"
#include "dnf/io/model_reader.hpp"

namespace dnfcount {
namespace {

using Paths = std::span<const std::filesystem::path>;

/// Calls `body`, and turns an input error into a FileError, for `file` unless it names another.
template <class Body>
auto with_file_errors(Paths paths, std::size_t file, Body body) {
  try {
    return body();
  } catch (const dnf::SourceError& error) {
    throw FileError(error.diagnosis(), paths[error.file()], error.line());
  } catch (const core::InputError& error) {
    throw FileError(error.diagnosis(), paths[file], error.line());
  }
}

void begin(std::size_t files, const ModelOptions& options, detail::Call& call) {
  options.check();
  if (files == 0) throw core::UsageError("a model needs at least one file");
  call.watch().begin("reading");
}

Model finish(dnf::ModelReader& reader, Paths paths, const ModelOptions& options, detail::Call& call) {
  const dnf::SourceWarning warn = [&](dnf::Origin origin, std::string_view message) {
    if (options.warning) options.warning(paths[origin.file], origin.line, message);
  };
  Model model;
  auto& data = detail::ModelAccess::data(model);
  data.model = with_file_errors(paths, 0, [&] { return reader.finish(options.mission_time, warn); });
  data.files.assign(paths.begin(), paths.end());
  data.read_seconds = call.watch().seconds();
  return model;
}

/// `open` gives the bytes of a file by its number.
template <class Open>
Model read_model(Paths paths, const ModelOptions& options, const Runtime& runtime, Open open) {
  detail::Call call(runtime);
  begin(paths.size(), options, call);
  dnf::ModelReader reader(options.terminals, call.watch());
  for (std::size_t file = 0; file < paths.size(); ++file) {
    with_file_errors(paths, file, [&] {
      const auto source = open(file, call.context());
      dnf::TextSource text(*source, call.watch());
      reader.add(text);
    });
  }
  return finish(reader, paths, options, call);
}

}  // namespace

void ModelOptions::check() const {
  if (mission_time >= 0 && std::isfinite(mission_time)) return;
  throw Error(Error::Kind::usage,
              core::text("the mission time must be a number of hours, 0 or more, not ", mission_time));
}

Model Model::read(Paths paths, const ModelOptions& options, const Runtime& runtime) {
  return read_model(paths, options, runtime, [&](std::size_t file, core::Context& context) {
    return dnf::open_file(paths[file], context);
  });
}

Model Model::parse(std::span<const std::string_view> contents, const ModelOptions& options,
                   const Runtime& runtime) {
  std::vector<std::filesystem::path> names;
  while (names.size() < contents.size()) names.emplace_back(core::text(names.size()));
  return read_model(names, options, runtime, [&](std::size_t file, core::Context&) {
    return std::make_unique<dnf::MemorySource>(contents[file]);
  });
}

std::variant<Formula, Model> read_any(Paths paths, const ReadOptions& for_formula,
                                      const ModelOptions& for_model, const Runtime& runtime) {
  AnyInput input = read_input(paths, for_formula, for_model, runtime);
  if (Formula* formula = std::get_if<Formula>(&input)) return std::move(*formula);
  if (Model* model = std::get_if<Model>(&input)) return std::move(*model);
  throw FileError("this is a sketch, which Sketch::read reads", paths[0], 0);
}

// A file is opened only once, since it may be a pipe.
AnyInput read_input(Paths paths, const ReadOptions& for_formula, const ModelOptions& for_model,
                    const Runtime& runtime) {
  if (paths.size() != 1) return Model::read(paths, for_model, runtime);
  detail::Call call(runtime);
  begin(1, for_model, call);
  return with_file_errors(paths, 0, [&]() -> AnyInput {
    const auto file = dnf::open_file(paths[0], call.context());
    dnf::TextSource text(*file, call.watch());
    // Terminals go with nothing but a network, so the reader of models has the error for any other file.
    if (for_model.terminals.empty() && !text.is_xml() && !dnf::is_network(text)) {
      if (std::optional<Sketch> sketch = detail::load_sketch(text, call.watch())) return std::move(*sketch);
      dnf::Instance instance = dnf::read_instance(text, detail::settings_of(for_formula), call.context());
      return detail::Access::wrap(std::move(instance), call.watch().seconds());
    }
    dnf::ModelReader reader(for_model.terminals, call.watch());
    reader.add(text);
    return finish(reader, paths, for_model, call);
  });
}

}  // namespace dnfcount
