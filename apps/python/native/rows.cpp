// Sketches, and rows of events with SQL's names. Unlike a name's number in one formula, such a name means the
// same in every process. Python holds a sketch as its bytes.

#include <nanobind/stl/filesystem.h>

#include "apps/python/native/batch.hpp"
#include "apps/python/native/bindings.hpp"
#include "apps/python/native/leaves.hpp"
#include "apps/python/native/results.hpp"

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
    const nb::object plain = nb::module_::import_("dnfcount._keys").attr("plain_key")(name);
    return PyLong_Check(plain.ptr()) ? Key::integer(nb::cast<std::int64_t>(plain)) : key_of(plain);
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
class SketchFeed {
 public:
  explicit SketchFeed(const nb::dict& keywords) : call_(keywords), sketch_(call_.options()) {}

  void add(EventRow row) {
    rows_.push_back(std::move(row));
    if (rows_.size() == 4096) flush();
  }

  nb::bytes finish() {
    flush();
    const std::string bytes =
        call_.run([&](const Options&, const Runtime&) { return sketch_.bytes(rest()); });
    return nb::bytes(bytes.data(), bytes.size());
  }

 private:
  /// The timeout is for the whole sketch.
  [[nodiscard]] Runtime rest() const {
    Runtime runtime = call_.runtime();
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    if (runtime.timeout) runtime.timeout = std::max(*runtime.timeout - spent.count(), 0.0);
    return runtime;
  }

  void flush() {
    check_signals();
    const WithoutGil released;
    const Runtime runtime = rest();
    for (const EventRow& row : rows_) sketch_.add_row(row, runtime);
    rows_.clear();
  }

  PythonCall call_;
  Sketch sketch_;
  std::vector<EventRow> rows_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

nb::bytes sketch_names(nb::handle cubes, nb::handle p, const nb::dict& keywords) {
  SketchFeed feed(keywords);
  NamedChances chances(p);
  for (const nb::handle cube : cubes) {
    check_cube(cube);
    EventRow row;
    for (const nb::handle item : cube) {
      nb::object name = nb::borrow(item);
      const bool negated = strip_negations(name);
      if (is_gate(name)) refuse("a sketch takes only flat cubes, and {!r:.80} is a gate", name);
      const bool minus = chances.strip_minus(name);
      const Event event = event_named(name, chances.of(name));
      row.push_back(negated != minus ? !event : event);
    }
    feed.add(std::move(row));
  }
  return feed.finish();
}

/// One event of each row of a table. As in SQL, a key of None is the impossible event.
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
    const auto chance = nb::cast<double>(p[row]);
    const Event event = alternatives.is_none()
                            ? Event::tuple(relation, key_of(key), chance)
                            : Event::choice(relation, key_of(key), key_of(alternatives[row]), chance);
    return negated ? !event : event;
  }
};

class RowColumns {
 public:
  explicit RowColumns(nb::handle columns) {
    for (const nb::handle column : columns) {
      columns_.push_back({nb::cast<std::string>(column[0]), nb::cast<nb::list>(column[1]),
                          nb::cast<nb::list>(column[2]), column[3], nb::cast<bool>(column[4])});
    }
  }

  [[nodiscard]] std::size_t rows() const { return columns_.at(0).keys.size(); }
  [[nodiscard]] EventRow row(std::size_t i) const {
    EventRow events;
    events.reserve(columns_.size());
    for (const EventColumn& column : columns_) events.push_back(column.at(i));
    return events;
  }

 private:
  std::vector<EventColumn> columns_;
};

nb::bytes sketch_tables(nb::handle tables, const nb::dict& keywords) {
  SketchFeed feed(keywords);
  for (const nb::handle columns : tables) {
    const RowColumns table(columns);
    for (std::size_t i = 0; i < table.rows(); ++i) feed.add(table.row(i));
  }
  return feed.finish();
}

/// The probability of each group of neighbouring rows.
nb::list count_groups(nb::handle columns, const std::vector<std::size_t>& sizes, const nb::dict& keywords) {
  const PythonCall call(keywords);
  const RowColumns table(columns);
  nb::list results;
  std::size_t row = 0;
  for (const std::size_t size : sizes) {
    Lineage lineage;
    for (const std::size_t end = std::min(row + size, table.rows()); row < end; ++row)
      lineage.add_row(table.row(row));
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
  const std::string bytes = PythonCall(keywords).run([&](const Options& options, const Runtime& runtime) {
    return Sketch::read(path, options, reading, runtime).bytes(runtime);
  });
  return nb::bytes(bytes.data(), bytes.size());
}

nb::bytes merge_sketches(const nb::bytes& first, nb::handle others) {
  Sketch all = Sketch::from_bytes(view_of(first));
  for (const nb::handle other : others) {
    const std::string_view bytes = view_of(nb::cast<nb::bytes>(other));
    check_signals();
    const WithoutGil released;
    all.merge(Sketch::from_bytes(bytes));
  }
  const std::string bytes = all.bytes();
  return nb::bytes(bytes.data(), bytes.size());
}

}  // namespace

void bind_rows(nb::module_& module) {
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
