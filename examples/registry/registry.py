#!/usr/bin/env python3
"""A registry that keeps its names in PostgreSQL, and leaves every rule to `idnbundle decide`.

$DSN is the database, which has schema.sql. $CATALOG is the catalog's folder, by default tlds.
"""
import argparse
import csv
import io
import json
import os
import select
import subprocess
import sys

import psycopg2
import psycopg2.extras

CATALOG = os.environ.get("CATALOG", "tlds")
SECONDS = 60

# Orders share this advisory lock, and a refill has it alone. Unlike a table's lock, it never waits for pg_dump.
REFILL_LOCK = "1, 0"

PUT = """
    INSERT INTO domains (label, origin, holder, registrar, languages, active, created, member_of, keys)
    VALUES (%(label)s, %(origin)s, %(holder)s, %(registrar)s, %(languages)s, %(active)s, %(created)s,
            %(member_of)s, %(keys)s)
    ON CONFLICT (origin, label) DO UPDATE SET
        (holder, registrar, languages, active, created, member_of, keys) =
        (%(holder)s, %(registrar)s, %(languages)s, %(active)s, %(created)s, %(member_of)s, %(keys)s)
"""


class Registry:
    def __init__(self):
        self.db = psycopg2.connect(
            os.environ["DSN"],
            connect_timeout=10,
            options=f"-c statement_timeout={SECONDS}s",
            cursor_factory=psycopg2.extras.RealDictCursor,
        )
        self.decider = subprocess.Popen(
            ["idnbundle", "decide", "--catalog", CATALOG],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )

    def decide(self, **request):
        print(json.dumps(request, default=str), file=self.decider.stdin, flush=True)
        if not select.select([self.decider.stdout], [], [], SECONDS)[0]:
            self.decider.kill()  # a late answer would pass for the next
            raise RuntimeError("idnbundle decide has not answered")
        answer = json.loads(self.decider.stdout.readline())
        if "error" in answer:
            raise RuntimeError(answer["error"]["message"])
        return answer

    def order(self, **request):
        """Decides a request and stores the result, in one transaction."""
        answer = self.decide(**request)
        keys = set()
        while not keys.issuperset(answer["keys"]):
            keys.update(answer["keys"])
            with self.db, self.db.cursor() as sql:
                digest = self.lock(sql, answer["origin"], keys)
                sql.execute("SELECT * FROM domains WHERE keys && %s ORDER BY id", [list(keys)])
                answer = self.decide(**request, digest=digest, rows=sql.fetchall())
                if keys.issuperset(answer["keys"]):
                    self.store(sql, answer)
        return answer

    def lock(self, sql, origin, keys):
        """Locks the keys, in an order that rules out deadlocks, and gives their digest."""
        sql.execute(f"SELECT pg_advisory_xact_lock_shared({REFILL_LOCK})")
        sql.execute(
            """SELECT pg_advisory_xact_lock(hash)
               FROM (SELECT hashtext(key) AS hash FROM unnest(%s) AS key ORDER BY hash) AS hashes""",
            [list(keys)],
        )
        sql.execute("SELECT origin FROM domains WHERE keys = '{}' LIMIT 1")
        unfilled = sql.fetchone()
        if unfilled:
            raise RuntimeError(f"the keys of {unfilled['origin']} have not been filled")
        sql.execute("SELECT digest FROM key_digests WHERE origin = %s", [origin])
        found = sql.fetchone()
        if not found:
            raise RuntimeError(f"the keys of {origin} have not been filled")
        return found["digest"]

    def store(self, sql, answer):
        for row in answer["remove"]:
            sql.execute("DELETE FROM domains WHERE origin = %(origin)s AND label = %(label)s", row)
        for row in answer["put"]:
            sql.execute(PUT, {"registrar": None, "created": None, "member_of": None, **row})

    def refill(self, origins):
        """Gives every name of some TLDs its keys. Variant TLDs must be refilled together."""
        with self.db, self.db.cursor() as sql:
            sql.execute("SET LOCAL lock_timeout = '5s'")  # orders queue behind it while it waits
            sql.execute(f"SELECT pg_advisory_xact_lock({REFILL_LOCK})")
            for origin in origins:
                self.refill_one(sql, origin)

    def refill_one(self, sql, origin):
        sql.execute("SELECT id, label, active, member_of FROM domains WHERE origin = %s", [origin])
        rows = sql.fetchall()
        names = io.StringIO()
        writer = csv.writer(names)
        writer.writerow(["id", "domain", "active", "member_of"])
        for row in rows:
            writer.writerow([row["id"], f"{row['label']}.{origin}", " ".join(row["active"]), row["member_of"]])
        stated = index_keys(origin, "--digest")
        digest = stated["digest"]
        if stated["origin"] != origin:
            raise RuntimeError(f"write {origin} as {stated['origin']}")
        for row, keyed in zip(rows, index_keys(origin, "--header", names=names.getvalue()), strict=True):
            if keyed["digest"] != digest:
                raise RuntimeError("the catalog has changed during the refill")
            if keyed["label"] != row["label"]:  # or no change would find the row
                raise RuntimeError(f"store the label {row['label']} as {keyed['label']}")
            sql.execute(
                "UPDATE domains SET keys = %(keys)s WHERE id = %(id)s AND keys <> %(keys)s",
                {"id": row["id"], "keys": keyed["keys"]},
            )
        sql.execute(
            "INSERT INTO key_digests VALUES (%s, %s) ON CONFLICT (origin) DO UPDATE SET digest = excluded.digest",
            [origin, digest],
        )


def index_keys(origin, option, names=""):
    command = ["idnbundle", "index-keys", "--json", "--catalog", CATALOG, "--origin", origin, option]
    done = subprocess.run(command, input=names, capture_output=True, encoding="utf-8", timeout=10 * SECONDS)
    if done.returncode != 0:
        raise RuntimeError(done.stderr.strip())
    return json.loads(done.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["register", "activate", "deactivate", "transfer", "delete", "refill"])
    parser.add_argument("names", nargs="+", help="whole names; for refill, TLDs in ASCII")
    for option in ["holder", "registrar", "to-holder", "to-registrar"]:
        parser.add_argument("--" + option)
    parser.add_argument("--language", dest="languages", action="append")
    for flag in ["alone", "related", "override"]:
        parser.add_argument("--" + flag, action="store_const", const=True)
    request = vars(parser.parse_args())
    names = request.pop("names")
    if request["action"] == "register" and not request["holder"]:
        parser.error("register needs --holder")
    registry = Registry()
    if request["action"] == "refill":
        registry.refill(names)
        return 0
    status = 0
    for name in names:
        answer = registry.order(name=name, **request)
        if answer["allowed"]:
            changes = ["+" + label for label in answer["publish"]] + ["-" + label for label in answer["unpublish"]]
            print("done", *changes)
        else:
            print(answer["refusal"]["message"])
            status = 1
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (RuntimeError, psycopg2.Error) as error:
        sys.exit(str(error).strip())
