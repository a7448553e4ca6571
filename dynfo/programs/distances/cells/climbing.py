"""Distances in the whole graph, from the stored pairs. Each walk is one join for each depth.

A path from a vertex first meets the rim of its home, then the rim of that cell's parent, and so on.
So climbing from the home gives its distances within each cell above, and within the root those are
distances in the whole graph. Descending from the root takes them to all other vertices.
"""

from dataclasses import dataclass

from dynfo.logic import Shape, fill
from dynfo.programs import lengths


@dataclass(frozen=True)
class Walk:
    """The text of CTEs that carry distances through the cells, along the arcs or against them.

    Their rows have the columns in `keys`, a vertex y, and for each key and y the least of each of
    the `lengths`. With `by_source` they also tell from which source the least length comes.
    """

    shape: Shape
    keys: tuple[str, ...] = ()
    backwards: bool = False
    lengths: tuple[str, ...] = ("l",)
    pairs: str = "{_pair}"  # It has a column for each of the lengths.
    by_source: bool = False

    def _text(self, template: str, depth: int, **fragments: str) -> str:
        near, far = "xv" if self.backwards and self.shape.directed else "vx"
        keys = "".join(f"known.{key}, " for key in self.keys)
        text = fill(template, **fragments, pairs=self.pairs, keys=keys)
        return fill(text, near=near, far=far, depth=str(depth))

    def _least(self, *, may_skip: bool) -> str:
        """With `may_skip`, a row that meets no pair stays as it is."""
        columns = []
        for name in self.lengths:
            step = f"pair.{name}"
            if may_skip:
                step = f"CASE WHEN pair.v IS NULL THEN 0 ELSE {step} END"
            columns.append(f"min(known.{name} + {step}) AS {name}")
            if self.by_source:
                order = lengths.then_by_id(self.shape, f"known.{name} + {step}", "source")
                columns.append(f"arg_min(source, {order}) AS source")
        return ",\n".join(columns)

    @property
    def _has_path(self) -> str:
        names = ", ".join(self.lengths)
        return f"coalesce({names}) IS NOT NULL" if len(self.lengths) > 1 else f"{names} IS NOT NULL"

    def entries(self, name: str, starts: str, cells: str = "") -> str:
        """Defines `name`: in each cell above the starts, the members at which a path may enter it,
        with their distances within the cell below.

        `starts` is a CTE with the columns depth and cell too, and so is the result. If a query
        for some `cells` is given, the walk climbs out of those alone.
        """
        template = """
            {name}_{depth} AS MATERIALIZED (
                SELECT depth, cell, {columns} FROM {starts} WHERE depth = {depth}
                {from_below}
            )
        """
        from_below = """
            UNION ALL
            SELECT {depth}, parent, {keys}pair.{far}, {least}
            FROM {pairs} AS pair
            JOIN {name}_{below} AS known ON known.cell = pair.cell AND known.y = pair.{near}
            WHERE pair.depth = {below} AND {far}_on_rim{wanted}
            GROUP BY parent, {keys}pair.{far}
        """
        columns = ", ".join((*self.keys, "y", *self.lengths))
        ctes: list[str] = []
        parts = {"name": name, "starts": starts, "least": self._least(may_skip=False)}
        parts["wanted"] = f" AND pair.cell IN ({cells})" if cells else ""
        for depth in reversed(range(self.shape.depth)):
            text = fill(template, from_below=from_below if ctes else "")
            ctes.append(self._text(text, depth, columns=columns, below=str(depth + 1), **parts))
        levels = "\nUNION ALL ".join(f"SELECT * FROM {name}_{d}" for d in range(self.shape.depth))
        return ",\n".join([*ctes, fill(f"{name} AS (\n    {{levels}}\n)", levels=levels)])

    def climb(self, name: str, starts: str) -> str:
        """Defines `name`: the distances to the vertices at home in each cell above the starts,
        within that cell.

        `starts` is a query with the columns depth and cell too. Each CTE is read once, so that a
        filter on a key reaches the starts.
        """
        # A row of another depth joins with NULL for its cell, and so stays as it is. The join's
        # keys are then of this depth alone, and DuckDB narrows the scan of the pairs to them.
        template = """
            {name}_{depth} AS (
                SELECT {keys}known.depth - CASE WHEN on_rim THEN 1 ELSE 0 END AS depth,
                    CASE WHEN on_rim THEN parent ELSE known.cell END AS cell,
                    coalesce(pair.{far}, known.y) AS y,
                    {least}
                FROM {name}_{below} AS known
                LEFT JOIN (
                    SELECT *, {far}_on_rim AS on_rim FROM {pairs}
                    WHERE depth = {depth} AND {has_path}
                ) AS pair ON pair.{near} = known.y
                    AND pair.cell = CASE WHEN known.depth = {depth} THEN known.cell END
                GROUP BY {places}
            )
        """
        parts = {"name": name, "least": self._least(may_skip=True), "has_path": self._has_path}
        parts["places"] = ", ".join(str(n + 1) for n in range(len(self.keys) + 3))
        ctes = [fill(f"{name}_{self.shape.depth} AS (\n    {{starts}}\n)", starts=starts)]
        for depth in reversed(range(self.shape.depth)):
            ctes.append(self._text(template, depth, below=str(depth + 1), **parts))
        return ",\n".join([*ctes, f"{name} AS (SELECT * FROM {name}_0)"])

    def to_all(self, starts: str, cells: str = "") -> str:
        """A query for the distances from the starts to each vertex y that they reach.

        If a query for some `cells` is given, only their members are sure to be there, and right.
        """
        template = """
            down_{depth} AS (
                SELECT {keys}coalesce(pair.{far}, known.y) AS y,
                    {least}
                FROM down_{above} AS known
                LEFT JOIN (
                    SELECT * FROM {pairs}
                    WHERE depth = {depth} AND {has_path}{wanted}
                        AND {near}_on_rim AND (NOT {far}_on_rim OR v = x)
                ) AS pair ON pair.{near} = known.y
                GROUP BY {places}
            )
        """
        parts = {"least": self._least(may_skip=True), "has_path": self._has_path}
        parts["wanted"] = f" AND cell IN ({cells})" if cells else ""
        parts["places"] = ", ".join(str(n + 1) for n in range(len(self.keys) + 1))
        ctes = [self.climb("up", starts), "down_0 AS (SELECT * FROM up)"]
        for depth in range(1, self.shape.depth):
            ctes.append(self._text(template, depth, above=str(depth - 1), **parts))
        columns = ", ".join(
            (*self.keys, "y", *self.lengths, *(["source"] if self.by_source else []))
        )
        select = f"WITH {{ctes}}\nSELECT {columns} FROM down_{self.shape.depth - 1}"
        return fill(select, ctes=",\n".join(ctes))


def at_home(ids: str, *columns: str, lengths: tuple[str, ...] = ("l",)) -> str:
    """The starts of a walk, for the rows of a relation that has a column id."""
    zeros = (f"CAST(0 AS {{length_type}}) AS {name}" for name in lengths)
    listed = ", ".join((*columns, "depth", "cell", "id AS y", *zeros))
    return f"SELECT {listed} FROM {ids} JOIN {{_home}} USING (id)"


def between(shape: Shape, start: str, end: str) -> str:
    """A query for the distance l from one vertex to another. Each is a relation with its id.

    The highest cell whose members a shortest path meets is above both. The path enters that cell
    from the start, and leaves it for the end, at two vertices that are at home there.
    """
    # `end` may hold a macro's argument, in which the first CTE would hide a table of the user's.
    select = """
        WITH dynfo_departure AS MATERIALIZED (
            {start}
        ),
        arrival AS MATERIALIZED (
            {end}
        ),
        {onward},
        {back}
        SELECT min(l) AS l
        FROM (
            SELECT 0 AS l FROM dynfo_departure JOIN arrival USING (y)
            UNION ALL
            SELECT onward.l + pair.l + back.l
            FROM onward
            JOIN back USING (cell)
            LEFT JOIN {_pair} AS pair ON pair.depth = onward.depth AND pair.cell = onward.cell
                AND pair.v = onward.y AND pair.x = back.y AND NOT v_on_rim AND NOT x_on_rim
        ) AS ways
    """
    return fill(
        select,
        start=at_home(start),
        end=at_home(end),
        onward=Walk(shape).entries("onward", "dynfo_departure"),
        back=Walk(shape, backwards=True).entries("back", "arrival"),
    )
