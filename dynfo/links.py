"""How the rows of one table give edges."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Links:
    """One of the sources of edges that `Database.follow` takes in a list.

    Columns are given by title or by position from 1. `where` says which rows count, and is SQL.
    `prefixes` are put before the source and the target, which keeps the ids of two tables apart.

    >>> import dynfo
    >>> db = dynfo.connect()
    >>> _ = db.sql("CREATE TABLE membership AS SELECT 7 AS user_id, 7 AS team_id")
    >>> links = Links("membership", source="user_id", target="team_id", prefixes=("user:", "team:"))
    >>> list(db.follow("access", [links], directed=True).edges)
    [('user:7', 'team:7')]
    """

    table: str
    _: KW_ONLY
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | bool | None = None
    where: str | None = None
    prefixes: tuple[str, str] | None = None
