"""dnfcount.spark, on a cluster of two executor processes that listens on loopback alone."""
import os
import sqlite3
import sys
import time

import pyspark
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

import dnfcount
from dnfcount.spark import choice, event, probabilities, sketch
from tests.docs.pycon import check_examples
from tests.python.keys import KEYS, OPTIONS, RARE
from tests.support.harness import PATIENCE, Case

ROWS = 10**6


class Chances(dict):
    def __missing__(self, name):
        return 1 / 4096 if name[0] == "r" else (name[1] % 7 + 1) / 65536


class Spark(Case):
    @classmethod
    def setUpClass(cls):
        os.environ.update(
            SPARK_HOME=pyspark.__path__[0],
            SPARK_SCALA_VERSION="2.13",
            SPARK_LOCAL_IP="127.0.0.1",
            SPARK_LOCAL_HOSTNAME="localhost",
            PYSPARK_PYTHON=sys.executable,
        )
        settings = {"spark.ui.enabled": False, "spark.ui.showConsoleProgress": False, "spark.log.level": "OFF"}
        settings |= {"spark.driver.host": "127.0.0.1", "spark.sql.shuffle.partitions": 4}
        settings |= {"spark.sql.session.timeZone": "America/Lima"}
        cls.spark = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
        cls.addClassCleanup(cls.spark.stop)
        deadline = time.monotonic() + PATIENCE
        while len(cls.spark.sparkContext._jsc.statusTracker().getExecutorInfos()) < 3:  # with the driver
            assert time.monotonic() < deadline, "the executors did not start"
            time.sleep(0.2)

    def test_a_million_rows_give_the_digits_of_one_process_also_when_a_task_is_retried(self):
        folder = str(self.folder)

        def failing_once(batches):
            task = pyspark.TaskContext.get()
            open(f"{folder}/{task.partitionId()}-{task.attemptNumber()}-{os.getppid()}", "w").close()
            for index, batch in enumerate(batches):
                if (task.partitionId(), task.attemptNumber(), index) == (2, 0, 10):
                    raise OSError("planted")
                yield batch

        rows = self.spark.range(ROWS, numPartitions=6).mapInArrow(failing_once, "id long")
        found = sketch(rows, event("r", F.col("id") % 5000, 1 / 4096), event("s", "id", (F.col("id") % 7 + 1) / 65536))
        tasks = [name.rsplit("-", 1) for name in os.listdir(folder)]
        self.assertEqual(sorted(task for task, _ in tasks), ["0-0", "1-0", "2-0", "2-1", "3-0", "4-0", "5-0"])
        self.assertEqual(len({process for _, process in tasks}), 2)
        self.assertEqual(found, dnfcount.sketch(((("r", i % 5000), ("s", i)) for i in range(ROWS)), Chances()))
        self.assert_near(found.estimate(), 1 - (1 - (1 - (1 - 4 / 65536) ** 200) / 4096) ** 5000, 0.05)

    def test_groups_give_what_sql_does(self):
        data = [
            (i % 3 or None, i, f"é{i * 37 % 101}", None if i % 50 == 0 else 2**60 + i * i % 89) for i in range(2700)
        ]
        db = dnfcount.load_sqlite(sqlite3.connect(":memory:"))
        db.execute("CREATE TABLE t (g, i, x, y)")
        db.executemany("INSERT INTO t VALUES (?, ?, ?, ?)", data)
        expected = db.execute(
            "SELECT g, dnf_prob(dnf_event('r', x, 0.03), dnf_event('t', y, 0.02), dnf_choice('c', 1, i % 4, 0.25), "
            "dnf_not(dnf_event('u', dnf_key(i, x), 0.5))) FROM t GROUP BY g"
        )
        rows = self.spark.createDataFrame(data, "`the g` int, i int, x string, y long").repartition(3)
        events = event("r", "x", 0.03), event("t", "y", 0.02), choice("c", F.lit(1), F.col("i") % 4, 0.25)
        found = probabilities(rows, "the g", *events, ~event("u", ["i", "x"], 0.5))
        self.assertEqual(found.columns, ["the g", "probability", "lower", "upper", "exact"])
        self.assertEqual({row[0]: row.probability for row in found.collect()}, dict(expected))

    def test_keys_are_those_of_the_other_hosts(self):
        """tests/python/test_keys.py compares Python's keys with the databases'. One job takes them all, in turn."""
        keys = [key for key in KEYS if key.spark]
        events = []
        for i, key in enumerate(keys):
            columns = [key.spark] if isinstance(key.spark, str) else key.spark
            events.append(event(str(i), [F.when(F.col("id") == 0, F.expr(column)) for column in columns], RARE))
        # The keys of the second row are null.
        found = sketch(self.spark.range(2, numPartitions=1), *events, **OPTIONS)
        names = [(str(i), key.python) for i, key in enumerate(keys)]
        self.assertEqual(found, dnfcount.sketch([names], dict.fromkeys(names, RARE), **OPTIONS))

    def test_the_padding_of_a_char_is_no_part_of_its_key(self):
        self.write("t.csv", "k\n")
        self.spark.sql(f"CREATE TABLE padded (c char(4)) USING csv LOCATION '{self.folder}'")
        rows = self.spark.table("padded")
        found = sketch(rows, event("r", "c", RARE), event("r", F.col("c").cast("string"), RARE), **OPTIONS)
        names = [("r", "k"), ("r", "k   ")]
        self.assertEqual(found, dnfcount.sketch([names], dict.fromkeys(names, RARE), **OPTIONS))

    def test_no_rows_and_no_keys(self):
        none = self.spark.range(0)
        self.assertEqual(sketch(none, event("r", "id", 0.5)).estimate().count, 0)
        self.assertEqual(probabilities(none, [], event("r", "id", 0.5)).collect(), [(0, 0, 0, True)])
        days = self.spark.range(4).select(F.date_add(F.lit("2020-01-01"), (F.col("id") % 2).cast("int")).alias("day"))
        self.assertEqual(probabilities(days, [], event("r", "day", 0.5)).first().probability, 0.75)

    def test_mistakes(self):
        rows = self.spark.range(2)
        self.assertRaisesRegex(TypeError, "cast it", sketch, rows, event("r", F.array("id"), 0.5))
        self.assertRaisesRegex(ValueError, "no choice", sketch, rows, choice("r", "id", "id", 0.5))
        self.assertRaisesRegex(ValueError, "epsilon", probabilities, rows, [], event("r", "id", 0.5), epsilon=2)
        with self.assertRaisesRegex(Exception, "two probabilities"):
            probabilities(rows, [], event("r", F.lit(1), F.col("id") / 2)).collect()

    def test_the_manual(self):
        check_examples(self, "spark", spark=self.spark)
