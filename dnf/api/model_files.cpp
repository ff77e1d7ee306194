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

/// Reads the files of one model, and keeps their paths for its messages.
class ModelFiles {
 public:
  ModelFiles(Paths given, const ModelOptions& options, detail::Call& call)
      : paths_(given.begin(), given.end()),
        options_(options),
        call_(call),
        reader_(options.terminals, call.watch()) {}

  /// Each of the given files is added in turn, from one of these three.
  void add(dnf::TextSource& text) {
    with_file_errors(paths_, added_++,
                     [&] { std::ranges::move(reader_.add(text), std::back_inserter(listed_)); });
  }
  void add_file() {
    with_file_errors(paths_, added_, [&] {
      const auto source = dnf::open_file(paths_[added_], call_.context());
      dnf::TextSource text(*source, call_.watch());
      add(text);
    });
  }
  void add_contents(std::string_view contents) {
    with_file_errors(paths_, added_, [&] {
      dnf::MemorySource source(contents);
      dnf::TextSource text(source, call_.watch());
      add(text);
      // Text has no folder, so the files that it lists have to be among the other texts.
      if (!listed_.empty() && paths_.size() == 1)
        dnf::reject("this is only a list of files; read it by its path, or add the text of those files");
      listed_.clear();
    });
  }

  /// In place of all the rest: the files that the first one lists, if it has these contents.
  std::vector<std::filesystem::path> listed_by(std::string_view contents) {
    with_file_errors(paths_, 0, [&] {
      dnf::MemorySource source(contents);
      dnf::TextSource text(source, call_.watch());
      if (dnf::plants::is_mard_list(text.head())) add(text);
    });
    find_listed_files();
    return {paths_.begin() + 1, paths_.end()};
  }

  Model finish() {
    find_listed_files();
    while (added_ < paths_.size()) {
      add_file();
      if (!listed_.empty()) throw FileError("a listed file cannot be a list itself", paths_[added_ - 1], 0);
    }
    Model model;
    auto& data = detail::ModelAccess::data(model);
    data.model = with_file_errors(paths_, 0, [&] {
      return reader_.finish(options_.mission_time, std::bind_front(&ModelFiles::warn, this));
    });
    data.files = paths_;
    data.read_seconds = call_.watch().seconds();
    return model;
  }

 private:
  void warn(dnf::Origin origin, std::string_view message) const {
    if (options_.warning) options_.warning(paths_[origin.file], origin.line, message);
  }

  void find_listed_files() {
    for (const auto& [relative, origin, is_optional] : std::exchange(listed_, {})) {
      call_.watch().poll();
      try {
        const std::optional<std::filesystem::path> path =
            dnf::find_listed_file(paths_[origin.file], relative);
        if (path && std::ranges::count(paths_, *path) == 0) paths_.push_back(*path);
        if (!path && !is_optional)
          warn(origin, core::text("the listed file ", dnf::quoted_name(relative), " does not exist"));
      } catch (const core::InputError& error) {
        throw FileError(error.diagnosis(), paths_[origin.file], origin.line);
      }
    }
  }

  std::vector<std::filesystem::path> paths_;
  std::size_t added_ = 0;
  const ModelOptions& options_;
  detail::Call& call_;
  dnf::ModelReader reader_;
  std::vector<dnf::plants::ListedFile> listed_;
};

}  // namespace

void ModelOptions::check() const {
  if (mission_time >= 0 && std::isfinite(mission_time)) return;
  throw Error(Error::Kind::usage,
              core::text("the mission time must be a number of hours, 0 or more, not ", mission_time));
}

Model Model::read(Paths paths, const ModelOptions& options, const Runtime& runtime) {
  detail::Call call(runtime);
  begin(paths.size(), options, call);
  ModelFiles files(paths, options, call);
  for (std::size_t file = 0; file < paths.size(); ++file) files.add_file();
  return files.finish();
}

Model Model::parse(std::span<const std::string_view> contents, const ModelOptions& options,
                   const Runtime& runtime) {
  std::vector<std::filesystem::path> names;
  while (names.size() < contents.size()) names.emplace_back(core::text(names.size()));
  detail::Call call(runtime);
  begin(names.size(), options, call);
  ModelFiles files(names, options, call);
  for (const std::string_view text : contents) files.add_contents(text);
  return files.finish();
}

std::vector<std::filesystem::path> Model::listed_files(const std::filesystem::path& path,
                                                       std::string_view contents, const ModelOptions& options,
                                                       const Runtime& runtime) {
  detail::Call call(runtime);
  begin(1, options, call);
  return ModelFiles({&path, 1}, options, call).listed_by(contents);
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
    if (for_model.terminals.empty() && !dnf::ModelReader::is_model(text)) {
      if (std::optional<Sketch> sketch = detail::load_sketch(text, call.watch())) return std::move(*sketch);
      dnf::Instance instance = dnf::read_instance(text, detail::settings_of(for_formula), call.context());
      return detail::Access::wrap(std::move(instance), call.watch().seconds());
    }
    ModelFiles files(paths, for_model, call);
    files.add(text);
    return files.finish();
  });
}

}  // namespace dnfcount
