#pragma once

#include "apps/cli/request.hpp"

namespace dnfcount::cli {

/// The whole of a counting command. Returns its exit status.
int run(const Program& program, int argc, const char* const* argv);

}  // namespace dnfcount::cli
