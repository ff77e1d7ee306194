#pragma once

#include <functional>

#include "core/error.hpp"
#include "core/text.hpp"
#include "dnf/io/named_model.hpp"

namespace dnfcount::dnf {

/// An InputError in one of a model's files.
class SourceError : public core::InputError {
 public:
  SourceError(Diagnosis diagnosis, Origin origin)
      : core::InputError(std::move(diagnosis), origin.line), file_(origin.file) {}
  [[nodiscard]] std::uint32_t file() const { return file_; }

 private:
  std::uint32_t file_;
};

template <class... Parts>
[[noreturn]] void refuse_at(Origin origin, const Parts&... parts) {
  throw SourceError(core::diagnose(parts...), origin);
}

/// Is told of something in a model's files that is read, but perhaps not as its author meant.
using SourceWarning = std::function<void(Origin origin, std::string_view message)>;

}  // namespace dnfcount::dnf
