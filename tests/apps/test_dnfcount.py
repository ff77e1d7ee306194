"""The dnfcount command, from outside."""
import gzip
import json
import os
import pty
import resource
import signal
import subprocess
import unittest
from decimal import Decimal

from tests.support.harness import BUILD, EXAMPLES, PATIENCE, SANITIZED, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"
GRID = EXAMPLES / "grid.dnf"
SMALL = "p dnf 24 3\n1 2 3 0\n2 -7 0\n3 -7 9 11 0\n"
ENDLESS = ["--method", "sampling", "--epsilon", "1e-6", GRID]


class Output(Case):
    def lines(self, text, *options):
        return self.succeed(DNFCOUNT, "-q", *options, "-", input=text).splitlines()

    def test_exact_count(self):
        self.assertEqual(
            self.lines(SMALL),
            ["s SATISFIABLE", "c s type mc", "c s log10-estimate 6.76096260277", "c s exact arb int 5767168"],
        )

    def test_estimate(self):
        lines = self.lines(SMALL, "-m", "symbolic")
        self.assertRegex(lines[3], r"^c s approx double prec-sci \d\.\d+e\+06$")
        self.assert_near(lines[3].split()[-1], 5767168, 0.05)
        self.assertEqual(lines[4], "c s pac guarantees epsilon: 0.05 delta: 0.01")

    def test_zero_and_the_types(self):
        self.assertEqual(
            self.lines("p dnf 2 1\n1 -1 0\n"),
            ["s UNSATISFIABLE", "c s type mc", "c s log10-estimate -inf", "c s exact arb int 0"],
        )
        self.assertEqual(
            self.lines("p dnf 2 1\nw 1 0\nc ind 1 0\n1 2 0\n")[:3],
            ["s SATISFIABLE", "c s type pwmc", "c s log10-estimate -inf"],
        )

    def test_json(self):
        result = self.result(DNFCOUNT, "-", "-s", 7, input="p dnf 2000000000 1\nc p weight 5 1e-600 0\n5 0\n")
        self.assertEqual(list(result.pop("seconds")), ["read", "count"])
        self.assertAlmostEqual(result.pop("log10_count"), 602059391.0269324, places=5)
        count = "1.06397737936809e+602059391"
        self.assertEqual(
            result,
            {
                "file": "-",
                "status": "complete",
                "type": "wmc",
                "method": "exact",
                "exact": True,
                "count": count,
                "lower": count,
                "upper": count,
                "probability": "1e-600",
                "epsilon": 0.05,
                "delta": 0.01,
                "seed": 7,
                "variables": 2000000000,
                "cubes": 1,
            },
        )

    def test_a_file_name_stays_text(self):
        name = 'a"b\\\nc s exact arb int 1\u00e9.dnf'
        path = self.write(name, SMALL)
        self.assertEqual(self.result(DNFCOUNT, path)["file"], str(path))
        self.assertEqual(self.succeed(DNFCOUNT, path, path).count("\nc s exact"), 2)
        self.assertIn("\ufffd", self.result(DNFCOUNT, self.write("\udcff.dnf", SMALL))["file"])

    def test_a_bad_file_does_not_stop_the_rest(self):
        good, bad = self.write("good.dnf", SMALL), self.write("bad.dnf", "p dnf 1 1\n2 0\n")
        done = run(DNFCOUNT, "--json", good, bad, self.folder, self.folder / "none", good)
        self.assertEqual(done.returncode, 1)
        self.assertEqual([json.loads(line)["count"] for line in done.stdout.splitlines()], ["5767168"] * 2)
        first, second, third = done.stderr.splitlines()
        self.assertTrue(first.startswith(f"{bad}:2: variable 2"))
        self.assertIn("directory", second)
        self.assertIn("No such file", third)

    def test_warnings_and_explanations_go_to_standard_error(self):
        self.assertRegex(run(DNFCOUNT, "-", input="title\n" + SMALL).stderr, "^-:1: warning: ")
        self.assertEqual(run(DNFCOUNT, "-q", "-", input="title\n" + SMALL).stderr, "")
        self.assertIn("decomposition leaves a core", run(DNFCOUNT, "-v", GRID).stderr)

    def test_standard_input_may_be_compressed_or_a_file(self):
        packed = self.folder / "packed"
        packed.write_bytes(gzip.compress(GRID.read_bytes()))
        large = self.write("large.dnf", GRID.read_text() + "c padding\n" * 50000)
        for path in (packed, large):
            with path.open() as stream:
                self.assertEqual(
                    self.result(DNFCOUNT, "-", stdin=stream)["count"], self.result(DNFCOUNT, GRID)["count"]
                )


class Refusals(Case):
    def test_bad_usage(self):
        for options in (
            ["-e", "0"],
            ["-e", "1.1"],
            ["-e", "nan"],
            ["-e", ""],
            ["-e", "0,1"],
            ["-d", "1"],
            ["-s", "-1"],
            ["-s", "1e3"],
            ["-t", "99999"],
            ["-m", "best"],
            ["--isa", "mmx"],
            ["--timeout", "-1"],
            ["--memory-limit", "0"],
            ["--paper"],
            ["-q", "-v"],
            ["--complement"],
            ["--unknown"],
        ):
            done = run(DNFCOUNT, *options, GRID)
            self.assertEqual((done.returncode, done.stdout), (2, ""), options)
            self.assertIn("--help", done.stderr)
        self.assertEqual(run(DNFCOUNT).returncode, 2)

    def test_help_and_version(self):
        self.assertIn("--epsilon", self.succeed(DNFCOUNT, "--help"))
        self.assertRegex(self.succeed(DNFCOUNT, "--version"), r"^dnfcount \d+\.\d+\.\d+ \((sse2|avx2|avx512|neon)\)\n$")

    def refused(self, phrase, *arguments, **options):
        done = run(DNFCOUNT, *arguments, **options)
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertIn(phrase, done.stderr)
        self.assertFalse(done.stdout)

    def test_impossible_requests(self):
        self.refused("weights", "-m", "elimination", GRID)
        self.refused("days", "-m", "sampling", "-e", "1e-9", GRID)
        self.refused("rounding", "-e", "1e-15", GRID)
        wide = "p dnf 40000 1\n" + " ".join(map(str, range(1, 40001))) + " 0\n"
        for method in ("sampling", "symbolic", "elimination"):
            self.refused("--memory-limit", "-m", method, "--memory-limit", 1, "-", input=wide)

    def test_output_that_cannot_be_written(self):
        with open("/dev/full", "w") as full:
            self.refused("No space left", GRID, stdout=full)
        reader, writer = os.pipe()
        os.close(reader)
        self.refused("Broken pipe", GRID, stdout=writer)
        os.close(writer)

    def test_endless_junk(self):
        self.refused("NUL", "/dev/zero")

    @unittest.skipIf(SANITIZED, "sanitizers reserve terabytes of address space")
    def test_under_a_memory_cap(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20))

        self.refused(
            "only 1", "-", input="p dnf 2147483647 2147483647\nw 2147483647 .5\n2147483647 0\n", preexec_fn=cap
        )
        self.refused("out of memory", "-", input="p dnf 1 1\n" + "1 " * (50 << 20), preexec_fn=cap)


class Stopping(Case):
    def check_interval(self, done_output):
        result = json.loads(done_output)
        truth = Decimal(self.result(DNFCOUNT, "-e", 0.002, GRID)["count"])
        self.assertEqual(result["status"], "stopped")
        self.assertTrue(Decimal(result["lower"]) / Decimal(1.002) <= truth <= Decimal(result["upper"]) * Decimal(1.002))
        self.assertGreater(result["epsilon"], 1e-6)

    def test_timeout(self):
        done = run(DNFCOUNT, "--json", "--timeout", 1, *ENDLESS)
        self.assertEqual(done.returncode, 3)
        self.check_interval(done.stdout)

    def test_a_silent_pipe_times_out_with_nothing_claimed(self):
        fifo = self.folder / "fifo"
        os.mkfifo(fifo)
        done = run(DNFCOUNT, "-q", "--timeout", 0.05, fifo)
        self.assertEqual((done.returncode, done.stdout), (3, "s UNKNOWN\nc s lower-bound 0\nc s upper-bound inf\n"))

    def test_a_terminal_shows_the_time_left_and_ctrl_c_stops(self):
        terminal, screen = pty.openpty()
        with subprocess.Popen([DNFCOUNT, "--json", *ENDLESS, GRID], stdout=subprocess.PIPE, stderr=screen) as process:
            os.close(screen)
            shown = b""
            while b"left" not in shown:
                shown += os.read(terminal, 1000)
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=PATIENCE)
        os.close(terminal)
        self.assertIn(b"counting [", shown)
        self.assertEqual(process.returncode, 3)
        self.check_interval(output)
