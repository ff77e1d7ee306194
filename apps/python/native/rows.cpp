// Sketches, and rows of events that are named as in SQL. Such a name means the same in every process, which a
// variable's number in one formula does not. Python holds a sketch as its bytes.

#include "apps/python/native/bindings.hpp"
#include "apps/python/native/names.hpp"

namespace dnfcount::python {
namespace {

using EventRow = std::vector<Event>;

Key key_of(nb::handle name, int depth = 0) {  // NOLINT(misc-no-recursion): `depth` ends it
  constexpr int kDeepest = 8;
  PyObject* const object = name.ptr();
  if (PyBool_Check(object)) return Key::integer(object == Py_True ? 1 : 0);
  if (const std::optional<std::int64_t> number = integer_of(name);
      number && *number != INT64_MAX && *number != -INT64_MAX)  // those two may have been clamped
    return Key::integer(*number);
  if (std::string_view text; PyUnicode_Check(object) && nb::try_cast(name, text)) return Key::text(text);
  if (PyFloat_Check(object)) return Key::real(PyFloat_AsDouble(object));
  if (PyBytes_Check(object)) return Key::blob(view_of(nb::borrow<nb::bytes>(name)));
  if (!PyTuple_Check(object) || nb::len(name) < 2 || depth == kDeepest) {
    if (nb::isinstance<Key>(name)) return nb::cast<Key>(name);
    return key_of(nb::module_::import_("dnfcount._keys").attr("plain_key")(name));
  }
  std::vector<Key> columns;
  for (const nb::handle column : name) columns.push_back(key_of(column, depth + 1));
  return Key::columns(columns);
}

/// A pair of a string and a key is SQL's dnf_event(relation, key). Other names have the relation "".
Event event_named(nb::handle name, double p) {
  std::string_view relation;
  if (PyTuple_Check(name.ptr()) && nb::len(name) == 2 && nb::try_cast(name[0], relation) && !relation.empty())
    return Event::tuple(relation, key_of(name[1]), p);
  return Event::tuple("", key_of(name), p);
}

/// Hands rows to a sketch in batches, without the GIL.
class SketchBuilder {
 public:
  explicit SketchBuilder(const nb::dict& keywords) : call_(keywords), sketch_(call_.options()) {}

  void add(EventRow row) {
    rows_.push_back(std::move(row));
    if (rows_.size() == 4096) flush();
  }

  nb::bytes finish() {
    flush();
    return bytes_of(call_.run([&](const Options&, const Runtime&) { return sketch_.bytes(remaining()); }));
  }

 private:
  /// The runtime with what is left of the timeout, which is for the whole sketch.
  [[nodiscard]] Runtime remaining() const {
    Runtime runtime = call_.runtime();
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    if (runtime.timeout) runtime.timeout = std::max(*runtime.timeout - spent.count(), 0.0);
    return runtime;
  }

  void flush() {
    check_signals();
    const WithoutGil released;
    const Runtime runtime = remaining();
    for (const EventRow& row : rows_) sketch_.add_row(row, runtime);
    rows_.clear();
  }

  PythonCall call_;
  Sketch sketch_;
  std::vector<EventRow> rows_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

nb::bytes sketch_names(nb::handle cubes, nb::handle p, const nb::dict& keywords) {
  SketchBuilder builder(keywords);
  NamedProbabilities probabilities(p);
  for (const nb::handle cube : cubes) {
    check_cube(cube);
    EventRow row;
    for (const nb::handle item : cube) {
      nb::object name = nb::borrow(item);
      const bool negated = strip_negations(name);
      if (is_gate(name)) refuse("a sketch takes only flat cubes, and {!r:.80} is a gate", name);
      if (is_alternative(name))
        refuse("a sketch takes only independent events, and {!r:.80} is an alternative", name);
      const bool minus = probabilities.strip_minus(name);
      const Event event = event_named(name, probabilities.of(name));
      row.push_back(negated != minus ? !event : event);
    }
    builder.add(std::move(row));
  }
  return builder.finish();
}

/// The columns of a table that give each row one event. As in SQL, a key of None is the impossible event.
struct EventColumn {
  std::string relation;
  nb::list keys;
  nb::list p;
  nb::object alternatives;
  bool negated;

  [[nodiscard]] Event at(std::size_t row) const {
    const nb::object key = keys[row];
    if (key.is_none()) return negated ? Event::certain() : Event::impossible();
    if (p[row].is_none()) refuse("an event of {!r:.80} has a key, but its probability is null", relation);
    const auto probability = nb::cast<double>(p[row]);
    const Event event = alternatives.is_none()
                            ? Event::tuple(relation, key_of(key), probability)
                            : Event::choice(relation, key_of(key), key_of(alternatives[row]), probability);
    return negated ? !event : event;
  }
};

using Table = std::vector<EventColumn>;

Table table_of(nb::handle columns) {
  Table table;
  for (const nb::handle column : columns) {
    table.push_back({nb::cast<std::string>(column[0]), nb::cast<nb::list>(column[1]),
                     nb::cast<nb::list>(column[2]), column[3], nb::cast<bool>(column[4])});
  }
  return table;
}

EventRow row_of(const Table& table, std::size_t row) {
  EventRow events;
  events.reserve(table.size());
  for (const EventColumn& column : table) events.push_back(column.at(row));
  return events;
}

nb::bytes sketch_tables(nb::handle tables, const nb::dict& keywords) {
  SketchBuilder builder(keywords);
  for (const nb::handle columns : tables) {
    const Table table = table_of(columns);
    for (std::size_t i = 0; i < table.at(0).keys.size(); ++i) builder.add(row_of(table, i));
  }
  return builder.finish();
}

/// Returns the probability of each group of consecutive rows, whose `sizes` are given.
nb::list count_groups(nb::handle columns, const std::vector<std::size_t>& sizes, const nb::dict& keywords) {
  const PythonCall call(keywords);
  const Table table = table_of(columns);
  nb::list results;
  std::size_t row = 0;
  for (const std::size_t size : sizes) {
    Lineage lineage;
    for (const std::size_t end = std::min(row + size, table.at(0).keys.size()); row < end; ++row)
      lineage.add_row(row_of(table, row));
    results.append(object_of(call.run([&](const Options& options, const Runtime& runtime) {
      return count(lineage.formula(), options, runtime);
    })));
    check_signals();
  }
  return results;
}

nb::bytes read_sketch(const std::filesystem::path& path, bool as_dnf, bool ignore_header,
                      const nb::list& warnings, const nb::dict& keywords) {
  const ReadOptions reading = reading_options(as_dnf, ignore_header, warnings);
  return bytes_of(PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return Sketch::read(path, options, reading, runtime).bytes(runtime);
  }));
}

nb::bytes merge_sketches(const nb::bytes& first, nb::handle others) {
  Sketch all = Sketch::from_bytes(view_of(first));
  for (const nb::handle other : others) {
    const std::string_view bytes = view_of(nb::cast<nb::bytes>(other));
    check_signals();
    const WithoutGil released;
    all.merge(Sketch::from_bytes(bytes));
  }
  return bytes_of(all.bytes());
}

}  // namespace

void bind_rows(nb::module_& module) {
  nb::class_<Key>(module, "Key")
      .def_static("decimal", &Key::decimal)
      .def_static("time",
                  [](int kind, std::int64_t days, std::int64_t microseconds) {
                    return Key::time(static_cast<Key::Time>(kind), days, microseconds);
                  })
      .def_static("uuid", [](const std::array<std::uint8_t, 16>& bytes) { return Key::uuid(bytes); });
  module.def("sketch_names", &sketch_names);
  module.def("sketch_tables", &sketch_tables);
  module.def("count_groups", &count_groups);
  module.def("read_sketch", &read_sketch);
  module.def("merge_sketches", &merge_sketches);
  module.def("sketch_options", [](const nb::bytes& bytes) {
    const Options options = Sketch::from_bytes(view_of(bytes)).options();
    return nb::make_tuple(options.epsilon, options.delta, options.seed);
  });
  module.def("estimate",
             [](const nb::bytes& bytes) { return object_of(Sketch::from_bytes(view_of(bytes)).estimate()); });
  module.def("save_sketch", [](const nb::bytes& bytes, const std::filesystem::path& path) {
    Sketch::from_bytes(view_of(bytes)).save(path);
  });
}

}  // namespace dnfcount::python
