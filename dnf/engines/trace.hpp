#pragma once

#include "dnf/formula/cube_list.hpp"
#include "dnf/formula/probability.hpp"

namespace dnfcount::dnf {

/// The steps by which an exact engine found a probability, kept so that they can be differentiated.
///
/// A step joins parts that share no variable, or chooses between two parts by a variable that neither has. A
/// part is a number: below twice the variables it is a Literal, and from there on a step. Steps come after
/// their parts.
class Trace {
 public:
  using Part = std::uint32_t;
  enum class Kind : std::uint8_t {
    all,
    any,
    choice  ///< its parts are a positive literal, what holds if that does, and what holds otherwise
  };

  explicit Trace(std::uint32_t variables = 0) : variables_(variables) {
    join(Join::any, {});
    root_ = join(Join::all, {});
  }

  [[nodiscard]] Part constant(bool value) const { return first_step() + (value ? 1 : 0); }
  Part join(Join how, std::span<const Part> parts) {
    return parts.size() == 1 ? parts[0] : add(how == Join::all ? Kind::all : Kind::any, parts);
  }
  Part choose(Variable variable, Part if_true, Part if_false) {
    return add(Kind::choice, std::array{make_literal(variable), if_true, if_false});
  }
  void set_root(Part root) { root_ = root; }

  [[nodiscard]] Part first_step() const { return 2 * variables_; }
  /// One more than the last step.
  [[nodiscard]] Part size() const { return first_step() + static_cast<Part>(kinds_.size()); }
  [[nodiscard]] Part root() const { return root_; }
  [[nodiscard]] Kind kind(Part step) const { return kinds_[step - first_step()]; }
  [[nodiscard]] std::span<const Part> parts(Part step) const { return parts_[step - first_step()]; }
  /// Parts plus steps.
  [[nodiscard]] double items() const { return static_cast<double>(parts_.literals.size()) + size(); }
  /// What it takes to hold it, and to differentiate it.
  [[nodiscard]] double bytes() const { return 4 * items() + 80.0 * size(); }

 private:
  Part add(Kind kind, std::span<const Part> parts) {
    kinds_.push_back(kind);
    parts_.push_back(parts);
    return size() - 1;
  }

  std::uint32_t variables_;
  Part root_;
  core::Buffer<Kind> kinds_;
  CubeList parts_;
};

}  // namespace dnfcount::dnf
