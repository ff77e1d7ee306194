"""The throughput benchmarks; see ./dev bench --help."""
