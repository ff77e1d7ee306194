#include <dnfcount/dnfcount.hpp>

#include "apps/cli/command.hpp"

int main(int argc, char** argv) {
  using namespace dnfcount;
  cli::Program program{
      .name = "dnfcount",
      .description =
          "Counts the models of DNF formulas, and gives the probabilities of formulas, fault trees, event "
          "trees, cut sets and networks.",
      .methods = {},
      .defaults = {},
      .reads_clauses = false,
      .check =
          [](cli::Request& request) {
            for (const Method method : all_methods()) {
              if (method_name(method) == request.method) request.options.method = method;
            }
            request.options.check();
          },
      .read =
          [](const std::string& file, const cli::Request& request, const ReadOptions& for_formula,
             const ModelOptions& for_model, const Runtime& runtime) {
            std::vector<std::filesystem::path> paths = {file};
            paths.insert(paths.end(), request.with.begin(), request.with.end());
            return read_input(paths, for_formula, for_model, runtime);
          },
      .count = [](const Formula& formula, const cli::Request& request,
                  const Runtime& runtime) { return count(formula, request.options, runtime); },
  };
  for (const Method method : all_methods()) program.methods.emplace_back(method_name(method));
  return cli::run(program, argc, argv);
}
