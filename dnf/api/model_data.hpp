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
  static Model::Data& data(Model& model) { return *model.data_; }
  static const Model::Data& data(const Model& model) { return *model.data_; }
};

/// The event or gate that a user means by `name`, with its full name. Throws an input Error.
const std::pair<const std::string, dnf::NamedModel::Named>& find_name(const dnf::NamedModel& model,
                                                                      std::string_view name);

}  // namespace detail
}  // namespace dnfcount
