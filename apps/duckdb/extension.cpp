// The two entry points of the DuckDB extension: one for LOAD, and one for a program that has a connection of
// the C API.

#include <dlfcn.h>

#include <mutex>

#include "apps/duckdb/host.hpp"

namespace dnfcount::duckdb {
namespace {

/// Fills `api` with the functions that `find(place, name)` gives.
template <class Find>
void bind_api(Find find) {
  Api found{};
#define DNFCOUNT_BIND(place, name, ...) \
  found.name = reinterpret_cast<decltype(found.name)>(find(place, "duckdb_" #name));
  DNFCOUNT_DUCKDB_FUNCTIONS(DNFCOUNT_BIND)
#undef DNFCOUNT_BIND
  static std::once_flag once;
  std::call_once(once, [&] { api = found; });
  if (found != api)
    throw std::runtime_error("another copy of DuckDB in this process already uses the extension");
}

/// Before 2.0, DuckDB may pass an aggregate one state for all the rows of a chunk, as for OVER (), and the
/// aggregate cannot tell. It also gives NULL for a correlated subquery that finds no rows.
void check_version() {
  const std::string_view version = api.library_version();
  if (version.starts_with("v0.") || version.starts_with("v1."))
    throw std::runtime_error(core::text("DuckDB 2.0 or later is needed, and this is ", version));
}

void register_functions(Connection connection) {
  register_aggregates(connection);
  register_importance(connection);
  register_scalars(connection);
}

}  // namespace

/// DuckDB derives this name from the file's.
extern "C" __attribute__((visibility("default"))) bool dnfcount_init_c_api(ExtensionInfo info,
                                                                           const ExtensionAccess* access) {
  const auto* table = static_cast<void* const*>(access->get_api(info, "v1.2.0"));
  if (table == nullptr) return false;
  bool loaded = false;
  guarded("dnfcount", std::bind_front(access->set_error, info), [&] {
    bind_api([&](std::size_t place, const char* /*name*/) { return table[place]; });
    check_version();
    const Database* database = access->get_database(info);
    Connection opened = nullptr;
    if (database == nullptr || api.connect(*database, &opened) != Status::success)
      throw std::runtime_error("cannot connect to the database");
    const Owned connection(opened, api.disconnect);
    // The other entry point may have been first.
    if (api.query(*connection, "SELECT system.main.dnf_or()", nullptr) != Status::success)
      register_functions(*connection);
    loaded = true;
  });
  return loaded;
}

/// Registers the functions in the database of `connection`, as part of its transaction. `library` is the
/// handle that dlopen gave for DuckDB. Calls `report` if that fails.
extern "C" __attribute__((visibility("default"))) void dnfcount_register(
    void* library, Connection connection, void (*report)(const char* message)) {
  guarded("dnfcount", report, [&] {
    bind_api([&](std::size_t /*place*/, const char* name) {
      void* function = dlsym(library, name);
      if (function == nullptr) throw std::runtime_error(core::text("DuckDB does not export ", name));
      return function;
    });
    check_version();
    register_functions(connection);
  });
}

}  // namespace dnfcount::duckdb
