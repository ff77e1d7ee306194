#pragma once

#include <functional>
#include <optional>

#include "core/context.hpp"
#include "core/error.hpp"
#include "dnf/formula/instance.hpp"
#include "dnf/io/text_source.hpp"

namespace dnfcount::dnf {

/// Which headers are accepted. The lines of a CNF file are stored just as cubes are.
enum class Format { dnf, cnf, either };

struct ReadSettings {
  Format format = Format::dnf;
  bool ignore_header = false;
  std::function<void(std::uint64_t line, std::string_view message)> warn = nullptr;
  /// If set, the file is a stream. This is given the instance with each batch of its cubes, which are then
  /// dropped, and how many more the header announces. Its last call has the last cubes, if there are any.
  std::function<void(const Instance& instance, double to_come)> drain = nullptr;

  // The rest changes no result. Tests shrink the sizes, to put a boundary everywhere.

  /// How many bytes one thread parses at a time.
  std::size_t piece_bytes = 128 << 10;
  /// A longer line is parsed in parts, so that no file is ever held whole.
  std::size_t long_line = 1 << 20;
  /// Use the line parser alone, without the vector scanner.
  bool plain = false;
};

/// Reads a numbered formula in the DIMACS format of docs/command-line.md. Throws InputError for a bad file.
Instance read_instance(TextSource& text, const ReadSettings& settings, core::Context& context);

/// Whether the file's first bytes are those of a network.
bool is_network(const TextSource& text);

// These two explain why a file was not understood. They never cause a failure, so a file that merely
// resembles an unsupported format is still read.

/// The message for a file that is empty, or whose first bytes have the mark of another format.
std::optional<std::string> unread_format(const TextSource& text, Format wanted = Format::dnf);

/// The message for any file that was read as a numbered formula and has no header.
Diagnosis missing_header(const TextSource& text, Format wanted);

inline constexpr std::size_t kMaxWeightLength = 10000;
/// With this limit, a product over every variable still fits Wide's exponent many times over.
inline constexpr std::int64_t kMaxWeightExponent = 1000000;

/// Reads a decimal, scientific notation, or a fraction of two such numbers. The complement is computed before
/// rounding. Throws InputError without a line number.
Weight parse_weight(std::string_view token);

}  // namespace dnfcount::dnf
