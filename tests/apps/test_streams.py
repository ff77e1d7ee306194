"""--stream, --merge and --save-sketch, from outside."""
import gzip
import itertools
import json
import math
import os
import random
import resource
import signal
import struct
import subprocess
import unittest
import zlib

from tests.support import sketches
from tests.support.harness import BUILD, EXAMPLES, PATIENCE, SANITIZED, Case, run

DNFCOUNT = BUILD / "bin/dnfcount"


def text_of(variables, cubes, weights=""):
    return f"p dnf {variables} {len(cubes)}\n{weights}" + "".join(f"{' '.join(map(str, cube))} 0\n" for cube in cubes)


def random_cubes(count, variables, width):
    rng = random.Random(count)
    return [[rng.choice([v, -v]) for v in rng.sample(range(1, variables + 1), width)] for _ in range(count)]


class Streams(Case):
    def refusal(self, *words, status=1, **options):
        done = run(DNFCOUNT, *words, **options)
        self.assertEqual((done.returncode, done.stdout), (status, ""), done.stderr)
        return done.stderr

    def test_the_bytes_are_those_that_the_manual_specifies(self):
        weights = {1: 0.3, 2: 0.9, 3: 0.125, 5: 0.5}
        cubes = [[1, 4, -6], [-2, 5], [3, -1, 2, 7]]
        text = text_of(7, cubes, "".join(f"w {v} {p}\n" for v, p in weights.items()))
        saved = self.folder / "sketch"
        found = self.result(DNFCOUNT, "--stream", "-e", 1, "-d", 0.01, "-s", 7, "--save-sketch", saved, "-", input=text)
        coins = {v: sketches.Coin(v, weights.get(v, 0.5)) for v in range(1, 8)}
        chains = [
            sketches.least_models([[(coins[abs(v)], v > 0) for v in c] for c in cubes], 7, i, 47) for i in range(3)
        ]
        digest = sum(coin.digest() for coin in coins.values() if not coin.fair) % 2**64
        body = b"DNFSKTCH" + struct.pack(">IddQIIQQdq", 1, 1, 0.01, 7, 2 + 8, 7, digest, 0, 1, 0)
        body += b"".join(map(sketches.chain_bytes, chains))
        self.assertEqual(saved.read_bytes().hex(), (body + struct.pack(">I", zlib.crc32(body))).hex())
        self.assertAlmostEqual(float(found["count"]), sorted(47 / (chain[-1] + 1) for chain in chains)[1])

    def test_shards_merge_to_the_digits_of_the_whole(self):
        weights = "".join(f"w {v} 0.{v % 9 + 1}\n" for v in range(1, 200))
        cubes = random_cubes(3000, 300, 14)
        whole = self.write("whole.dnf", text_of(300, cubes, weights))
        packed = self.folder / "packed"
        packed.write_bytes(gzip.compress(text_of(300, cubes[:1800], weights).encode()))
        stored, both = self.folder / "stored", self.folder / "both"
        rest = text_of(300, cubes[:1500:-1], weights)
        self.succeed(DNFCOUNT, "--stream", "-e", 0.3, "--save-sketch", stored, "-", input=rest)
        expected = self.result(DNFCOUNT, "--stream", "-e", 0.3, whole)
        self.assertEqual(expected["method"], "sketch")
        self.assert_near(expected["count"], float(self.result(DNFCOUNT, "-e", 0.01, whole)["count"]), 0.32)
        # A stored sketch brings its own epsilon.
        self.assertEqual(
            self.result(DNFCOUNT, "--merge", stored, packed, "--save-sketch", both)["count"], expected["count"]
        )
        self.assertEqual(self.result(DNFCOUNT, both)["count"], expected["count"])
        self.assertIn("made with the epsilon 0.3, not 0.1", self.refusal("-e", 0.1, both))

    def stored_sketch(self):
        """Its epsilon, delta and seed are not the defaults."""
        stored, text = self.folder / "stored", text_of(40, random_cubes(30, 40, 8))
        self.succeed(DNFCOUNT, "--stream", "-e", 0.5, "-d", 0.3, "-s", 7, "--save-sketch", stored, "-", input=text)
        return stored

    def test_a_stored_sketch_refuses_other_options_even_if_they_are_the_defaults(self):
        stored = self.stored_sketch()
        for mode in [], ["--stream"], ["--merge", self.write("more.dnf", "p dnf 40 1\n1 2 0\n")]:
            for name, own, default in ("epsilon", 0.5, 0.05), ("delta", 0.3, 0.01), ("seed", 7, 1):
                said = self.refusal(f"--{name}", default, *mode, stored)
                self.assertIn(f"{stored}: the sketch was made with the {name} {own}, not {default}", said)
        for method in "exact", "sampling":
            self.assertIn("takes no --method", self.refusal("-m", method, stored))

    def test_options_that_are_not_named_come_from_a_stored_sketch_wherever_it_stands(self):
        stored, text = self.stored_sketch(), text_of(40, random_cubes(31, 40, 8))
        formula, packed = self.write("more.dnf", text), self.folder / "packed"
        packed.write_bytes(gzip.compress(stored.read_bytes()))
        piped = stored.read_bytes().decode(errors="surrogateescape")
        count = self.result(DNFCOUNT, "-e", 0.5, "-d", 0.3, "-s", 7, "--merge", stored, formula)["count"]
        orders = [(stored, formula, ""), (formula, stored, ""), (formula, packed, ""), ("-", stored, text)]
        for first, second, given in [*orders, (formula, "-", piped)]:
            for named in [], ["-e", 0.5], ["-d", 0.3], ["-s", 7]:
                found = self.result(DNFCOUNT, *named, "--merge", first, second, input=given)
                self.assertEqual(
                    [found[key] for key in ("file", "count", "epsilon", "delta", "seed")],
                    [str(first), count, 0.5, 0.3, 7],
                )

    def test_what_a_stream_cannot_take(self):
        for text, phrase in [
            ("p dnf 2 1\n1 0\nw 1 0.3\n", "-:3:"),
            ("p dnf 2 1\n1 0\nc p show 1 0\n", "-:3:"),
            ("p dnf 3 1\ng 3 1 1 2 0\n3 0\n", "this is a gate"),
            ("p dnf 2 3\n1 0\n", "cut short"),
            ((EXAMPLES / "pumps.xml").read_text(), "a model with names"),
            ("DNFSKTCH\0\0\0\2", "format version 2"),
        ]:
            self.assertIn(phrase, self.refusal("--stream", "-", input=text))
        for words in ["--save-sketch", "x"], ["--stream", "--importance"], ["--merge", "-m", "klm"]:
            self.refusal(*words, "-", status=2, input="")

    def test_a_formula_is_not_overwritten(self):
        source, other = self.write("source", "p dnf 1 1\n1 0\n"), self.write("other.dnf", "p dnf 1 0\n")
        for target in source, other:
            self.assertIn("overwrite the formula", self.refusal("--merge", "--save-sketch", target, source, status=2))

    def test_a_failed_save_leaves_the_old_sketch(self):
        saved = self.folder / "sketch"
        self.succeed(DNFCOUNT, "--stream", "--save-sketch", saved, EXAMPLES / "cooling.dnf")
        before = saved.read_bytes()

        def with_a_full_disk():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        done = run(DNFCOUNT, "--stream", "--save-sketch", saved, EXAMPLES / "grid.dnf", preexec_fn=with_a_full_disk)
        self.assertEqual(done.returncode, 1)
        self.assertIn("too large", done.stderr)
        self.assertEqual((os.listdir(self.folder), saved.read_bytes()), (["sketch"], before))

    def test_a_stopped_stream_says_what_it_covers_and_saves_nothing(self):
        lines = text_of(300, random_cubes(5000, 300, 20)).partition("\n")[2].encode()
        command = [DNFCOUNT, "--stream", "--json", "-e", "0.5", "--save-sketch", self.folder / "sketch", "-"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
            child.stdin.write(b"p dnf 300 2000000000\n")
            for _ in range(100):  # more than it ever holds, so it has taken some in
                child.stdin.write(lines)
            child.stdin.flush()
            child.terminate()
            self.assertEqual(child.wait(PATIENCE), 3)
            found, errors = json.loads(child.stdout.read()), child.stderr.read().decode()
        self.assertEqual((found["status"], found["covers"]), ("stopped", "only the cubes read"))
        self.assert_near(found["probability"], 5000 / 2**20, 0.5)
        self.assert_near(found["upper"], 2.0**300, 1e-9)
        self.assertIn(f"only the {found['cubes']} cubes read, and no sketch was saved", errors)
        self.assertEqual(os.listdir(self.folder), [])

    def test_a_slow_stream_names_the_remedy_before_it_does_the_work(self):
        """Either would take hours."""
        path = self.write("overlap.dnf", text_of(200000, [[1, v] for v in range(2, 200000)], "w 1 1e-6\n"))
        self.assertIn("count without a sketch", self.refusal("--stream", "-e", 0.005, path))
        command = [DNFCOUNT, "--stream", "-e", "0.005", "--timeout", str(PATIENCE), path]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as child:
            warning = child.stderr.readline()
            child.kill()
        self.assertRegex(warning, "warning: at this rate the sketch takes about .* hours.*count without a sketch")

    @unittest.skipIf(SANITIZED, "a sanitizer needs far more address space")
    def test_a_formula_that_outgrows_the_memory_is_pointed_to_a_stream(self):
        lines = text_of(90, random_cubes(20000, 90, 25)).partition("\n")[2]
        path = self.write("large.dnf", "p dnf 90 1600000\n" + "".join(itertools.repeat(lines, 80)))
        capped = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20))}
        self.assertIn("--stream", self.refusal("-t", 1, path, **capped))
        found = self.result(DNFCOUNT, "-t", 1, "--stream", path, **capped)
        self.assert_near(found["probability"], -math.expm1(-20000 / 2**25), 0.06)
