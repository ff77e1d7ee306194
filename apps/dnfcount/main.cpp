#include "apps/cli/run.hpp"
#include "dnf/api/access.hpp"
#include "dnf/api/methods.hpp"

int main(int argc, char** argv) {
  using namespace dnfcount;
  cli::Program program{
      .name = "dnfcount",
      .description = "Counts the models of DNF formulas, or gives their probability.",
      .methods = {},
      .defaults = {},
      .format = dnf::Format::dnf,
      .check =
          [](cli::Request& request) {
            for (const detail::MethodEntry& entry : detail::kMethods) {
              if (entry.name == request.method) request.options.method = entry.method;
            }
            detail::check_options(request.options);
          },
      .count = [](const Formula& formula, const cli::Request& request,
                  const Runtime& runtime) { return count(formula, request.options, runtime); },
  };
  for (const detail::MethodEntry& entry : detail::kMethods) program.methods.emplace_back(entry.name);
  return cli::run(program, argc, argv);
}
