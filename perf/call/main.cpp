// The C++ call that Python's is compared with: it builds a formula from an array in memory, and counts it.
//
// usage: bench_call VARIABLES WIDTH P <LITERALS
// The literals are 32-bit integers. It prints the seconds and the probability.

#include <chrono>
#include <cstdio>
#include <dnfcount/dnfcount.hpp>
#include <iostream>

namespace {

void time_call(std::uint32_t variables, std::size_t width, double p) {
  std::vector<std::int32_t> literals;
  for (std::vector<std::int32_t> cube(width); std::fread(cube.data(), 4, width, stdin) == width;)
    literals.insert(literals.end(), cube.begin(), cube.end());
  const auto start = std::chrono::steady_clock::now();
  dnfcount::Formula formula(variables);
  for (std::uint32_t variable = 1; variable <= variables; ++variable) formula.set_probability(variable, p);
  for (std::size_t at = 0; at < literals.size(); at += width) formula.add_cube({&literals[at], width});
  const dnfcount::Result result = count(formula);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << seconds.count() << ' ' << result.probability.to_string() << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 4) throw std::invalid_argument("usage: bench_call VARIABLES WIDTH P <LITERALS");
    time_call(std::stoul(argv[1]), std::stoul(argv[2]), std::stod(argv[3]));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
