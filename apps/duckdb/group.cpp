#include "apps/duckdb/group.hpp"

#include <cstring>
#include <mutex>
#include <set>
#include <thread>

#include "apps/duckdb/host.hpp"
#include "dnf/api/call.hpp"

namespace dnfcount::duckdb {
namespace {

/// An Aggregate takes a few kilobytes from the start, and cache misses if many groups take turns.
constexpr std::size_t kMostHeldBytes = 16384;

// A value is held as a byte for its kind, one word, and then its bytes or its days if it has those.

bool has_bytes(DnfKind kind) {
  return kind == DNF_BLOB || kind == DNF_TEXT || kind == DNF_UUID || kind == DNF_DECIMAL;
}
bool has_days(DnfKind kind) { return kind >= DNF_DATE; }

constexpr std::size_t kWord = sizeof(std::int64_t);

std::size_t held_size(const DnfValue& value) {
  return 1 + kWord + (has_bytes(value.kind) ? value.size : has_days(value.kind) ? kWord : 0);
}

void put_value(char* out, const DnfValue& value) {
  *out++ = static_cast<char>(value.kind);
  if (has_bytes(value.kind)) {
    std::memcpy(out, &value.size, kWord);
    std::memcpy(out + kWord, value.data, value.size);
    return;
  }
  std::memcpy(out, &value.integer, kWord);
  if (has_days(value.kind)) std::memcpy(out + kWord, &value.days, kWord);
}

void get_value(const char* in, DnfValue& value) {
  value.kind = static_cast<DnfKind>(*in++);
  if (has_bytes(value.kind)) {
    std::memcpy(&value.size, in, kWord);
    value.data = in + kWord;
    return;
  }
  std::memcpy(&value.integer, in, kWord);
  if (has_days(value.kind)) std::memcpy(&value.days, in + kWord, kWord);
}

}  // namespace

class Group::Part {
 public:
  /// Only for a group that is the part's one owner.
  sql::Aggregate& aggregate() { return aggregate_; }
  [[nodiscard]] std::thread::id maker() const { return maker_; }

  /// For any owner, on any thread. Serialising tidies an aggregate up, and one that has thrown may not be
  /// used again.
  sql::Aggregate copy() {
    std::string bytes;
    {
      const std::scoped_lock lock(mutex_);
      if (failure_) std::rethrow_exception(failure_);
      try {
        aggregate_.finish(DNF_STATE, bytes, runtime());
      } catch (...) {
        failure_ = std::current_exception();
        throw;
      }
    }
    return sql::Aggregate::deserialise(bytes, runtime());
  }

  /// Waits until all that former owners did can be seen, and throws what they met.
  void take_over() {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  sql::Aggregate aggregate_;
  std::thread::id maker_ = std::this_thread::get_id();
  std::mutex mutex_;
  std::exception_ptr failure_;
};

void Group::hold(sql::Arguments row) {
  std::size_t size = 0;
  for (const DnfValue& value : row) size += held_size(value);
  held_.resize(held_.size() + size);
  char* out = held_.data() + held_.size() - size;
  for (const DnfValue& value : row) {
    put_value(out, value);
    out += held_size(value);
  }
}

void Group::add_held_rows(sql::Aggregate& aggregate) const {
  boost::container::small_vector<DnfValue, 8> row(width_);
  for (std::size_t at = 0; at < held_.size();) {
    for (DnfValue& value : row) {
      get_value(held_.data() + at, value);
      at += held_size(value);
    }
    aggregate.add_row(step_, {row.data(), row.size()}, runtime());
  }
}

Group::Part& Group::own_part() {
  if (parts_.empty() || parts_.back().use_count() > 1) parts_.push_back(std::make_shared<Part>());
  Part& part = *parts_.back();
  part.take_over();
  add_held_rows(part.aggregate());
  std::string().swap(held_);
  return part;
}

void Group::add_rows(ChunkReader& chunk, Index begin, Index end) {
  while (begin < end && parts_.empty() && held_.size() <= kMostHeldBytes) hold(chunk[begin++]);
  if (begin == end) return;
  sql::Aggregate& aggregate = own_part().aggregate();
  const Runtime& plain = runtime();
  while (begin < end) aggregate.add_row(step_, chunk[begin++], plain);
}

void Group::combine(const Group& source) {
  parts_.insert(parts_.begin(), source.parts_.begin(), source.parts_.end());
  held_ += source.held_;
  if (held_.size() > kMostHeldBytes) own_part();
}

unsigned Group::gathering_threads() const {
  std::set<std::thread::id> makers;
  for (const std::shared_ptr<Part>& part : parts_) makers.insert(part->maker());
  return static_cast<unsigned>(makers.size());
}

// Serialising a part sorts it, and sorted parts are merged in one pass.
void Group::merge_parts(const Runtime& shared) {
  std::vector<std::shared_ptr<Part>> parts = std::exchange(parts_, {});
  std::vector<sql::Aggregate> copies(parts.size());
  detail::Call(shared).context().parallel(parts.size(), shared.threads, [&](std::size_t i, unsigned) {
    copies[i] = std::exchange(parts[i], nullptr)->copy();
  });
  sql::Aggregate& all = own_part().aggregate();
  for (sql::Aggregate& copy : copies) all.absorb(copy, shared);
}

// DuckDB finishes a group on one thread, and the C API does not say how many a query may have. But those that
// gathered the group's rows were allowed. One group at a time uses as many, so that groups which are finished
// side by side do not multiply them.
DnfValue Group::finish(DnfFinal what, std::string& buffer) {
  if (parts_.empty()) {
    sql::Aggregate all;
    add_held_rows(all);
    return all.finish(what, buffer, runtime());
  }
  static std::mutex threads_in_use;
  std::unique_lock turn(threads_in_use, std::defer_lock);
  Runtime shared = runtime();
  if (const unsigned threads = gathering_threads(); threads > 1 && turn.try_lock()) shared.threads = threads;
  if (!held_.empty()) own_part();
  if (parts_.size() > 1 || parts_[0].use_count() > 1) merge_parts(shared);
  return own_part().aggregate().finish(what, buffer, shared);
}

}  // namespace dnfcount::duckdb
