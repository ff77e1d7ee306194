#pragma once

// What is inside the public header's classes, for its implementation and for the apps in this tree.

#include <dnfcount/dnfcount.hpp>
#include <set>

#include "dnf/formula/instance.hpp"
#include "dnf/io/named_model.hpp"
#include "dnf/io/reader.hpp"
#include "dnf/io/unicode.hpp"
#include "dnf/lineage/choices.hpp"

namespace dnfcount {

struct Formula::Data {
  dnf::Instance instance;
  double read_seconds = 0;
  /// How many gates were made for graphs. They are the instance's last variables, and the user sees none.
  std::uint32_t auxiliary_gates = 0;
  /// The instance has each alternative as if it were independent, so it is encoded before the solver gets it.
  std::vector<dnf::Choice> choices = {};
};

struct Model::Data {
  dnf::NamedModel model;
  std::vector<std::filesystem::path> files;  ///< by an Origin's number
  double read_seconds = 0;
  /// The names that each added gate uses, which are therefore no top gates.
  std::unordered_map<std::string, std::vector<std::string>> inputs;
  /// The gates that are declared, and not yet added.
  std::set<std::string, std::less<>> declared;
  /// Whether any gate was ever declared. Only then can there be loops that no reader has checked.
  bool may_have_loops = false;
};

namespace detail {

struct Access {
  static const dnf::Instance& instance(const Formula& formula) { return formula.data_->instance; }
  static std::span<const dnf::Choice> choices(const Formula& formula) { return formula.data_->choices; }
  static double read_seconds(const Formula& formula) { return formula.data_->read_seconds; }

  static Formula wrap(dnf::Instance instance, double read_seconds = 0) {
    Formula formula;
    *formula.data_ = {std::move(instance), read_seconds};
    return formula;
  }
};

struct ModelAccess {
  using Data = Model::Data;
  static Data& data(Model& model) { return *model.data_; }
  static const Data& data(const Model& model) { return *model.data_; }
};

using dnf::reject;

dnf::ReadSettings settings_of(const ReadOptions& options);

/// The stored sketch in `text`, if that is one.
std::optional<Sketch> load_sketch(dnf::TextSource& text, core::Watch& watch);

/// Formula::read, for any format.
Formula read_file(const std::filesystem::path& path, const dnf::ReadSettings& settings,
                  const Runtime& runtime);

}  // namespace detail

}  // namespace dnfcount
