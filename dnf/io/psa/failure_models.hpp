#pragma once

#include <optional>
#include <span>

#include "dnf/io/psa/syntax.hpp"

namespace dnfcount::dnf::psa {

/// The value of a failure model or the mean of a deviate, given its arguments' values. Nothing if `element`
/// is neither. Throws SourceError for arguments that the model does not allow.
std::optional<double> evaluate_model(const Element& element, std::span<const double> arguments);

}  // namespace dnfcount::dnf::psa
