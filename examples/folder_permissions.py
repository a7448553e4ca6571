"""Who may read this folder? Keep the answer in PostgreSQL, and use it in row-level security.

It starts a server of its own, so it needs PostgreSQL's binaries and the extra `postgres`.
"""

import dynfo
from dynfo import Links
from dynfo.harness.server import Server

TABLES = """
    CREATE TABLE team (name text PRIMARY KEY, part_of text REFERENCES team);
    CREATE TABLE membership (login text, team text REFERENCES team);
    CREATE TABLE folder (name text PRIMARY KEY, parent text REFERENCES folder);
    CREATE TABLE share (team text REFERENCES team, folder text REFERENCES folder);

    INSERT INTO team VALUES ('staff', NULL), ('finance', 'staff'), ('platform', 'staff');
    INSERT INTO membership VALUES ('analyst', 'finance'), ('engineer', 'platform');
    INSERT INTO folder VALUES ('handbook', NULL), ('accounts', NULL), ('payroll', 'accounts');
    INSERT INTO share VALUES ('staff', 'handbook'), ('finance', 'accounts');
    CREATE ROLE analyst LOGIN;
    CREATE ROLE engineer LOGIN;
"""
# A path leads from a user up through teams, across a share, and down through folders.
LINKS = [
    Links("membership", source="login", target="team", prefixes=("user:", "team:")),
    Links("team", source="name", target="part_of", prefixes=("team:", "team:")),
    Links("share", source="team", target="folder", prefixes=("team:", "folder:")),
    Links("folder", source="parent", target="name", prefixes=("folder:", "folder:")),
]
# Without USAGE on the schema, a user can run the function only through the policy.
POLICY = """
    ALTER TABLE folder ENABLE ROW LEVEL SECURITY;
    CREATE POLICY may_read ON folder FOR SELECT
        USING (access.reaches('user:' || current_user, 'folder:' || name));
    GRANT SELECT ON folder TO analyst, engineer;
    GRANT EXECUTE ON FUNCTION access.reaches TO analyst, engineer;
"""


def show_folders(server: Server) -> None:
    for user in ("analyst", "engineer"):
        with dynfo.connect(server.url(user=user)) as session:
            names = [name for (name,) in session.sql("SELECT name FROM folder ORDER BY name")]
        print(f"  {user} reads {', '.join(names)}")


with Server() as server, dynfo.connect(server.url()) as db:
    db.sql(TABLES)
    access = db.follow("access", LINKS, directed=True, enforce=["acyclic"])
    db.sql(POLICY)
    print("At first:")
    show_folders(server)

    db.sql("UPDATE folder SET parent = 'handbook' WHERE name = 'payroll'")
    print("With payroll moved into the handbook:")
    show_folders(server)
    print("Why:", *access.shortest_path("user:engineer", "folder:payroll") or ())

    try:
        db.sql("UPDATE team SET part_of = 'finance' WHERE name = 'staff'")
    except dynfo.NotInClass as error:
        print("Refused:", error)

    report = access.check()
    print("Check:", report)
raise SystemExit(0 if report.ok else 1)
