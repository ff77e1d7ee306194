#pragma once

#include "apps/sql/arguments.hpp"

namespace dnfcount::sql {

/// The value of a scalar function, whose bytes are in `buffer`. The host has checked the number of arguments.
DnfValue call_scalar(DnfScalar function, Arguments arguments, std::string& buffer,
                     const Cancellation& cancelled);

}  // namespace dnfcount::sql
