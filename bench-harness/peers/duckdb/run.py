"""Runs a benchmark program in DuckDB, and prints NAME<TAB>N for each row of its last statement."""

import argparse
from pathlib import Path

import duckdb


def load(connection: duckdb.DuckDBPyConnection, table: Path) -> None:
    """Makes a table of the file's distinct rows, with the columns x, y and maybe f."""
    with table.open() as rows:
        width = rows.readline().count("\t") + 1
    columns = dict.fromkeys("xyf"[: max(width, 2)], "INTEGER")
    connection.read_csv(str(table), sep="\t", header=False, columns=columns).distinct().create(table.stem)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="a file of SQL statements")
    parser.add_argument("tables", type=Path, help="a folder of TSV files of integers")
    parser.add_argument("threads", type=int)
    arguments = parser.parse_args()

    connection = duckdb.connect(config={"threads": arguments.threads, "preserve_insertion_order": False})
    connection.execute("SET enable_progress_bar = false")
    for table in arguments.tables.glob("*.tsv"):
        load(connection, table)
    for name, count in connection.execute(arguments.program.read_text()).fetchall():
        print(f"{name}\t{count}")


if __name__ == "__main__":
    main()
