// The public Sketch, and reading a stream into one.

#include "dnf/api/access.hpp"
#include "dnf/api/call.hpp"
#include "dnf/io/files.hpp"
#include "dnf/sketch/sketch_state.hpp"

namespace dnfcount {

struct Sketch::Data {
  detail::SketchState state;
};

struct detail::SketchAccess {
  static Sketch wrap(SketchState state) {
    return Sketch(std::make_unique<Sketch::Data>(Sketch::Data{std::move(state)}));
  }
};

namespace {

using detail::SketchState;

void flush_now(SketchState& state, const Runtime& runtime) { state.flush(detail::Call(runtime).context()); }

/// A const call changes nothing, so it works on a copy.
SketchState flushed(SketchState state, const Runtime& runtime) {
  flush_now(state, runtime);
  return state;
}

/// A stream that is stopped keeps what it has.
SketchState stream(dnf::TextSource& text, const Options& options, const ReadOptions& reading,
                   detail::Call& call) {
  if (text.is_xml() || dnf::is_network(text))
    throw core::InputError({"a sketch takes only flat, numbered cubes, and this is a model with names",
                            {Remedy::count_without_sketch}},
                           1);
  std::optional<SketchState> state;
  std::uint64_t cubes = 0;
  const auto warning = [&](std::string_view message) {
    if (reading.warning) reading.warning(0, message);
  };
  dnf::ReadSettings settings = detail::settings_of(reading);
  settings.drain = [&](const dnf::Instance& instance, double to_come) {
    if (!state) state.emplace(options, instance);
    if (instance.cubes.size() > 0) state->add_cubes(instance.cubes, to_come, warning, call.context());
    cubes = instance.stated_cubes;
  };
  try {
    dnf::read_instance(text, settings, call.context());
  } catch (const core::Stopped&) {
    if (!state) throw;
    state->note_stopped();
  }
  state.value().note_read(cubes, call.watch().seconds());
  return std::move(*state);
}

}  // namespace

std::optional<Sketch> detail::load_sketch(dnf::TextSource& text, core::Watch& watch) {
  if (!text.starts_with(kSketchMark)) return std::nullopt;
  SketchState state = SketchState::from_bytes(text.rest());
  state.note_read(0, watch.seconds());
  return SketchAccess::wrap(std::move(state));
}

Sketch::Sketch(std::unique_ptr<Data> data) : data_(std::move(data)) {}

Sketch::Sketch(const Options& options) : Sketch(detail::SketchAccess::wrap(SketchState(options))) {}

Sketch::Sketch(const Formula& formula, const Options& options, const Runtime& runtime)
    : Sketch(detail::SketchAccess::wrap({options, detail::Access::instance(formula)})) {
  if (!detail::Access::choices(formula).empty())
    detail::reject("a sketch takes only independent variables, and the formula has alternatives");
  detail::Call call(runtime);
  const dnf::Instance& instance = detail::Access::instance(formula);
  if (instance.cubes.size() > 0) data_->state.add_cubes(instance.cubes, 0, nullptr, call.context());
  data_->state.note_read(instance.stated_cubes, call.watch().seconds());
}

Sketch::Sketch(Sketch&& other) noexcept = default;
Sketch& Sketch::operator=(Sketch&& other) noexcept = default;
Sketch::~Sketch() = default;

Sketch Sketch::read(const std::filesystem::path& path, const Options& options, const ReadOptions& reading,
                    const Runtime& runtime) {
  detail::Call call(runtime);
  const auto file = dnf::open_file(path, call.context());
  dnf::TextSource text(*file, call.watch());
  if (std::optional<Sketch> stored = detail::load_sketch(text, call.watch())) return std::move(*stored);
  return detail::SketchAccess::wrap(stream(text, options, reading, call));
}

Sketch Sketch::from_bytes(std::string_view bytes) {
  return detail::SketchAccess::wrap(SketchState::from_bytes(bytes));
}

void Sketch::add_cube(std::span<const std::int32_t> literals, const Runtime& runtime) {
  data_->state.add_cube(literals);
  if (data_->state.batch_is_due()) flush_now(data_->state, runtime);
}

void Sketch::add_row(std::span<const Event> events, const Runtime& runtime) {
  std::vector<std::string_view> views;
  for (const Event& event : events) views.push_back(event.bytes());
  data_->state.add_row(views);
  if (data_->state.batch_is_due()) flush_now(data_->state, runtime);
}

void Sketch::merge(const Sketch& other, const Runtime& runtime) {
  data_->state.merge(flushed(other.data_->state, runtime));
}

Options Sketch::options() const { return data_->state.options(); }

bool Sketch::complete() const { return data_->state.complete(); }

Result Sketch::estimate(const Runtime& runtime) const { return flushed(data_->state, runtime).estimate(); }

std::string Sketch::bytes(const Runtime& runtime) const { return flushed(data_->state, runtime).bytes(); }

void Sketch::save(const std::filesystem::path& path, const Runtime& runtime) const {
  dnf::replace_file(path, bytes(runtime));
}

}  // namespace dnfcount
