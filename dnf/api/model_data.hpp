#pragma once

#include <unordered_set>

#include "dnf/api/access.hpp"
#include "dnf/formula/named_model.hpp"

namespace dnfcount {

struct Model::Data {
  dnf::NamedModel model;
  std::vector<std::filesystem::path> files;  ///< by an Origin's number
  double read_seconds = 0;
  /// The names that added gates use, which are therefore no top gates.
  std::unordered_set<std::string> inputs;
};

namespace detail {

struct ModelAccess {
  using Data = Model::Data;
  static Model::Data& data(Model& model) { return *model.data_; }
  static const Model::Data& data(const Model& model) { return *model.data_; }
};
using ModelData = ModelAccess::Data;

/// The event or gate that a user means by `name`, with its full name. Throws an input Error.
const std::pair<const std::string, dnf::NamedModel::Named>& find_name(const dnf::NamedModel& model,
                                                                      std::string_view name);
/// The same for targets. A sequence's name alone stands for it after each initiator that leads to it.
std::vector<dnf::NamedModel::Target> find_targets(const dnf::NamedModel& model,
                                                  std::span<const std::string> names);

/// Throws the Error of options that are wrong, or wrong for any model.
void check_model_options(const Options& options);
/// Throws FileError if one of the `tops` depends on an event without a probability.
void require_probabilities(const ModelData& data, dnf::Cube tops, core::Watch& watch);
/// Completes a result that has its count. A model's value is not relative to anything, so that is its
/// `probability` too.
void describe_model(Result& result, const ModelData& data, double seconds);
/// If the target is a table's cut sets.
void add_approximations(Answer& answer, const dnf::NamedModel& model, const dnf::NamedModel::Target& target);

}  // namespace detail
}  // namespace dnfcount
