"""Uses a database through psycopg 3 and prints what it sees. libpq's variables say where the database is."""

import datetime
import decimal
import threading
import uuid

import psycopg
from psycopg.types import TypeInfo
from psycopg.types.json import Json

SAMPLE = (
    1,
    "Zürich 'quoted'",
    decimal.Decimal("-1234.50"),
    0.1,
    True,
    b"\x00\xff",
    datetime.date(2014, 3, 1),
    datetime.datetime(2014, 3, 1, 12, 0, 0, 123456, datetime.timezone.utc),
    datetime.timedelta(days=2, microseconds=5),
    uuid.UUID(int=7),
    Json({"a": [1, None]}),
)


def show(label, value):
    print(f"{label}: {value!r}")


def values(db):
    db.execute(
        """CREATE TABLE samples (id bigint, town text, price numeric(8, 2), ratio float8, ok boolean, raw bytea,
           day date, at timestamptz, span interval, key uuid, extra json)"""
    )
    for mark in ("%s", "%t", "%b"):
        db.execute(f"INSERT INTO samples VALUES ({', '.join([mark] * len(SAMPLE))})", SAMPLE)
    for binary in (False, True):
        cursor = db.execute("SELECT * FROM samples WHERE id = ANY (%s)", [[1, 2]], binary=binary)
        show(f"values, binary={binary}", cursor.fetchall())
        named = "SELECT oid::regtype::text, oid, typname, typtype FROM pg_type WHERE oid = 23"
        show(f"catalog types, binary={binary}", db.execute(named, binary=binary).fetchall())
    show("description", [(c.name, c.type_code, c.precision, c.scale) for c in cursor.description])


def transactions(db):
    db.execute("CREATE TABLE stock (id int PRIMARY KEY, item text)")
    with db.transaction():
        db.execute("INSERT INTO stock VALUES (1, 'kept')")
        try:
            with db.transaction():
                db.execute("INSERT INTO stock VALUES (2, 'lost')")
                db.execute("INSERT INTO stock VALUES (1, 'twice')")
        except psycopg.errors.UniqueViolation as error:
            show("violation", (error.sqlstate, error.diag.constraint_name))
    with psycopg.connect() as other:
        other.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        other.execute("DELETE FROM stock")
        other.rollback()
    show("after rollbacks", db.execute("SELECT * FROM stock").fetchall())


def repeated_statements(db):
    cursor = db.cursor()
    cursor.executemany("INSERT INTO stock VALUES (%s, %s)", [(i, f"item {i}") for i in range(10, 110)])
    show("executemany", cursor.rowcount)
    cursor.executemany("DELETE FROM stock WHERE id = %s RETURNING item", [(10,), (11,)], returning=True)
    show("returning", [cursor.fetchone(), cursor.nextset(), cursor.fetchone()])
    find = "SELECT item FROM stock WHERE id = %(id)s"
    show("prepared", [db.execute(find, {"id": i}, prepare=True).fetchone() for i in (11, 12, 13)])
    with db.pipeline():
        counts = [db.execute("SELECT count(*) FROM stock WHERE id > %s", [i]) for i in (0, 100)]
    show("pipeline", [count.fetchone() for count in counts])


def copying(db):
    cursor = db.cursor()
    for options in ("", "(FORMAT BINARY)"):
        db.execute("TRUNCATE stock")
        with cursor.copy(f"COPY stock FROM STDIN {options}") as copy:
            copy.set_types(["int4", "text"])
            for row in [(1, "tab\tand\\slash"), (2, None), (3, "")]:
                copy.write_row(row)
        with cursor.copy(f"COPY (SELECT * FROM stock ORDER BY id) TO STDOUT {options}") as copy:
            copy.set_types(["int4", "text"])
            show(f"copy {options}", list(copy.rows()))


def type_look_up(db):
    info = TypeInfo.fetch(db, "timestamptz")
    show("type", (info.name, info.oid, info.array_oid, info.regtype))
    show("missing type", TypeInfo.fetch(db, "hstore"))


def cancelling(db):
    done = threading.Event()

    def cancel_until_done():
        while not done.wait(0.05):
            db.cancel()

    canceller = threading.Thread(target=cancel_until_done)
    canceller.start()
    try:
        db.execute("SELECT pg_sleep(60)")
    except psycopg.errors.QueryCanceled as error:
        show("cancelled", error.sqlstate)
    finally:
        done.set()
        canceller.join()


with psycopg.connect(autocommit=True) as connection:
    for step in (values, transactions, repeated_statements, copying, type_look_up, cancelling):
        step(connection)
