// Reading a Model, or whatever a file turns out to hold.

#include <cmath>

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/api/sketch.hpp"
#include "dnf/io/file_source.hpp"
#include "dnf/io/model_reader.hpp"
#include "dnf/io/open_file.hpp"
#include "dnf/io/reader.hpp"

namespace dnfcount {
namespace {

using Paths = std::span<const std::filesystem::path>;

/// Calls `body`, and blames `file` for an input error that names no other.
template <class Body>
auto blaming(Paths paths, std::size_t file, Body body) {
  try {
    return body();
  } catch (const dnf::SourceError& error) {
    throw FileError(error.diagnosis(), paths[error.file()], error.line());
  } catch (const core::InputError& error) {
    throw FileError(error.diagnosis(), paths[file], error.line());
  }
}

/// Calls `body` with the text of one of the files.
template <class Body>
auto with_text(Paths paths, std::size_t file, detail::Call& call, Body body) {
  return blaming(paths, file, [&] {
    const dnf::OpenFile open(paths[file]);
    dnf::FileSource source(open.descriptor(), call.context());
    dnf::TextSource text(source, call.watch());
    return body(text);
  });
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
  data.model = blaming(paths, 0, [&] { return reader.finish(options.mission_time, warn); });
  data.files.assign(paths.begin(), paths.end());
  data.read_seconds = call.watch().seconds();
  return model;
}

}  // namespace

void ModelOptions::check() const {
  if (mission_time >= 0 && std::isfinite(mission_time)) return;
  throw Error(Error::Kind::usage,
              core::text("the mission time must be a number of hours, 0 or more, not ", mission_time));
}

Model Model::read(Paths paths, const ModelOptions& options, const Runtime& runtime) {
  detail::Call call(runtime);
  begin(paths.size(), options, call);
  dnf::ModelReader reader(call.watch());
  for (std::size_t file = 0; file < paths.size(); ++file) {
    with_text(paths, file, call, [&](dnf::TextSource& text) { reader.add(text); });
  }
  return finish(reader, paths, options, call);
}

Model Model::parse(std::span<const std::string_view> contents, const ModelOptions& options,
                   const Runtime& runtime) {
  detail::Call call(runtime);
  begin(contents.size(), options, call);
  dnf::ModelReader reader(call.watch());
  std::vector<std::filesystem::path> names;
  for (const std::string_view content : contents) {
    names.emplace_back(core::text(names.size()));
    blaming(names, names.size() - 1, [&] {
      dnf::MemorySource source(content);
      dnf::TextSource text(source, call.watch());
      reader.add(text);
    });
  }
  return finish(reader, names, options, call);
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
  return with_text(paths, 0, call, [&](dnf::TextSource& text) -> AnyInput {
    if (std::optional<Sketch> sketch = detail::load_sketch(text, call.watch())) return std::move(*sketch);
    if (!text.is_xml()) {
      dnf::Instance instance = dnf::read_instance(text, detail::settings_of(for_formula), call.context());
      return detail::Access::wrap(std::move(instance), call.watch().seconds());
    }
    dnf::ModelReader reader(call.watch());
    reader.add(text);
    return finish(reader, paths, for_model, call);
  });
}

}  // namespace dnfcount
