#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

namespace dnfcount::dnf {

struct Instance;

/// Which headers are accepted. The lines of a CNF file are stored just as cubes are.
enum class Format { dnf, cnf, either };

struct ReadSettings {
  Format format = Format::dnf;
  bool ignore_header = false;
  std::function<void(std::uint64_t line, std::string_view message)> warn = nullptr;
  /// If set, the file is a stream. This is given the problem with each batch of its cubes, which are then
  /// dropped, and how many more the header announces. Its last call has the last cubes, if there are any.
  std::function<void(const Instance& instance, double to_come)> drain = nullptr;

  // The rest changes no result. Tests shrink the sizes, to put a boundary everywhere.

  /// What one thread parses at a time.
  std::size_t piece_bytes = 128 << 10;
  /// A longer line is parsed in parts, so that no file is ever held whole.
  std::size_t long_line = 1 << 20;
  /// Use the line parser alone, without the vector scanner.
  bool plain = false;
};

}  // namespace dnfcount::dnf
