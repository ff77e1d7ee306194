"""Times TPC-H queries on uncertain rows beside the same queries on certain ones."""
import csv
import functools
import math
import random
import re
import shutil
import subprocess
import timeit
from pathlib import Path

from dnfcount.sql import Table, rewrite
from perf.bench import plots
from perf.bench.hosts import HOSTS, Database, seconds_in
from perf.bench.measure import Row, Settings, report

ROUNDS = 3
INTEGER, REAL = "integer", "double precision"
# The columns that the queries use. Dates are text, which sorts alike on all hosts.
TABLES = {
    "nation": {"n_nationkey": INTEGER, "n_name": "text", "n_regionkey": INTEGER},
    "supplier": {"s_suppkey": INTEGER, "s_name": "text", "s_nationkey": INTEGER},
    "customer": {
        "c_custkey": INTEGER,
        "c_nationkey": INTEGER,
        "c_phone": "text",
        "c_acctbal": REAL,
        "c_mktsegment": "text",
    },
    "orders": {
        "o_orderkey": INTEGER,
        "o_custkey": INTEGER,
        "o_orderstatus": "text",
        "o_orderdate": "text",
        "o_orderpriority": "text",
    },
    "lineitem": {
        "l_orderkey": INTEGER,
        "l_linenumber": INTEGER,
        "l_suppkey": INTEGER,
        "l_quantity": REAL,
        "l_extendedprice": REAL,
        "l_discount": REAL,
        "l_returnflag": "text",
        "l_shipdate": "text",
        "l_commitdate": "text",
        "l_receiptdate": "text",
    },
}
INDEXES = "CREATE INDEX by_order ON lineitem (l_orderkey);\nCREATE INDEX by_customer ON orders (o_custkey);\n"
COUNTRIES = "substr(c_phone, 1, 2) IN ('13', '31', '23', '29', '30', '18', '17')"
BALANCE = f"CREATE TABLE balance AS SELECT avg(c_acctbal) AS average FROM customer WHERE c_acctbal > 0 AND {COUNTRIES};"
UNCERTAIN = {
    "customer": Table(key="c_custkey"),
    "supplier": Table(key="s_suppkey"),
    "orders": Table(key="o_orderkey"),
    "lineitem": Table(key=("l_orderkey", "l_linenumber")),
}
CUSTOMER = "dnf_event('customer', c_custkey, customer.p)"
ORDER = "dnf_event('orders', o_orderkey, orders.p)"
SUPPLIER = "dnf_event('supplier', s_suppkey, supplier.p)"
REVENUE = "sum(l_extendedprice * (1 - l_discount))"


def item(name: str = "lineitem") -> str:
    return f"dnf_event('lineitem', dnf_key({name}.l_orderkey, {name}.l_linenumber), {name}.p)"


def forms(
    rest: str, aggregate: str, *events: str, exists: tuple[tuple[bool, str, str], ...] = ()
) -> tuple[str, str, str]:
    """The certain query, the hand-written one for the probability of each answer, and the ordinary one with the same
    answers. `rest` has a {} for further conditions, and each of `exists` says whether rows must exist, their event,
    and where they are."""
    tests = "".join(f" AND {'' if wanted else 'NOT '}EXISTS (SELECT * {source})" for wanted, _, source in exists)
    nested = [f"{'' if wanted else 'dnf_not'}((SELECT dnf_any({event}) {source}))" for wanted, event, source in exists]
    return (
        f"SELECT {aggregate} AS probability {rest.format(tests)}",
        f"SELECT dnf_prob({', '.join([*events, *nested])}) AS probability {rest.format('')}",
        f"SELECT {rest.partition('GROUP BY ')[2] or '1'} {rest.format(tests)}",
    )


OTHER_SUPPLIER = "FROM lineitem {0} WHERE {0}.l_orderkey = l1.l_orderkey AND {0}.l_suppkey <> l1.l_suppkey"
QUERIES = {
    "Q3": forms(
        "FROM customer JOIN orders ON c_custkey = o_custkey JOIN lineitem ON l_orderkey = o_orderkey "
        "WHERE c_mktsegment = 'BUILDING' AND o_orderdate < '1995-03-15' AND l_shipdate > '1995-03-15' {} "
        "GROUP BY l_orderkey",
        REVENUE,
        CUSTOMER,
        ORDER,
        item(),
    ),
    "Q4": forms(
        "FROM orders WHERE o_orderdate >= '1993-07-01' AND o_orderdate < '1993-10-01' {} GROUP BY o_orderpriority",
        "count(*)",
        ORDER,
        exists=((True, item(), "FROM lineitem WHERE l_orderkey = o_orderkey AND l_commitdate < l_receiptdate"),),
    ),
    "Q6": forms(
        "FROM lineitem WHERE l_shipdate >= '1994-01-01' AND l_shipdate < '1995-01-01' "
        "AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24 {}",
        "sum(l_extendedprice * l_discount)",
        item(),
    ),
    "Q10": forms(
        "FROM customer JOIN orders ON c_custkey = o_custkey JOIN lineitem ON l_orderkey = o_orderkey "
        "WHERE o_orderdate >= '1993-10-01' AND o_orderdate < '1994-01-01' AND l_returnflag = 'R' {} GROUP BY c_custkey",
        REVENUE,
        CUSTOMER,
        ORDER,
        item(),
    ),
    "Q21": forms(
        "FROM supplier JOIN lineitem l1 ON s_suppkey = l1.l_suppkey JOIN orders ON o_orderkey = l1.l_orderkey "
        "JOIN nation ON s_nationkey = n_nationkey "
        "WHERE o_orderstatus = 'F' AND l1.l_receiptdate > l1.l_commitdate AND n_name = 'SAUDI ARABIA' {} "
        "GROUP BY s_name",
        "count(*)",
        SUPPLIER,
        ORDER,
        item("l1"),
        exists=(
            (True, item("l2"), OTHER_SUPPLIER.format("l2")),
            (False, item("l3"), OTHER_SUPPLIER.format("l3") + " AND l3.l_receiptdate > l3.l_commitdate"),
        ),
    ),
    # The average balance is taken as certain, and is in a table of its own.
    "Q22": forms(
        f"FROM customer WHERE {COUNTRIES} AND c_acctbal > (SELECT average FROM balance) {{}} "
        "GROUP BY substr(c_phone, 1, 2)",
        "sum(c_acctbal)",
        CUSTOMER,
        exists=((False, ORDER, "FROM orders WHERE o_custkey = c_custkey"),),
    ),
}


def write_tables(folder: Path, generator: str) -> dict[str, Path]:
    """Gives each row a probability, uniform from 0 to 1. Files that exist are kept."""
    paths = {name: folder / f"{name}-uncertain.csv" for name in TABLES}
    for name, path in paths.items():
        if path.exists():
            continue
        subprocess.run([generator, "csv", "-s", "1", "--tables", name, "--output-dir", folder], check=True)
        rng = random.Random(name)
        whole = folder / f"{name}.csv"
        with whole.open() as source, path.with_suffix(".part").open("w") as target:
            rows = csv.reader(source)
            header = next(rows)
            places = [header.index(column) for column in TABLES[name]]
            target.writelines(f"{','.join([row[i] for i in places])},{rng.random():.4f}\n" for row in rows)
        whole.unlink()
        path.with_suffix(".part").rename(path)
    return paths


def run(settings: Settings) -> None:
    """Six TPC-H queries at scale 1, on each host. It needs tpchgen-cli, from the Python package of that name."""
    generator = shutil.which("tpchgen-cli")
    if generator is None:
        print("Skipped: tpchgen-cli is not on the path.")
        return
    schema = ""
    for name, columns in TABLES.items():
        listed = [f"{column} {kind}" for column, kind in columns.items()]
        listed[0] += "" if name == "lineitem" else " PRIMARY KEY"
        schema += f"CREATE TABLE {name} ({', '.join(listed)}, p {REAL});\n"
    database = Database(schema, write_tables(settings.inputs / "tpch", generator), INDEXES)
    rows: list[Row] = []
    for host, execute in HOSTS.items():
        script, rewriting = "", []
        for certain, by_hand, ordinary in QUERIES.values():
            rewriter = functools.partial(rewrite, ordinary, UNCERTAIN, host.lower())
            rewritten = rewriter()
            rewriting.append(min(timeit.repeat(rewriter, number=1, repeat=ROUNDS)))
            script += "".join(
                f"SELECT 'sum', sum(probability) FROM ({sql}) AS q;\n" for sql in (certain, by_hand, rewritten)
            )
        output = execute(settings, database, f"{BALANCE}\n{script * ROUNDS}")
        seconds, sums = seconds_in(output)[1:], re.findall(r"^sum\|(.*)", output, re.M)
        for index, name in enumerate(QUERIES):
            if not math.isclose(float(sums[3 * index + 1]), float(sums[3 * index + 2]), rel_tol=0.11):
                raise RuntimeError(f"the two forms of {name} differ on {host}")
            plain, hand, hook = (min(seconds[3 * index + k :: 3 * len(QUERIES)]) for k in range(3))
            report(
                rows,
                {
                    "query": name,
                    "host": host,
                    "certain_seconds": plain,
                    "seconds": hand,
                    "ratio": hand / plain,
                    "ordinary_seconds": hook + rewriting[index],
                    "ordinary_ratio": (hook + rewriting[index]) / hand,
                },
            )
    plots.dots(
        settings.save("tpch", rows), rows, "query", "host", "ratio", "time on uncertain rows over time on certain ones"
    )
