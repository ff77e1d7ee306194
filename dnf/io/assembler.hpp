#pragma once

#include "core/text.hpp"
#include "dnf/formula/loops.hpp"
#include "dnf/io/chunk_parser.hpp"
#include "dnf/io/reader.hpp"

namespace dnfcount::dnf {

/// Joins parsed chunks into an Instance, in the order of the file, and makes the checks that span the file.
class Assembler {
 public:
  /// `source` is used only to diagnose a file that has no header.
  Assembler(const TextSource& source, const ReadSettings& settings, core::Context& context)
      : source_(source), settings_(settings), context_(context), cleaner_(context.watch()) {}

  [[nodiscard]] ChunkParser::State state() const {
    return {header_ ? std::optional(header_->variables) : std::nullopt, inside_, settings_.plain};
  }

  [[nodiscard]] bool seen_zero() const { return instance_.stated_cubes > 0; }
  [[nodiscard]] bool ended() const { return ended_; }

  /// The chunk must stay as it is until flush().
  void take(const Chunk& chunk) {
    constexpr std::size_t kMaxTitleLines = 100;
    if (chunk.error && !header_ && (unread_format(source_) || is_network(source_))) refuse_missing_header();
    for (const std::uint64_t line : chunk.title_lines) {
      title_lines_.push_back(lines_ + line);
      if (title_lines_.size() > kMaxTitleLines) refuse_missing_header();
    }
    take_weights(chunk);
    take_lists(chunk);
    if (settings_.drain) check_order(chunk);
    if (chunk.error) throw core::InputError(chunk.error->diagnosis(), lines_ + chunk.error->line());
    if (chunk.header) take_header(*chunk.header);
    if (chunk.declared_type) {
      declared_type_ = chunk.declared_type;
      declared_type_->line += lines_;
    }
    if (unknown_directive_ == 0 && chunk.unknown_directive != 0) {
      unknown_directive_ = lines_ + chunk.unknown_directive;
    }
    take_projection(chunk);
    take_cubes(chunk);
    lines_ += chunk.lines;
    inside_ = chunk.inside;
    ended_ = chunk.ends_file;
  }

  /// Copies the cubes of the chunks taken, in parallel. `fraction` of the file has been seen, or 0 if that is
  /// unknown.
  void flush(double fraction) {
    CubeList& cubes = instance_.cubes;
    std::size_t literals = 0;
    for (const Copy& copy : copies_) literals += copy.chunk->literals.size();
    // This reserves room for the rest, at the rate so far, since growing later can break up huge pages. The
    // step is bounded, in case the rest of the file is nothing like its start.
    const auto reserve = [&](auto& buffer) {
      const auto size = static_cast<double>(buffer.size());
      if (!settings_.drain && fraction > 0 && fraction < 1 && buffer.size() + literals > buffer.capacity()) {
        buffer.reserve(static_cast<std::size_t>(std::min(1.05 * size / fraction, 4 * size + (16 << 20))));
      }
    };
    reserve(cubes.literals);
    reserve(cubes.starts);
    context_.parallel(copies_.size(), context_.workers_for(0.5 * static_cast<double>(literals)),
                      [&](std::size_t i, unsigned) {
                        const Copy& copy = copies_[i];
                        const std::span<const std::uint32_t> ends = copy.chunk->ends;
                        const Literal* source = copy.chunk->literals.data();
                        std::copy(source + ends.front(), source + ends.back(),
                                  cubes.literals.data() + copy.literal);
                        const std::uint64_t shift = copy.literal - ends.front();
                        std::transform(ends.begin() + 1, ends.end(), cubes.starts.data() + copy.cube,
                                       [shift](std::uint32_t end) { return end + shift; });
                      });
    copies_.clear();
  }

  /// Passes a stream's cubes to ReadSettings::drain, and drops them. Call it after flush().
  void drain() {
    if (!settings_.drain || (!seen_zero() && !settings_finished_)) return;
    finish_settings();
    settings_.drain(
        instance_,
        std::max(static_cast<double>(header_->cubes) - static_cast<double>(instance_.stated_cubes), 0.0));
    instance_.cubes.literals.clear();
    instance_.cubes.starts.resize(1);
  }

  /// The fraction of the header's cubes that have been read.
  [[nodiscard]] double fraction() const {
    return header_ && header_->cubes > 0 ? static_cast<double>(instance_.stated_cubes) / header_->cubes : 0;
  }

  /// Takes text from after the line that ended the file, in order to warn that it is ignored.
  void take_ignored(std::string_view text) {
    ignored_text_ = ignored_text_ || text.find_first_not_of("0% \t\r\n\x1a") != std::string_view::npos;
  }

  Instance finish() {
    if (!header_) refuse_missing_header();
    require_closed_list();
    finish_settings();
    finish_last_cube();
    check_cube_count(true);
    warn_of_lost_lines();
    drain();
    return std::move(instance_);
  }

 private:
  struct Copy {
    const Chunk* chunk;
    std::size_t literal;
    std::size_t cube;
  };

  template <class... Parts>
  [[noreturn]] static void refuse(std::uint64_t line, const Parts&... parts) {
    throw core::InputError(core::diagnose(parts...), line);
  }

  [[noreturn]] void refuse_missing_header() const {
    throw core::InputError(missing_header(source_, settings_.format),
                           title_lines_.empty() ? 1 : title_lines_.front());
  }

  void take_header(Header header) {
    header.line += lines_;
    if (header.cnf && settings_.format == Format::dnf) {
      refuse(header.line, "this is a CNF file", core::Advice{"count it with cnfcount"}, Remedy::read_as_dnf);
    }
    if (!header.cnf && settings_.format == Format::cnf) {
      refuse(header.line, "this is a DNF file", core::Advice{"count it with dnfcount"},
             Remedy::count_complement);
    }
    for (const std::uint64_t line : title_lines_) {
      warn(line, "skipped this text above the header; start it with 'c' to make it a comment");
    }
    header_ = header;
    if (header.projected && !declared_type_) declared_type_ = {false, true, header.line};
    instance_.variables = header.variables;
  }

  void take_weights(const Chunk& chunk) {
    for (const WeightLine& weight : chunk.weights) {
      if (instance_.weights.empty()) instance_.halves_by_default = !weight.competition;
      if (instance_.halves_by_default == weight.competition) {
        refuse(lines_ + weight.line,
               "the file mixes 'w' and 'c p weight' lines, which treat other variables differently; use one "
               "kind");
      }
      instance_.weights.add(weight.literal, weight.weight, lines_ + weight.line);
    }
  }

  void take_projection(const Chunk& chunk) {
    if (chunk.projects && !instance_.shown) instance_.shown.emplace();
    for (const ShownVariable& shown : chunk.shown) {
      instance_.shown->insert(shown.variable);
      if (!highest_shown_ || shown.variable > highest_shown_->variable) {
        highest_shown_ = {shown.variable, lines_ + shown.line};
      }
    }
  }

  void take_lists(const Chunk& chunk) {
    std::size_t begin = 0;
    for (ListLine list : chunk.lists) {
      list.line += lines_;
      if (list.kind == ListLine::Kind::parity && settings_.format != Format::cnf) {
        refuse(list.line,
               "this is a parity line, which only cnfcount reads, in a 'p cnf' file; here, write the parity "
               "with gates or as cubes");
      }
      if (list.kind != ListLine::Kind::rest) {
        require_closed_list();
        open_list_ = list;
        listed_.clear();
      } else if (!open_list_) {
        refuse(list.line, "text follows the line's 0; move it to a line of its own");
      }
      listed_.append(std::span<const Literal>(chunk.listed).subspan(begin, list.end - begin));
      begin = list.end;
      if (!list.closed) continue;
      if (open_list_->kind == ListLine::Kind::gate) {
        instance_.gates.add(open_list_->gate, open_list_->least, listed_, open_list_->line);
      } else {
        instance_.parities.push_back(listed_);
      }
      open_list_.reset();
    }
  }

  void require_closed_list() const {
    if (open_list_)
      refuse(open_list_->line, "the line has no 0 at its end; add one, unless it was cut short");
  }

  void check_order(const Chunk& chunk) const {
    if (!instance_.gates.empty()) {
      refuse(instance_.gates[0].line, "a stream takes only flat cubes, and this is a gate",
             Remedy::count_without_sketch);
    }
    const std::uint64_t late =
        seen_zero() || !unfinished_.empty() ? chunk.first_setting : chunk.first_late_setting;
    if (late == 0) return;
    refuse(lines_ + late, "in a stream, weights and projections come before the cubes",
           core::Advice{"move this line up"}, Remedy::count_without_sketch);
  }

  // Under `p wcnf`, a variable with no line weighs 1 and 1. Counters disagree on one with a single line.
  void finish_weights() {
    const Weights& weights = instance_.weights;
    if (header_->weighted && weights.empty()) refuse(header_->line, kMaxSat);
    if (header_->weighted && std::exchange(instance_.halves_by_default, false)) {
      for (const Weights::Entry& entry : weights.entries()) {
        if (entry.both_given()) continue;
        refuse(entry.line, "only one literal of variable ", entry.variable + 1,
               " has a weight, and under 'p wcnf' the other could weigh 1 or the rest to 1; weigh both");
      }
    }
    instance_.gates.check(weights);
    weights.check(instance_.variables);
  }

  void finish_settings() {
    if (std::exchange(settings_finished_, true)) return;
    finish_weights();
    core::Pacer pacer(context_.watch());
    check_loops(instance_.gates, pacer);
    if (instance_.shown && !instance_.gates.empty()) {
      refuse(instance_.gates[0].line, "a file with gates cannot have a projection; remove one or the other");
    }
    if (highest_shown_ && highest_shown_->variable >= instance_.variables) {
      refuse(highest_shown_->line, "the projection has variable ", highest_shown_->variable + 1,
             ", but the header declares ", instance_.variables, " variables; correct one of them");
    }
  }

  void take_cubes(const Chunk& chunk) {
    const std::span<const Literal> literals = chunk.literals;
    if (chunk.zeros == 0) {
      for (const std::uint32_t end : chunk.line_ends) {
        const std::uint64_t at = unfinished_.size() + end;
        if (!seen_zero() && at > (line_ends_.empty() ? 0 : line_ends_.back())) line_ends_.push_back(at);
      }
      unfinished_.append(literals);
      return;
    }
    instance_.stated_cubes += chunk.zeros;
    check_cube_count(false);
    unfinished_.append(literals.first(chunk.ends[0]));
    add_cube(unfinished_);
    unfinished_.clear();
    unfinished_.append(literals.subspan(chunk.ends.back()));

    CubeList& cubes = instance_.cubes;
    copies_.push_back({&chunk, cubes.literals.size(), cubes.starts.size()});
    cubes.literals.resize(cubes.literals.size() + chunk.ends.back() - chunk.ends[0]);
    cubes.starts.resize(cubes.starts.size() + chunk.ends.size() - 1);
  }

  void add_cube(std::span<Literal> literals) {
    const std::optional<std::size_t> size = cleaner_.clean(literals);
    if (size) instance_.cubes.push_back(literals.first(*size));
  }

  void finish_last_cube() {
    if (unfinished_.empty()) return;
    const std::span<Literal> literals = unfinished_;
    if (seen_zero() || line_ends_.size() <= 1 || header_->cubes == 1) {
      ++instance_.stated_cubes;
      add_cube(literals);
      if (instance_.stated_cubes == header_->cubes || settings_.ignore_header) {
        warn(lines_, "the last cube has no 0 at its end; add one, unless the file was cut short");
      }
      return;
    }
    if (line_ends_.size() != header_->cubes) {
      refuse(header_->line, "no cube ends in 0, and the ", line_ends_.size(),
             " lines do not match the header's ", header_->cubes, " cubes; end each cube with 0");
    }
    warn(header_->line, "no cube ends in 0, so each line was read as a cube; end each cube with 0");
    std::uint64_t begin = 0;
    for (const std::uint64_t end : line_ends_) {
      add_cube(literals.subspan(begin, end - begin));
      begin = end;
    }
    instance_.stated_cubes = line_ends_.size();
  }

  // The header's count guards the cubes, but nothing else would show that weights or a projection went
  // unread.
  void warn_of_lost_lines() const {
    if (unknown_directive_ != 0) {
      warn(unknown_directive_, "read as a comment, since only 'c p weight' and 'c p show' are known");
    }
    if (declared_type_ && declared_type_->weighted && instance_.weights.empty()) {
      warn(declared_type_->line, "the type is weighted, but the file has no weight line");
    }
    if (declared_type_ && declared_type_->projected && !instance_.shown) {
      warn(declared_type_->line, "the type is projected, but the file has no 'c p show' or 'vp' line");
    }
    if (ignored_text_) {
      warn(lines_, "'%' ends the file, so the text after it was not read; start comments with 'c'");
    }
  }

  void check_cube_count(bool finished) const {
    const std::uint64_t found = instance_.stated_cubes;
    if (found > kMaxCubes && !settings_.drain) {
      refuse(header_->line, "the file has more cubes than the limit of ", kMaxCubes);
    }
    // Some writers count parity lines among the clauses, and some do not.
    if (found + instance_.parities.size() == header_->cubes) return;
    if (found == header_->cubes || (found < header_->cubes && !finished)) return;
    const std::string declared =
        core::text("the header declares ", header_->cubes, header_->cnf ? " clauses" : " cubes");
    if (settings_.ignore_header) {
      if (finished) warn(header_->line, core::text(declared, ", but the file has ", found));
      return;
    }
    const std::string fault =
        found > header_->cubes ? "more" : core::text("only ", found, ", as if it were cut short");
    refuse(header_->line, declared, ", but the file has ", fault, core::Advice{"correct it"},
           Remedy::ignore_header);
  }

  void warn(std::uint64_t line, std::string_view message) const {
    if (settings_.warn) settings_.warn(line, message);
  }

  const TextSource& source_;
  const ReadSettings& settings_;
  core::Context& context_;
  CubeCleaner cleaner_;
  Instance instance_;
  std::optional<Header> header_;
  std::uint64_t lines_ = 0;
  Inside inside_ = Inside::nothing;
  bool ended_ = false;
  bool settings_finished_ = false;
  std::vector<std::uint64_t> title_lines_;
  std::optional<ShownVariable> highest_shown_;
  std::optional<DeclaredType> declared_type_;
  std::uint64_t unknown_directive_ = 0;
  bool ignored_text_ = false;
  core::Buffer<Literal> unfinished_;
  core::Buffer<std::uint64_t> line_ends_;  // in unfinished_, of the lines that hold literals
  std::vector<Copy> copies_;
  std::optional<ListLine> open_list_;
  core::Buffer<Literal> listed_;  // of open_list_
};

}  // namespace dnfcount::dnf
