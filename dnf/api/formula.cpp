#include <fcntl.h>
#include <unistd.h>

#include <cmath>
#include <system_error>
#include <vector>

#include "core/text.hpp"
#include "dnf/api/access.hpp"
#include "dnf/formula/cube_cleaner.hpp"
#include "dnf/io/file_source.hpp"
#include "dnf/io/reader.hpp"

namespace dnfcount {
namespace {

template <class... Parts>
[[noreturn]] void reject(const Parts&... parts) {
  throw Error(Error::Kind::input, core::text(parts...));
}

dnf::Literal checked_literal(const dnf::Problem& problem, std::int64_t number) {
  if (number == 0 || std::abs(number) > problem.variables) {
    reject("there is no variable ", std::abs(number), "; they count from 1 to ", problem.variables);
  }
  return dnf::from_dimacs(number);
}

void weigh(dnf::Problem& problem, std::uint32_t variable, const core::Wide& positive,
           const core::Wide& negative) {
  const dnf::Literal literal = checked_literal(problem, variable);
  if (problem.weights.has(dnf::variable_of(literal))) reject("variable ", variable, " has weights already");
  problem.weights.add(literal, {positive, std::nullopt}, 0);
  problem.weights.add(dnf::negation(literal), {negative, std::nullopt}, 0);
}

dnf::ReadSettings settings_of(const ReadOptions& options) {
  return {options.as_dnf ? dnf::Format::either : dnf::Format::dnf, options.ignore_header, options.warning};
}

Formula read_source(dnf::ByteSource& source, const dnf::ReadSettings& settings, detail::Call& call) {
  dnf::Problem problem = dnf::read_problem(source, settings, call.context());
  return detail::Access::wrap(std::move(problem), call.watch().seconds());
}

class OpenFile {
 public:
  // Without O_NONBLOCK, opening a named pipe would wait for its writer, and no timeout could end the wait.
  explicit OpenFile(const std::filesystem::path& path)
      : owned_(path != "-"),
        descriptor_(owned_ ? open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC) : STDIN_FILENO) {
    if (descriptor_ < 0) {
      throw core::InputError("cannot open the file: " + std::generic_category().message(errno));
    }
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() {
    if (owned_) close(descriptor_);
  }

  [[nodiscard]] int descriptor() const { return descriptor_; }

 private:
  bool owned_;
  int descriptor_;
};

}  // namespace

Formula detail::read_file(const std::filesystem::path& path, const dnf::ReadSettings& settings,
                          const Runtime& runtime) {
  return translating_errors([&] {
    Call call(runtime);
    const OpenFile file(path);
    dnf::FileSource source(file.descriptor(), call.context());
    return read_source(source, settings, call);
  });
}

Formula::Formula(std::uint32_t variables) : data_(std::make_unique<Data>()) {
  if (variables > dnf::kMaxVariables) {
    reject("there can be at most ", dnf::kMaxVariables, " variables, not ", variables);
  }
  data_->problem.variables = variables;
}

Formula::Formula(Formula&& other) noexcept = default;
Formula& Formula::operator=(Formula&& other) noexcept = default;
Formula::~Formula() = default;

Formula Formula::read(const std::filesystem::path& path, const ReadOptions& options, const Runtime& runtime) {
  return detail::read_file(path, settings_of(options), runtime);
}

Formula Formula::parse(std::string_view contents, const ReadOptions& options, const Runtime& runtime) {
  return detail::translating_errors([&] {
    detail::Call call(runtime);
    dnf::MemorySource source(contents);
    return read_source(source, settings_of(options), call);
  });
}

void Formula::add_cube(std::span<const std::int32_t> literals) {
  dnf::Problem& problem = data_->problem;
  if (problem.stated_cubes == dnf::kMaxCubes) reject("there can be at most ", dnf::kMaxCubes, " cubes");
  std::vector<dnf::Literal> cube;
  cube.reserve(literals.size());
  for (const std::int32_t number : literals) cube.push_back(checked_literal(problem, number));
  core::Watch endless;
  const std::optional<std::size_t> size = dnf::CubeCleaner(endless).clean(cube);
  if (size) problem.cubes.push_back({cube.data(), *size});
  ++problem.stated_cubes;
}

void Formula::set_weights(std::uint32_t variable, double positive, double negative) {
  const auto valid = [](double weight) { return std::isfinite(weight) && weight >= 0; };
  if (!valid(positive) || !valid(negative) || (positive == 0 && negative == 0)) {
    reject("weights must be finite, 0 or more, and not both 0; variable ", variable, " was given ", positive,
           " and ", negative);
  }
  weigh(data_->problem, variable, core::Wide(positive), core::Wide(negative));
}

void Formula::set_probability(std::uint32_t variable, double probability) {
  if (!(probability >= 0 && probability <= 1)) {
    reject("a probability must be from 0 to 1; variable ", variable, " was given ", probability);
  }
  weigh(data_->problem, variable, core::Wide(probability), core::Wide(1) - core::Wide(probability));
}

void Formula::project_on(std::span<const std::uint32_t> variables) {
  dnf::Problem& problem = data_->problem;
  for (const std::uint32_t variable : variables) checked_literal(problem, variable);
  if (!problem.shown) problem.shown.emplace();
  for (const std::uint32_t variable : variables) problem.shown->insert(variable - 1);
}

std::uint32_t Formula::variables() const { return data_->problem.variables; }

std::uint64_t Formula::cubes() const { return data_->problem.stated_cubes; }

}  // namespace dnfcount
