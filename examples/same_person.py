"""Which records are the same person? Follow scored matches, and retract a bad one.

The pairs have the columns that Splink's `predict` writes.
"""

import dynfo

TABLES = """
    CREATE TABLE records (unique_id INTEGER, full_name VARCHAR, born DATE);
    INSERT INTO records VALUES
        (1, 'Ada Lovelace', '1815-12-10'), (2, 'Ada King', '1815-12-10'),
        (3, 'A. Lovelace Byron', '1815-12-10'), (4, 'A. I. Byron', '1792-05-17'),
        (5, 'Anne Isabella Byron', '1792-05-17'), (6, 'Charles Babbage', '1791-12-26');

    CREATE TABLE predictions (
        match_weight DOUBLE, match_probability DOUBLE, unique_id_l INTEGER, unique_id_r INTEGER
    );
    INSERT INTO predictions VALUES
        (6.6, 0.99, 1, 2), (5.6, 0.98, 1, 3), (3.3, 0.91, 3, 4), (5.0, 0.97, 4, 5),
        (-4.2, 0.05, 2, 6);
"""
PEOPLE = """
    SELECT id, string_agg(full_name, ', ' ORDER BY unique_id)
    FROM records JOIN people.cluster ON name = unique_id
    GROUP BY id ORDER BY id
"""


def show_people(title: str) -> None:
    print(title)
    for id_, names in db.sql(PEOPLE).fetchall():
        print(f"  person {id_}: {names}")


with dynfo.connect() as db:
    db.sql(TABLES)
    people = db.follow(
        "people",
        "predictions",
        source="unique_id_l",
        target="unique_id_r",
        where="match_probability >= 0.9",
        vertices=("records", "unique_id"),
        maintain=["clusters"],
    )
    show_people("At first:")
    print("Why are the records 2 and 5 together?", people.forest_path(2, 5))

    db.sql("UPDATE predictions SET match_probability = 0 WHERE unique_id_l = 3 AND unique_id_r = 4")
    moved = db.sql("FROM people.cluster_change ORDER BY name").fetchall()
    show_people("Without the match of 3 and 4:")
    for name, old_id, new_id in moved:
        print(f"  record {name} moved from person {old_id} to person {new_id}")

    report = people.check()
    print("Check:", report)
raise SystemExit(0 if report.ok else 1)
