#include "apps/cli/command.hpp"
#include "apps/cnfcount/count.hpp"
#include "dnf/api/access.hpp"

namespace {

using namespace dnfcount;

void check(cli::Request& request) {
  constexpr unsigned kMostRepetitions = 10000;
  Options options = request.options;
  options.paper = false;  // every method here takes it
  options.check();
  if (request.as_dnf && !request.complement) {
    cli::refuse_usage("--as-dnf needs --complement; to count a DNF formula's models, use dnfcount");
  }
  if (request.method != "bounds" && (request.repetitions || request.plain_matrices)) {
    cli::refuse_usage("--repetitions and --plain-matrices need --method bounds");
  }
  if (request.repetitions && (*request.repetitions == 0 || *request.repetitions > kMostRepetitions)) {
    cli::refuse_usage(core::text("--repetitions must be from 1 to ", kMostRepetitions));
  }
}

Formula read_request(const std::string& file, const cli::Request& request, const ReadOptions& options,
                     const ModelOptions& /*unused*/, const Runtime& runtime) {
  if (request.complement) return Formula::read(file, options, runtime);
  return detail::read_file(file, {dnf::Format::cnf, options.ignore_header, options.warning}, runtime);
}

Result count_request(const Formula& formula, const cli::Request& request, const Runtime& runtime) {
  const cnf::BoundsSettings bounds{request.repetitions.value_or(cnf::BoundsSettings().repetitions),
                                   !request.plain_matrices};
  return cnf::count(formula, {request.method, request.options, request.complement, bounds}, runtime);
}

}  // namespace

int main(int argc, char** argv) {
  cli::Program program{"cnfcount",   "Counts the models of CNF formulas, or the non-models of DNF formulas.",
                       {},           {0.8, 0.2},
                       true,         check,
                       read_request, count_request};
  for (const cnf::CnfMethod& entry : cnf::kMethods) program.methods.emplace_back(entry.name);
  return cli::run(program, argc, argv);
}
