"""The rule of ids for a change of any size, and the steps that apply it.

Each old id is offered to the new cluster that has most of its members, and a cluster that is
offered several takes the one that brings most. Ties go to the least name among those members.
"""

from dataclasses import replace
from functools import partial

from dynfo.logic import Action, Kind, Step, fill
from dynfo.programs.clusters.relations import (
    BLOCK,
    COUNTER,
    FORMER,
    FRESH_ID,
    HEIR,
    JOURNAL,
    members,
)
from dynfo.programs.clusters.writing import count_ids
from dynfo.programs.lasting_ids import LastingIds

_bulk = partial(Step, kind=Kind.BULK)

# A name's moves form a chain, in which all ids but the first and the last are left and entered.
NET_MOVES = """
    SELECT name, max(CASE WHEN sign < 0 THEN id END) AS old_id,
        max(CASE WHEN sign > 0 THEN id END) AS new_id
    FROM (
        SELECT name{exact} AS name, id, sum(sign) AS sign
        FROM (
            SELECT name, unnest([old_id, new_id]) AS id, unnest([-1, 1]) AS sign
            FROM {_cluster_move}
        ) AS ends
        WHERE id IS NOT NULL
        GROUP BY 1, 2
    ) AS net
    WHERE sign <> 0
    GROUP BY name
"""

# From `shares` (old_id, tree, members, least_name), this selects the trees that take an old id.
_TAKEN = """
    SELECT tree, old_id AS id
    FROM (
        SELECT tree, old_id,
            row_number() OVER (PARTITION BY tree ORDER BY members DESC, least_name ASC) AS choice
        FROM (
            SELECT *,
                row_number() OVER (PARTITION BY old_id ORDER BY members DESC, least_name ASC) AS bid
            FROM shares
        ) AS bids
        WHERE bid = 1
    ) AS offers
    WHERE choice = 1
"""
_FRESH = "{_fresh_cluster}(row_number() OVER (ORDER BY tree ASC))"


def heirs_of(vertices: str) -> str:
    """Selects (tree, id), where `vertices` selects (name, old_id, tree) and old_id may be NULL."""
    select = """
        WITH
        parts AS MATERIALIZED (
            SELECT old_id, tree, count(*) AS members, min(name) AS least_name
            FROM (
                {vertices}
            ) AS vertices
            GROUP BY old_id, tree
        ),
        shares AS (SELECT * FROM parts WHERE old_id IS NOT NULL),
        taken AS MATERIALIZED (
            {taken}
        )
        SELECT tree, id FROM taken
        UNION ALL
        SELECT tree, {fresh}
        FROM (SELECT tree FROM parts EXCEPT SELECT tree FROM taken) AS others
    """
    return fill(select, vertices=vertices, taken=_TAKEN, fresh=_FRESH)


_RELABEL = _bulk(
    "relabel_blocks",
    "The blocks of those clusters take the ids.",
    Action.UPDATE,
    BLOCK,
    """
    SELECT block, id AS cluster_id FROM {_block} JOIN {_heir} ON tree = cluster_id WHERE tree <> id
    """,
    on=("block",),
    sets=("cluster_id",),
)
COUNT_HEIRS = replace(count_ids("id", "_heir"), name="count_heirs", kind=Kind.BULK)
CLEAR_HEIRS = _bulk("clear_heirs", "Later steps start afresh.", Action.CLEAR, HEIR)

# Sizes are in rows of tours, three to a vertex. The vertices that stayed in a cluster are read only
# if they may tie with some that moved, so a record that joins a large cluster costs little.
_MISPLACED = """
    WITH
    net AS MATERIALIZED (
        {net}
    ),
    moved AS MATERIALIZED (
        SELECT old_id, new_id AS tree, 3 * count(*) AS members, min(name) AS least_name
        FROM net
        {condition}
        GROUP BY old_id, new_id
    ),
    blocks AS MATERIALIZED (
        SELECT block, cluster_id, total FROM {_block}
        WHERE cluster_id IN (SELECT unnest([old_id, tree]) FROM moved)
    ),
    stayed AS MATERIALIZED (
        SELECT tree, sum(members) AS members
        FROM (
            SELECT DISTINCT cluster_id AS tree, total + 2 AS members FROM blocks
            UNION ALL
            SELECT tree, -members FROM moved WHERE tree IS NOT NULL
        ) AS counts
        GROUP BY tree
    ),
    close AS MATERIALIZED (
        SELECT block, cluster_id FROM blocks JOIN stayed ON tree = cluster_id
        WHERE members IN (SELECT members FROM moved)
    ),
    named AS MATERIALIZED (
        {close_members}
    ),
    shares AS MATERIALIZED (
        SELECT * FROM moved WHERE old_id IS NOT NULL AND tree IS NOT NULL
        UNION ALL
        SELECT tree, tree, members, least_name
        FROM stayed
        LEFT JOIN (
            SELECT cluster_id, min(name) AS least_name
            FROM (SELECT name, cluster_id FROM named EXCEPT SELECT name, new_id FROM net) AS own
            GROUP BY cluster_id
        ) AS names ON cluster_id = tree
        WHERE members > 0
    ),
    taken AS MATERIALIZED (
        {taken}
    )
    SELECT tree, id FROM taken WHERE tree <> id
    UNION ALL
    SELECT tree, {fresh}
    FROM (
        SELECT tree FROM stayed WHERE members > 0 OR tree IN (SELECT old_id FROM moved)
        EXCEPT
        SELECT tree FROM taken
    ) AS others
"""


def settle(condition: str = "") -> tuple[Step, ...]:
    """Apply the rule to the net effect of all moves in the journal, if `condition` holds."""
    misplaced = fill(
        _MISPLACED,
        net=NET_MOVES,
        condition=condition and f"WHERE {condition}",
        close_members=members("close", "cluster_id"),
        taken=_TAKEN,
        fresh=_FRESH,
    )
    renamed = """
        WITH renamed AS MATERIALIZED (
            SELECT block, tree, id AS new_id FROM {_block} JOIN {_heir} ON tree = cluster_id
        )
        SELECT * FROM (
            {members}
        ) AS moves
    """
    return (
        _bulk(
            "settle_ids",
            "The clusters to which the rule, for the statement as a whole, gives another id.",
            Action.INSERT,
            HEIR,
            misplaced,
        ),
        _bulk(
            "note_settled",
            "Their vertices move once more.",
            Action.INSERT,
            JOURNAL,
            fill(renamed, members=members("renamed", "tree, new_id")),
        ),
        _RELABEL,
        COUNT_HEIRS,
        CLEAR_HEIRS,
    )


_PRESENT = """
    SELECT name, cluster_id AS id
    FROM {_block} JOIN {_tour} USING (block) JOIN {universe} ON id = x
    WHERE x = y
"""


def _remember(name: str, rows: str) -> Step:
    """A repair may meet any damage, and still no name has two rows and no id is out of range."""
    select = """
        SELECT name, id
        FROM (
            SELECT name, min(id) AS id
            FROM (
                {rows}
            ) AS rows
            WHERE id > 0
            GROUP BY name
            UNION ALL
            SELECT NULL, NULL
        ) AS former
        WHERE NOT EXISTS (SELECT 1 FROM {_former_cluster})
    """
    means = "Note the cluster of each name before a rebuild."
    return _bulk(name, means, Action.INSERT, FORMER, fill(select, rows=rows))


_AT_START = """
    WITH net AS MATERIALIZED (
        {net}
    )
    SELECT name, old_id AS id FROM net
    UNION ALL
    SELECT name, id
    FROM (
        {present}
    ) AS present
    ANTI JOIN net USING (name)
"""
_WITH_FORMER = """
    SELECT present.name, former.id AS old_id, present.id AS tree
    FROM (
        {present}
    ) AS present
    LEFT JOIN {_former_cluster} AS former ON former.name = present.name
"""
_SINCE_FORMER = """
    SELECT coalesce(former.name, present.name), former.id, present.id
    FROM (
        {present}
    ) AS present
    FULL JOIN {_former_cluster} AS former ON former.name = present.name
    WHERE former.id IS DISTINCT FROM present.id
"""
RESTORE = (
    replace(count_ids("id", FORMER.name), kind=Kind.BULK),
    _bulk(
        "inherit_former_ids",
        "Each former id goes to the cluster that has most of its names.",
        Action.INSERT,
        HEIR,
        heirs_of(fill(_WITH_FORMER, present=_PRESENT)),
    ),
    *(_RELABEL, COUNT_HEIRS, CLEAR_HEIRS),
    _bulk(
        "note_rebuild",
        "The names whose cluster has another id now.",
        Action.INSERT,
        JOURNAL,
        fill(_SINCE_FORMER, present=_PRESENT),
    ),
    _bulk("forget_former", "The rebuild is over.", Action.CLEAR, FORMER),
)

LASTING_IDS = LastingIds(
    journal=JOURNAL,
    counter=COUNTER,
    fresh_id=FRESH_ID,
    former=FORMER,
    remember=_remember("remember_ids", _PRESENT),
    remember_start=_remember("remember_start", fill(_AT_START, net=NET_MOVES, present=_PRESENT)),
    restore=RESTORE,
    settle=settle(),
)
