"""Threads, signals, timeouts and progress, and what importing needs."""
import contextlib
import io
import os
import pty
import signal
import subprocess
import sys
import threading

import dnfcount
from tests.python.worlds import tangle
from tests.support.harness import PATIENCE, Case

ENDLESS = {"epsilon": 1e-7, "timeout": PATIENCE}


class Running(Case):
    def test_the_package_needs_no_other(self):
        script = "import dnfcount; print(dnfcount.count([[1]], 3).count)"
        self.assertEqual(self.succeed(sys.executable, "-BSc", script), "4\n")

    def test_a_daemon_thread_in_a_call_lets_the_interpreter_exit(self):
        script = (
            "import dnfcount, threading, time;"
            "threading.Thread(target=lambda: all(dnfcount.count([[1]]) for _ in iter(int, 1)), daemon=True).start();"
            "time.sleep(0.1)"
        )
        self.assertEqual(self.succeed(sys.executable, "-Bc", script), "")

    def test_another_thread_runs_and_its_ctrl_c_stops_each_kind_of_call(self):
        overlapping = [["rare", i] for i in range(100000)]
        p = {"rare": 1e-6, **dict.fromkeys(range(100000), 0.5)}
        for call in [
            lambda **options: dnfcount.probability(tangle(), 0.03, **options),
            lambda **options: dnfcount.probability(tangle(), 0.03, given=1, **options),
            lambda **options: dnfcount.probabilities([tangle()] * 3, 0.03, **options),
            lambda **options: dnfcount.importance(tangle(), 0.03, **options),
            lambda **options: dnfcount.sketch(overlapping, p, **{**options, "epsilon": 0.01}),
        ]:
            started = threading.Event()
            thread = threading.Thread(target=lambda: started.wait(PATIENCE) and os.kill(os.getpid(), signal.SIGINT))
            thread.start()
            with self.assertRaises(KeyboardInterrupt):
                call(progress=lambda *_: started.set(), **ENDLESS)
            thread.join()

    def test_a_timeout_gives_the_interval_so_far(self):
        result = dnfcount.probability(tangle(), 0.03, epsilon=1e-7, timeout=0.2)
        truth = dnfcount.probability(tangle(), 0.03, epsilon=0.01)
        self.assertTrue(not result.complete and result.lower <= truth.upper and truth.lower <= result.upper <= 1)
        self.assertIn("stopped", repr(result))
        self.assertRaises(TimeoutError, dnfcount.sample, tangle(), 0.03, 10**6, timeout=0)

    def test_what_a_progress_function_raises_passes_through(self):
        with self.assertRaises(ZeroDivisionError):
            dnfcount.probability(tangle(), 0.03, progress=lambda phase, fraction: 1 / 0, **ENDLESS)

    def test_a_bar_shows_on_a_terminal_and_is_erased(self):
        script = f"import dnfcount, tests.python.worlds as w; dnfcount.probability(w.tangle(), 0.03, **{ENDLESS})"
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        with subprocess.Popen([sys.executable, "-Bc", script], stderr=theirs) as child:
            os.close(theirs)
            shown = os.read(ours, 4096)
            child.send_signal(signal.SIGINT)
            while b"KeyboardInterrupt" not in shown:
                shown += os.read(ours, 4096)
        self.assertRegex(shown, rb"^\rcounting \[[#.]{30}\] \d+%.*\r +\rTraceback")

    def test_no_bar_goes_into_a_file(self):
        with contextlib.redirect_stderr(io.StringIO()) as errors:
            dnfcount.probability(tangle(), 0.03, epsilon=1e-7, timeout=1.3)
        self.assertEqual(errors.getvalue(), "")
