"""Runs benchmarks, and writes a CSV file and an SVG plot for each."""
import argparse
from pathlib import Path

from perf.bench import (
    cnf,
    ganak,
    importance,
    kernels,
    methods,
    networks,
    pepin,
    plants,
    python,
    reachability,
    scheduler,
    scram,
    sql,
    stream,
    tpch,
)
from perf.bench.measure import Settings

SUITES = {
    "kernels": kernels.run,
    "methods": methods.by_file,
    "epsilon": methods.by_epsilon,
    "scheduler": scheduler.run,
    "size": methods.by_size,
    "threads": methods.by_threads,
    "pepin": pepin.run,
    "ganak": ganak.run,
    "scram": scram.run,
    "plants": plants.run,
    "networks": networks.run,
    "importance": importance.run,
    "stream": stream.run,
    "sql": sql.run,
    "tpch": tpch.run,
    "python": python.run,
    "problog": reachability.run,
    "cnf": cnf.time_counts,
    "bounds": cnf.compare_bounds,
}


def main() -> None:
    listing = "\n".join(f"  {name:10} {suite.__doc__}" for name, suite in SUITES.items())
    parser = argparse.ArgumentParser(
        prog="./dev bench", description=f"{__doc__}\n\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", help="default: all")
    parser.add_argument("--build", type=Path, default=Path("build"), help=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, help="where the results go (default: build/bench)")
    parser.add_argument(
        "--files",
        type=Path,
        action="append",
        default=[],
        metavar="FOLDER",
        help="also use its *.dnf, *.cnf, *.xml or *.txt files, which may be compressed",
    )
    parser.add_argument("--no-generated", action="store_true", help="use only the files of --files")
    parser.add_argument("--pepin", type=Path, metavar="PROGRAM", help="a Pepin binary to time")
    parser.add_argument(
        "--cutoff", type=float, default=10, metavar="SECONDS", help="give up on a run after this (default: 10)"
    )
    args = parser.parse_intermixed_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"no suite is called {', '.join(sorted(unknown))}")
    if missing := [str(path) for path in [*args.files, args.pepin] if path and not path.exists()]:
        parser.error(f"not found: {', '.join(missing)}")
    if args.no_generated and not args.files:
        parser.error("--no-generated needs --files")
    settings = Settings(
        args.build.resolve(),
        args.out or args.build / "bench",
        not args.no_generated,
        args.files,
        args.pepin and args.pepin.resolve(),
        args.cutoff,
    )
    for name in args.suites or SUITES:
        print(f"== {name}", flush=True)
        SUITES[name](settings)
    print(f"The results are in {settings.out}.")


main()
