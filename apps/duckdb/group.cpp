#include "apps/duckdb/group.hpp"

#include <cstring>
#include <mutex>

#include "apps/duckdb/host.hpp"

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

void Group::add_row(sql::Arguments row) {
  if (!parts_.empty()) return own_part().aggregate().add_row(step_, row, runtime());
  hold(row);
  if (held_.size() > kMostHeldBytes) own_part();
}

void Group::combine(const Group& source) {
  parts_.insert(parts_.begin(), source.parts_.begin(), source.parts_.end());
  held_ += source.held_;
  if (held_.size() > kMostHeldBytes) own_part();
}

DnfValue Group::finish(DnfFinal what, std::string& buffer) {
  if (parts_.empty()) {
    sql::Aggregate all;
    add_held_rows(all);
    return all.finish(what, buffer, runtime());
  }
  sql::Aggregate& all = own_part().aggregate();
  for (std::shared_ptr<Part>& part : std::span(parts_).first(parts_.size() - 1)) {
    sql::Aggregate copy = part->copy();
    all.absorb(copy, runtime());
    part.reset();
  }
  parts_.erase(parts_.begin(), parts_.end() - 1);
  return all.finish(what, buffer, runtime());
}

}  // namespace dnfcount::duckdb
