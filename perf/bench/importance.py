"""Times --importance: beside the exact count, by trials, and beside SCRAM."""
import statistics

from perf.bench import families, methods, plots, scram
from perf.bench.measure import Command, Row, Settings, race, report

EPSILON = 0.05
DELTA = 0.01


def run(settings: Settings) -> None:
    """--importance, exact and estimated, on the join family and on the formulas and models of --files."""
    rows: list[Row] = []
    formulas = [families.generate(settings.inputs, "join")] if settings.generated else []
    formulas += methods.files(settings, [])
    for path in [*formulas, *scram.models(settings)]:

        def command(*options: str) -> Command:
            return settings.counter("dnfcount", EPSILON, DELTA, *options, path)

        commands = {"importance": command("--importance")}
        if path in formulas:
            commands["importance by sampling"] = command("--importance", "--method", "sampling")
        else:
            commands["SCRAM"] = [*scram.command(path), "--importance", "true"]
        if race({"": command("--method", "exact")}, settings.cutoff / 3, budget=1e-9)[""].output:
            commands["exact count"] = command("--method", "exact")
            commands["exact importance"] = command("--method", "exact", "--importance")
        for name, timing in race(commands, settings.cutoff, budget=0.5).items():
            if not timing.refused:
                report(
                    rows,
                    {
                        "file": path.name.split(".")[0] + (".dnf" if path in formulas else ".xml"),
                        "run": name,
                        "seconds": timing.seconds,
                    },
                )
    seconds = {(row["file"], row["run"]): min(row["seconds"], settings.cutoff) for row in rows}
    for above, below in ("exact importance", "exact count"), ("SCRAM", "importance"):
        ratios = [
            time / seconds[file, below]
            for (file, name), time in seconds.items()
            if name == above and (file, below) in seconds
        ]
        if ratios:
            mean = statistics.geometric_mean(ratios)
            extremes = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(f"{above} over {below}, {len(ratios)} files: {mean:.2f} on geometric mean, {extremes}")
    plots.dots(settings.save("importance", rows), rows, "file", "run", "seconds", "seconds")
