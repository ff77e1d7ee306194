"""Times TPC-H queries on uncertain rows beside the same queries on certain ones."""
import csv
import random
import shutil
import subprocess
from pathlib import Path

from perf.bench import plots
from perf.bench.hosts import HOSTS, Database, seconds_in
from perf.bench.measure import Row, Settings, report

ROUNDS = 3
INTEGER, REAL = "integer", "double precision"
# The columns that the queries use. Dates are text, which sorts alike on both hosts.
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
CUSTOMER = "dnf_event('customer', c_custkey, customer.p)"
ORDER = "dnf_event('orders', o_orderkey, orders.p)"
SUPPLIER = "dnf_event('supplier', s_suppkey, supplier.p)"
REVENUE = "sum(l_extendedprice * (1 - l_discount))"


def item(name: str = "lineitem") -> str:
    return f"dnf_event('lineitem', dnf_key({name}.l_orderkey, {name}.l_linenumber), {name}.p)"


def both(rest: str, aggregate: str, *events: str, exists: tuple[tuple[bool, str, str], ...] = ()) -> tuple[str, str]:
    """The certain query, and the one for the probability of each answer. `rest` has a {} for further conditions, and
    each of `exists` says whether rows must exist, their event, and where they are."""
    tests = "".join(f" AND {'' if wanted else 'NOT '}EXISTS (SELECT 1 {source})" for wanted, _, source in exists)
    nested = [f"{'' if wanted else 'dnf_not'}((SELECT dnf_any({event}) {source}))" for wanted, event, source in exists]
    certain = f"SELECT {aggregate} AS v {rest.format(tests)}"
    uncertain = f"SELECT dnf_prob({', '.join([*events, *nested])}) AS v {rest.format('')}"
    return f"SELECT count(*), avg(v) FROM ({certain}) AS q", f"SELECT count(*), avg(v) FROM ({uncertain}) AS q"


OTHER_SUPPLIER = "FROM lineitem {0} WHERE {0}.l_orderkey = l1.l_orderkey AND {0}.l_suppkey <> l1.l_suppkey"
QUERIES = {
    "Q3": both(
        "FROM customer JOIN orders ON c_custkey = o_custkey JOIN lineitem ON l_orderkey = o_orderkey "
        "WHERE c_mktsegment = 'BUILDING' AND o_orderdate < '1995-03-15' AND l_shipdate > '1995-03-15' {} "
        "GROUP BY l_orderkey",
        REVENUE,
        CUSTOMER,
        ORDER,
        item(),
    ),
    "Q4": both(
        "FROM orders WHERE o_orderdate >= '1993-07-01' AND o_orderdate < '1993-10-01' {} GROUP BY o_orderpriority",
        "count(*)",
        ORDER,
        exists=((True, item(), "FROM lineitem WHERE l_orderkey = o_orderkey AND l_commitdate < l_receiptdate"),),
    ),
    "Q6": both(
        "FROM lineitem WHERE l_shipdate >= '1994-01-01' AND l_shipdate < '1995-01-01' "
        "AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24 {}",
        "sum(l_extendedprice * l_discount)",
        item(),
    ),
    "Q10": both(
        "FROM customer JOIN orders ON c_custkey = o_custkey JOIN lineitem ON l_orderkey = o_orderkey "
        "WHERE o_orderdate >= '1993-10-01' AND o_orderdate < '1994-01-01' AND l_returnflag = 'R' {} GROUP BY c_custkey",
        REVENUE,
        CUSTOMER,
        ORDER,
        item(),
    ),
    "Q21": both(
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
    # The average balance is taken as certain.
    "Q22": both(
        "FROM customer WHERE substr(c_phone, 1, 2) IN ('13', '31', '23', '29', '30', '18', '17') "
        "AND c_acctbal > (SELECT avg(c_acctbal) FROM customer "
        "WHERE c_acctbal > 0 AND substr(c_phone, 1, 2) IN ('13', '31', '23', '29', '30', '18', '17')) {} "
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
    """Six TPC-H queries at scale 1, on both hosts. It needs tpchgen-cli, from the Python package of that name."""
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
    script = "".join(f"{sql};\n" for pair in QUERIES.values() for sql in pair) * ROUNDS
    rows: list[Row] = []
    for host, execute in HOSTS.items():
        seconds = seconds_in(execute(settings, database, script))
        for index, name in enumerate(QUERIES):
            certain, uncertain = (min(seconds[2 * index + k :: 2 * len(QUERIES)]) for k in (0, 1))
            report(
                rows,
                {
                    "query": name,
                    "host": host,
                    "certain_seconds": certain,
                    "seconds": uncertain,
                    "ratio": uncertain / certain,
                },
            )
    plots.dots(
        settings.save("tpch", rows), rows, "query", "host", "ratio", "time on uncertain rows over time on certain ones"
    )
