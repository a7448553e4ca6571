-- dynfo, format 1: distances, planar; layout views. Written by `dynfo sql`; do not edit.
-- Write to the tables vertex and edge. The triggers below keep all else true.
-- The variable dynfo_routine is the driver's: it lets DuckDB drop idle steps.

BEGIN;

CREATE SCHEMA "g";

-- Marks this schema as a graph. revision identifies the text of its steps, and tiled_rows says how much of level lies in tiles.
CREATE TABLE "g".dynfo_graph (format INTEGER, revision VARCHAR, layout VARCHAR, auto BOOLEAN, names VARCHAR, tiled_rows BIGINT);

INSERT INTO "g".dynfo_graph VALUES
    (1, 'c237e7fda8d4fd96', 'views', false, 'text', 0);

-- What was installed, and each program's edition. While it is all there, the rows are right.
CREATE TABLE "g"._parts (kind VARCHAR, name VARCHAR, schema_name VARCHAR, table_name VARCHAR);

-- Never gets a row: a guard raises first.
CREATE TABLE "g".refusal (message VARCHAR);

-- The programs that an insert into refresh precomputes.
CREATE TABLE "g"._due_rows (name VARCHAR, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._due_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._due AS SELECT * EXCLUDE (padding) FROM "g"._due_rows WHERE NOT padding;

-- The vertices. Write here.
CREATE TABLE "g".vertex (name VARCHAR);

-- The edges, each once. Write here.
CREATE TABLE "g".edge (source VARCHAR, target VARCHAR);

-- Every name that ever was a vertex, with its position in order of first appearance.
CREATE TABLE "g".universe (id INTEGER, name VARCHAR);

-- The ids of the vertices, as the steps have seen them.
CREATE TABLE "g"._live (id INTEGER);

-- Each edge over ids, in both directions.
CREATE TABLE "g".arc (x INTEGER, y INTEGER);

-- Each maintained program, and whether the graph is in its class.
CREATE TABLE "g".program (name VARCHAR, state VARCHAR, reason VARCHAR, witness INTEGER[], enforced BOOLEAN);

-- One row on the latest statement: its edge ab if it changed just one, or whether many.
CREATE TABLE "g".latest (statements BIGINT, a INTEGER, b INTEGER, many BOOLEAN);

INSERT INTO "g".latest SELECT 0, NULL, NULL, false;

-- The names that become vertices, by row and by place in the row. Line 0 is for a few.
CREATE TABLE "g"._mention_rows (name VARCHAR, line BIGINT, place INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._mention_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._mention AS SELECT * EXCLUDE (padding) FROM "g"._mention_rows WHERE NOT padding;

-- The vertices that the statement changes.
CREATE TABLE "g".member_rows (id INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g".member_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".member AS SELECT DISTINCT * EXCLUDE (padding) FROM "g".member_rows WHERE NOT padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g')
UNION ALL SELECT * EXCLUDE (padding) FROM "g".member_rows WHERE NOT padding AND NOT (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The edges that it changes, with their lengths before and after. NULL stands for no edge.
CREATE TABLE "g".link_rows (a INTEGER, b INTEGER, old_w INTEGER, w INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g".link_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".link AS SELECT DISTINCT * EXCLUDE (padding) FROM "g".link_rows WHERE NOT padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g')
UNION ALL SELECT * EXCLUDE (padding) FROM "g".link_rows WHERE NOT padding AND NOT (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- How many more pairs the steps may search, and how many ids they may keep in tables.
CREATE TABLE "g"._budget_rows (pairs DOUBLE, ids INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._budget_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._budget AS SELECT * EXCLUDE (padding) FROM "g"._budget_rows WHERE NOT padding AND getvariable('dynfo_budget') IS NOT NULL;

-- The distance from v to x is l.
CREATE TABLE "g".level (v INTEGER, x INTEGER, l INTEGER);

-- Each pair whose distance the latest statement changed, once. NULL stands for no path.
CREATE TABLE "g".shift (v INTEGER, x INTEGER, old_l INTEGER, l INTEGER);

-- The rows for shift, while the statement runs.
CREATE TABLE "g"._delta_rows (v INTEGER, x INTEGER, old_l INTEGER, l INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._delta_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._delta AS SELECT * EXCLUDE (padding) FROM "g"._delta_rows WHERE NOT padding;

-- The old distances from x to the ends of the edge ab. pole is the nearer end, if one is. moved says that the distance from x to the other end changes. w is the edge's old length if it grows or goes, and else its new one.
CREATE TABLE "g".reach_rows (x INTEGER, to_a INTEGER, to_b INTEGER, pole INTEGER, moved BOOLEAN, w INTEGER, grows BOOLEAN, padding BOOLEAN DEFAULT false);
INSERT INTO "g".reach_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".reach AS SELECT * EXCLUDE (padding) FROM "g".reach_rows WHERE NOT padding;

-- Whether the rule works from a's side.
CREATE TABLE "g".choice_rows (from_a BOOLEAN, padding BOOLEAN DEFAULT false);
INSERT INTO "g".choice_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".choice AS SELECT * EXCLUDE (padding) FROM "g".choice_rows WHERE NOT padding;

-- New distances from the roots v of a bulk search.
CREATE TABLE "g".sweep_rows (v INTEGER, x INTEGER, l INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g".sweep_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".sweep AS SELECT * EXCLUDE (padding) FROM "g".sweep_rows WHERE NOT padding;

-- The starts of the changed edge e, from a to b, with their distance to b over e, and its goals with their distance from b: the old one if e grows or goes, and else the new one. is_near marks the smaller side, partners is the size of the other, and apart says that x had no path to the far end of e.
CREATE TABLE "g"._flank_rows (e INTEGER, x INTEGER, is_start BOOLEAN, l INTEGER, grows BOOLEAN, apart BOOLEAN, is_near BOOLEAN, partners BIGINT, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._flank_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._flank AS SELECT * EXCLUDE (padding) FROM "g"._flank_rows WHERE NOT padding;

-- The pairs whose distance may grow, with the old one. In an undirected graph a pair is listed from each of its ends that is the v of any row.
CREATE TABLE "g"._suspect_rows (v INTEGER, x INTEGER, l INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._suspect_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._suspect AS SELECT * EXCLUDE (padding) FROM "g"._suspect_rows WHERE NOT padding;

-- The neighbours of v in their order around it, for each orientation.
CREATE TABLE "g".rotation (v INTEGER, mirrored BOOLEAN, word INTEGER[]);

-- The walk around face f.
CREATE TABLE "g".boundary (f INTEGER, word INTEGER[]);

-- The canonical path from v to x that begins with vu: its turns after u, and x's parent.
CREATE TABLE "g".trail (v INTEGER, u INTEGER, mirrored BOOLEAN, x INTEGER, parent INTEGER, turns INTEGER[]);

-- The faces that hold both a and b, read from a.
CREATE TABLE "g".site_rows (f INTEGER, word INTEGER[], a INTEGER, b INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g".site_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".site AS SELECT * EXCLUDE (padding) FROM "g".site_rows WHERE NOT padding;

-- The pairs whose trails the update reads: each has a shortest path through pole, an end of ab. If it has one over ab, onto is the end at which that enters the edge. l is the new distance.
CREATE TABLE "g".passing_rows (v INTEGER, x INTEGER, l INTEGER, pole INTEGER, onto INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g".passing_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".passing AS SELECT * EXCLUDE (padding) FROM "g".passing_rows WHERE NOT padding;

-- The rows of trail for the pairs in passing, each with the columns of its pair.
CREATE TABLE "g"._seen_rows (row BIGINT, v INTEGER, u INTEGER, mirrored BOOLEAN, x INTEGER, parent INTEGER, turns INTEGER[], l INTEGER, pole INTEGER, onto INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._seen_rows (padding) SELECT true FROM system.main.range(100);
CREATE OR REPLACE VIEW "g"._seen AS SELECT * EXCLUDE (padding) FROM "g"._seen_rows WHERE NOT padding;

-- Rows of trail that are lost or shifted, and what takes their place where that is known.
CREATE TABLE "g"._revised_rows (row BIGINT, v INTEGER, u INTEGER, mirrored BOOLEAN, x INTEGER, parent INTEGER, turns INTEGER[], shifted BOOLEAN, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._revised_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._revised AS SELECT * EXCLUDE (padding) FROM "g"._revised_rows WHERE NOT padding;

-- A new shortest path from v to x has the edge st. grown says that the old ones were shorter.
CREATE TABLE "g"._crossing_rows (v INTEGER, x INTEGER, s INTEGER, t INTEGER, grown BOOLEAN, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._crossing_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._crossing AS SELECT * EXCLUDE (padding) FROM "g"._crossing_rows WHERE NOT padding;

-- Edge number e leads from the vertex x to y, which the search found as numbers s and t. For a tree edge, the numbers from t to last are its subtree.
CREATE TABLE "g"._directed_rows (e INTEGER, x INTEGER, y INTEGER, s INTEGER, t INTEGER, last INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._directed_rows (padding) SELECT true FROM system.main.range(100);
CREATE OR REPLACE VIEW "g"._directed AS SELECT * EXCLUDE (padding) FROM "g"._directed_rows WHERE NOT padding;

-- b is a return edge of e, which starts at number s. b ends at the number height.
CREATE TABLE "g"._return_rows (e INTEGER, s INTEGER, b INTEGER, height INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._return_rows (padding) SELECT true FROM system.main.range(1000);
CREATE OR REPLACE VIEW "g"._return AS SELECT * EXCLUDE (padding) FROM "g"._return_rows WHERE NOT padding;

-- The edges that leave a vertex go round it in order of depth, which is negative on the left.
CREATE TABLE "g"._nesting_rows (e INTEGER, depth INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._nesting_rows (padding) SELECT true FROM system.main.range(100);
CREATE OR REPLACE VIEW "g"._nesting AS SELECT * EXCLUDE (padding) FROM "g"._nesting_rows WHERE NOT padding;

INSERT INTO "g".program VALUES
    ('distances', 'holds', NULL, NULL, false),
    ('planar', 'violated', 'not 3-connected: it has fewer than four vertices', NULL, false);

-- Insert here to run the precomputation that is due.
CREATE TABLE IF NOT EXISTS "g".refresh (dynfo_request BOOLEAN);

INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: run RESET ' || name || ' first') FROM system.main.duckdb_settings()
WHERE (name, value) IN (('preserve_identifier_case', 'uppercase'), ('enable_view_dependencies', 'true'), ('enable_macro_dependencies', 'true'));

CREATE TABLE "g"._probe (word VARCHAR);

CREATE TABLE "g"._probed AS SELECT '' AS word;

CREATE TRIGGER dynfo_probe_a AFTER INSERT ON "g"._probe UPDATE "g"._probed SET word = word || 'a';

CREATE TRIGGER dynfo_probe_b AFTER INSERT ON "g"._probe UPDATE "g"._probed SET word = word || 'b';

CREATE TRIGGER dynfo_probe_c AFTER INSERT ON "g"._probe UPDATE "g"._probed SET word = word || 'c';

INSERT INTO "g"._probe VALUES ('');

INSERT INTO "g".refusal
SELECT system.main.error('dynfo StorageError: this DuckDB does not fire triggers in order of name')
FROM "g"._probed WHERE word <> 'abc';

DROP TABLE "g"._probe;

DROP TABLE "g"._probed;

-- x <= y.
CREATE OR REPLACE VIEW "g"."order" AS
SELECT x.id AS x, y.id AS y
FROM "g".universe AS y
JOIN "g".universe AS x ON x.id <= y.id;

-- t = x + y.
CREATE OR REPLACE VIEW "g".sum AS
SELECT t.id AS t, x.id AS x, t.id - x.id AS y
FROM "g".universe AS t
JOIN "g".universe AS x ON x.id <= t.id;

-- Whether each program holds, is violated or is stale, with the reason and a witness.
CREATE OR REPLACE VIEW "g".status AS
SELECT name AS program, CASE WHEN fault IS NULL THEN state ELSE 'stale' END AS state,
    coalesce(fault, reason) AS reason,
    CASE WHEN fault IS NULL THEN (
        SELECT system.main.list(universe.name ORDER BY id ASC)
        FROM "g".universe
        WHERE state = 'violated' AND system.main.list_contains(program.witness, id)
    ) END AS witness
FROM "g".program, (
    -- A view cannot ask for its own database, so it looks for its own text in all of them.
    WITH home AS (
        SELECT database_name FROM system.main.duckdb_views()
        WHERE schema_name = 'g' AND view_name = 'status' AND system.main.contains(sql, 'c237e7fda8d4fd96')
    )
    SELECT system.main.min('triggers are missing: open the database with the driver, or run dynfo refresh')
        AS fault
    FROM (SELECT * FROM "g"._parts, home WHERE kind = 'trigger') AS part
    ANTI JOIN system.main.duckdb_triggers() AS there
        ON there.database_name = part.database_name AND trigger_name = part.name
        AND there.schema_name = part.schema_name AND there.table_name = part.table_name
) AS installation;

-- The line graph of this graph: each two edges that meet, once.
CREATE OR REPLACE VIEW "g".line_edge AS
SELECT one.source AS source1, one.target AS target1,
    two.source AS source2, two.target AS target2
FROM (SELECT source, target, unnest([source, target]) AS shared FROM "g".edge) AS one
JOIN (SELECT source, target, unnest([source, target]) AS shared FROM "g".edge) AS two
    ON one.shared COLLATE "binary" = two.shared
WHERE one.source COLLATE "binary" < two.source
    OR one.source COLLATE "binary" = two.source AND one.target COLLATE "binary" < two.target;

-- The id of a vertex.
CREATE OR REPLACE MACRO "g".vertex_id(vertex_name) AS
coalesce(
    (
        SELECT system.main.min(dynfo_id)
        FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
            AS dynfo_known(dynfo_id, dynfo_name)
        WHERE dynfo_name COLLATE "binary" = CAST(vertex_name AS VARCHAR)
    ),
    system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || vertex_name, 'NULL'))
);

-- x is y's parent in the tree of v: its least neighbour on a shortest path from v.
CREATE OR REPLACE VIEW "g".bfs_edge AS
SELECT child.v, system.main.min(parent.x) AS x, child.x AS y
FROM "g".level AS child
JOIN "g".arc ON arc.y = child.x
JOIN "g".level AS parent ON parent.v = child.v AND parent.x = arc.x
WHERE parent.l + 1 = child.l
GROUP BY child.v, child.x;

-- How far it is from one vertex to another, for each pair with a path.
CREATE OR REPLACE VIEW "g".distance AS
SELECT source.name AS source, target.name AS target, hops
FROM (
    SELECT v, x,
        l AS hops
    FROM "g".level
) AS pair
JOIN "g".universe AS source ON source.id = v
JOIN "g".universe AS target ON target.id = x;

-- The distances that the latest statement changed.
CREATE OR REPLACE VIEW "g".last_change AS
SELECT source.name AS source, target.name AS target,
    old_l AS old_hops, l AS new_hops
FROM (SELECT v, x, old_l, l FROM "g".shift UNION ALL SELECT x, v, old_l, l FROM "g".shift)
JOIN "g".universe AS source ON source.id = v
JOIN "g".universe AS target ON target.id = x;

-- Each vertex with the first vertex of its component.
CREATE OR REPLACE VIEW "g".component AS
SELECT own.name, leader.name AS component
FROM (SELECT v, system.main.min(x) AS x FROM "g".level GROUP BY v)
JOIN "g".universe AS own ON own.id = v
JOIN "g".universe AS leader ON leader.id = x;

-- The greatest distance from each vertex to one that it reaches.
CREATE OR REPLACE VIEW "g".eccentricity AS
SELECT name, l AS eccentricity
FROM (
    SELECT v AS id,
        system.main.max(l) AS l
    FROM "g".level
    GROUP BY v
) AS totals
JOIN "g".universe USING (id);

-- Closeness centrality, scaled by the share of the graph that reaches the vertex.
CREATE OR REPLACE VIEW "g".closeness AS
SELECT name, CASE
    WHEN total = 0 THEN 0
    ELSE others / total * others / (SELECT system.main.count(*) - 1 FROM "g".vertex)
END AS closeness
FROM (
    SELECT v AS id,
        CAST(system.main.count(*) - 1 AS DOUBLE) AS others,
        CAST(system.main.sum(l) AS DOUBLE) AS total
    FROM "g".level
    GROUP BY v
) AS totals
JOIN "g".universe USING (id);

-- The edges, as stored, whose loss would leave some pair without a path.
CREATE OR REPLACE VIEW "g".bridge AS
WITH RECURSIVE
wave(x, parent, depth, front) AS (
    SELECT DISTINCT x, x, 0, 0
    FROM (
        SELECT system.main.min(x) FROM "g".level GROUP BY v
    ) AS roots(x)
    UNION ALL
    SELECT x, system.main.arg_min(parent, depth), system.main.min(depth), front + 1
    FROM (
        SELECT x, parent, depth, front FROM wave
        UNION ALL
        SELECT arc.y, x, depth + 1, front FROM wave JOIN "g".arc USING (x) WHERE depth = front
    ) AS seen
    GROUP BY x, front
    HAVING system.main.min(depth) >= front
),
tree AS MATERIALIZED (SELECT x, parent, depth FROM wave WHERE depth = front),
other AS MATERIALIZED (
    SELECT arc.x, arc.y, CASE WHEN low.depth = high.depth THEN arc.x ELSE low.parent END AS even
    FROM "g".arc
    JOIN tree AS low ON low.x = arc.x
    JOIN tree AS high ON high.x = arc.y
    WHERE CASE
        WHEN low.depth = high.depth THEN arc.x < arc.y
        ELSE low.depth > high.depth AND low.parent <> arc.y
    END
),
climb(x, y) AS (
    SELECT even, y FROM other
    UNION
    SELECT system.main.least(one.parent, two.parent), system.main.greatest(one.parent, two.parent)
    FROM climb
    JOIN tree AS one ON one.x = climb.x
    JOIN tree AS two ON two.x = climb.y
    WHERE climb.x <> climb.y
),
passed AS (SELECT x FROM other UNION SELECT unnest([x, y]) FROM climb WHERE x <> y),
lone(x, y) AS (
    SELECT unnest([x, parent]), unnest([parent, x]) FROM tree ANTI JOIN passed USING (x)
)
SELECT edge.source, edge.target
FROM lone
JOIN "g".universe AS one ON one.id = lone.x
JOIN "g".universe AS two ON two.id = lone.y
JOIN "g".edge ON edge.source COLLATE "binary" = one.name AND edge.target COLLATE "binary" = two.name;

-- The distance from one vertex to another, or NULL for no path.
CREATE OR REPLACE MACRO "g".distance_between(start_name, end_name) AS
(
    SELECT l
    FROM (
        SELECT
            CASE WHEN start_name IS NOT NULL THEN coalesce(
                (
                    SELECT system.main.min(dynfo_id)
                    FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                        AS dynfo_known(dynfo_id, dynfo_name)
                    WHERE dynfo_name COLLATE "binary" = CAST(start_name AS VARCHAR)
                ),
                system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || start_name, 'NULL'))
            ) END,
            CASE WHEN end_name IS NOT NULL THEN coalesce(
                (
                    SELECT system.main.min(dynfo_id)
                    FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                        AS dynfo_known(dynfo_id, dynfo_name)
                    WHERE dynfo_name COLLATE "binary" = CAST(end_name AS VARCHAR)
                ),
                system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || end_name, 'NULL'))
            ) END
    ) AS dynfo_ends(v, x)
    JOIN "g".level USING (v, x)
);

-- A shortest path, found by walking up the start's shortest-path tree from the end.
CREATE OR REPLACE MACRO "g".shortest_path(start_name, end_name) AS TABLE
WITH RECURSIVE
ends AS (
    SELECT *
    FROM (
        SELECT coalesce(
            (
                SELECT system.main.min(dynfo_id)
                FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                    AS dynfo_known(dynfo_id, dynfo_name)
                WHERE dynfo_name COLLATE "binary" = CAST(start_name AS VARCHAR)
            ),
            system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || start_name, 'NULL'))
        ),
        coalesce(
            (
                SELECT system.main.min(dynfo_id)
                FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                    AS dynfo_known(dynfo_id, dynfo_name)
                WHERE dynfo_name COLLATE "binary" = CAST(end_name AS VARCHAR)
            ),
            system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || end_name, 'NULL'))
        )
    ) AS dynfo_ends(v, x)
),
tree AS MATERIALIZED (
    SELECT level.x, l, ends.x AS goal FROM "g".level JOIN ends USING (v)
),
parent AS MATERIALIZED (
    SELECT arc.y AS child, system.main.arg_min(arc.x, [l + 1, arc.x]) AS x
    FROM tree JOIN "g".arc ON arc.x = tree.x
    GROUP BY arc.y
),
walk AS (
    SELECT x, l AS hop FROM tree WHERE x = goal
    UNION ALL
    SELECT parent.x, hop - 1 FROM walk JOIN parent ON parent.child = walk.x
    WHERE hop > 0
)
SELECT hop, name FROM walk JOIN "g".universe ON id = x ORDER BY hop ASC;

-- Each vertex that one of the names reaches, with the nearest of them.
CREATE OR REPLACE MACRO "g".nearest(names) AS TABLE
WITH sources AS MATERIALIZED (
    SELECT DISTINCT coalesce(
        (
            SELECT system.main.min(dynfo_id)
            FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                AS dynfo_known(dynfo_id, dynfo_name)
            WHERE dynfo_name COLLATE "binary" = CAST(dynfo_given AS VARCHAR)
        ),
        system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || dynfo_given, 'NULL'))
    ) AS id
    FROM (SELECT unnest(CAST(names AS VARCHAR[]))) AS dynfo_list(dynfo_given)
)
SELECT target.name, source.name AS source, l AS hops
FROM (
    SELECT system.main.arg_min(v, [l, v]) AS v, x, system.main.min(l) AS l
    FROM "g".level
    WHERE v IN (SELECT id FROM sources)
    GROUP BY x
) AS found
JOIN "g".universe AS source ON source.id = v
JOIN "g".universe AS target ON target.id = x;

-- The rows of distance from each of some names to each of some others.
CREATE OR REPLACE MACRO "g".distance_matrix(start_names, end_names) AS TABLE
WITH dynfo_sources AS MATERIALIZED (
    SELECT DISTINCT coalesce(
        (
            SELECT system.main.min(dynfo_id)
            FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                AS dynfo_known(dynfo_id, dynfo_name)
            WHERE dynfo_name COLLATE "binary" = CAST(dynfo_given AS VARCHAR)
        ),
        system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || dynfo_given, 'NULL'))
    ) AS id
    FROM (SELECT unnest(CAST(start_names AS VARCHAR[]))) AS dynfo_list(dynfo_given)
),
targets AS MATERIALIZED (
    SELECT DISTINCT coalesce(
        (
            SELECT system.main.min(dynfo_id)
            FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                AS dynfo_known(dynfo_id, dynfo_name)
            WHERE dynfo_name COLLATE "binary" = CAST(dynfo_given AS VARCHAR)
        ),
        system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || dynfo_given, 'NULL'))
    ) AS id
    FROM (SELECT unnest(CAST(end_names AS VARCHAR[]))) AS dynfo_list(dynfo_given)
),
sources AS (SELECT id FROM dynfo_sources)
SELECT source.name AS source, target.name AS target, hops
FROM (
    SELECT v, x,
        l AS hops
    FROM (
        SELECT v, x, l
        FROM "g".level
        WHERE v IN (SELECT id FROM sources) AND x IN (SELECT id FROM targets)
    ) AS found
) AS pair
JOIN "g".universe AS source ON source.id = v
JOIN "g".universe AS target ON target.id = x;

-- Whether there is a path from one name to another. An unknown name has none.
CREATE OR REPLACE MACRO "g".reaches(start_name, end_name) AS
EXISTS (
    SELECT 1
    FROM "g".level AS dynfo_pair(dynfo_v, dynfo_x, dynfo_l)
    JOIN "g".universe AS dynfo_start(dynfo_a, dynfo_source) ON dynfo_a = dynfo_v
    JOIN "g".universe AS dynfo_end(dynfo_b, dynfo_target) ON dynfo_b = dynfo_x
    WHERE dynfo_source COLLATE "binary" = CAST(start_name AS VARCHAR)
        AND dynfo_target COLLATE "binary" = CAST(end_name AS VARCHAR)
);

-- How many places after one letter another comes, in a cyclic word.
CREATE OR REPLACE MACRO "g".turn(cycle, came, goes) AS
CAST(system.main.list_position(cycle, goes) - system.main.list_position(cycle, came) + CASE
    WHEN system.main.list_position(cycle, goes) < system.main.list_position(cycle, came) THEN system.main.length(cycle) ELSE 0
END AS INTEGER);

-- A cyclic word, read from one of its letters.
CREATE OR REPLACE MACRO "g".starting_at(cycle, letter) AS
cycle[system.main.list_position(cycle, letter):] || cycle[1:system.main.list_position(cycle, letter) - 1];

-- x is neighbour number n around v.
CREATE OR REPLACE VIEW "g".emb AS
SELECT rotation.v, unnest(word) AS x, system.main.generate_subscripts(word, 1) - 1 AS n
FROM "g".rotation
WHERE NOT mirrored;

-- z is on the walk from x to y around face f.
CREATE OR REPLACE VIEW "g".face AS
SELECT f, x, y, unnest(word[1:system.main.list_position(word, y)]) AS z
FROM (
    SELECT f, x, "g".starting_at(word, x) AS word, unnest(word) AS y
    FROM (
        SELECT boundary.f, word, unnest(word) AS x
        FROM "g".boundary
    ) AS corner
) AS walk;

-- s is t's parent in the canonical tree that starts along (v, ve).
CREATE OR REPLACE VIEW "g".cbfs_edges AS
SELECT way.v, arc.y AS ve, way.mirrored, system.main.arg_min(parent, "g".turn(rotation.word, arc.y, u)) AS s, way.x AS t
FROM "g".trail AS way
JOIN "g".rotation ON rotation.v = way.v AND rotation.mirrored = way.mirrored
JOIN "g".arc ON arc.x = way.v
GROUP BY way.v, arc.y, way.mirrored, way.x;

-- The normalised embedding numbers along the tree path to x.
CREATE OR REPLACE VIEW "g".canon AS
SELECT way.v, arc.y AS ve, way.mirrored, way.x,
    coalesce(system.main.min(["g".turn(rotation.word, arc.y, u)] || turns), []) AS word
FROM (
    SELECT v, u, mirrored, x, turns FROM "g".trail
    UNION ALL
    SELECT v, NULL, mirrored, v, NULL FROM "g".rotation
) AS way
JOIN "g".rotation ON rotation.v = way.v AND rotation.mirrored = way.mirrored
JOIN "g".arc ON arc.x = way.v
GROUP BY way.v, arc.y, way.mirrored, way.x;

-- z is on the path from x to y in that tree.
CREATE OR REPLACE VIEW "g".cpath AS
-- An ancestor's word is a prefix. Of those that x and y share, only the longest counts.
SELECT v, ve, mirrored, prefix.x, y, canon.x AS z
FROM (
    SELECT v, ve, mirrored, x, y, CASE
        WHEN i <= system.main.length(down) THEN down[1:i]
        ELSE up[1:i - system.main.length(down) - 1]
    END AS word
    FROM (
        SELECT up.v, up.ve, up.mirrored, up.x, down.x AS y,
            up.word AS up, down.word AS down,
            system.main.generate_subscripts(down.word || [0] || up.word, 1) AS i
        FROM "g".canon AS up
        JOIN "g".canon AS down USING (v, ve, mirrored)
    ) AS place
    WHERE CASE
        WHEN i <= system.main.length(down) THEN down[1:i] <> up[1:i]
        WHEN i > system.main.length(down) + system.main.length(up) THEN true
        ELSE up[1:i - system.main.length(down)] <> down[1:i - system.main.length(down)]
    END
) AS prefix
JOIN "g".canon USING (v, ve, mirrored, word);

-- The mirror image of emb.
CREATE OR REPLACE VIEW "g".emb_flipped AS
SELECT v, unnest(word) AS x, system.main.length(word) - system.main.generate_subscripts(word, 1) AS n
FROM "g".rotation
WHERE NOT mirrored;

-- x is neighbour number n around t, counted from t's parent, or at the root from ve.
CREATE OR REPLACE VIEW "g".emb_normalised AS
SELECT tree.v, ve, tree.mirrored, t,
    unnest("g".starting_at(word, s)) AS x, system.main.generate_subscripts(word, 1) - 1 AS n
FROM (
    SELECT v, ve, mirrored, s, t FROM "g".cbfs_edges
    UNION ALL
    SELECT v, y, mirrored, y, v FROM "g".rotation JOIN "g".arc ON x = v
) AS tree
JOIN "g".rotation ON rotation.v = t AND rotation.mirrored = tree.mirrored;

-- The vertices that have a colour.
CREATE OR REPLACE VIEW "g"._colour AS
SELECT id, CAST(NULL AS VARCHAR) AS colour FROM "g".universe WHERE false;

-- The edges (v, ve) that are least by an invariant. An isomorphism maps these onto each other.
CREATE OR REPLACE VIEW "g"._first_start AS
WITH dart AS (
    SELECT own.v, far.v AS ve, [eccentricity, system.main.length(own.word), system.main.length(far.word)] AS mark
    FROM "g".arc
    JOIN "g".rotation AS own ON own.v = arc.x AND NOT own.mirrored
    JOIN "g".rotation AS far ON far.v = arc.y AND NOT far.mirrored
    JOIN (SELECT v AS x, system.main.max(l) AS eccentricity FROM "g".level GROUP BY v) AS reach USING (x)
)
SELECT v, ve FROM dart WHERE mark = (SELECT system.main.min(mark) FROM dart);

-- The rows of canon for the trees that start along an edge of _first_start.
CREATE OR REPLACE VIEW "g"._least_canon AS
SELECT way.v, arc.y AS ve, way.mirrored, way.x,
    coalesce(system.main.min(["g".turn(rotation.word, arc.y, u)] || turns), []) AS word
FROM (
    SELECT v, u, mirrored, x, turns FROM "g".trail
    UNION ALL
    SELECT v, NULL, mirrored, v, NULL FROM "g".rotation
) AS way
JOIN "g".rotation ON rotation.v = way.v AND rotation.mirrored = way.mirrored
JOIN (SELECT v AS x, ve AS y FROM "g"._first_start) AS arc ON arc.x = way.v
GROUP BY way.v, arc.y, way.mirrored, way.x;

-- Every isomorphism over ids: x goes to y under the other graph's tree (v, ve, mirrored).
CREATE OR REPLACE MACRO "g"._matchings(other_graph) AS TABLE
WITH
mine AS (
    SELECT way.v, arc.y AS ve, way.mirrored, way.x,
        coalesce(system.main.min(["g".turn(rotation.word, arc.y, u)] || turns), []) AS word
    FROM (
        SELECT v, u, mirrored, x, turns FROM "g".trail
        UNION ALL
        SELECT v, NULL, mirrored, v, NULL FROM "g".rotation
    ) AS way
    JOIN "g".rotation ON rotation.v = way.v AND rotation.mirrored = way.mirrored
    JOIN (
        SELECT start[1] AS x, start[2] AS y
        FROM (SELECT system.main.min([v, ve]) AS start FROM "g"._first_start) AS least_start
    ) AS arc ON arc.x = way.v
    GROUP BY way.v, arc.y, way.mirrored, way.x
),
alike AS MATERIALIZED (
    SELECT theirs.v, theirs.ve, theirs.mirrored, mine.x, theirs.x AS y
    FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '"._least_canon') AS theirs
    LEFT JOIN mine ON mine.word = theirs.word AND NOT mine.mirrored
),
-- Most trees have a word that ours lacks, so their edges need no test.
image AS MATERIALIZED (
    SELECT *
    FROM alike ANTI JOIN (FROM alike WHERE x IS NULL) AS odd USING (v, ve, mirrored)
),
-- Their edges under our ids, and our edges. A tree fits unless one is in one list alone.
-- The same goes for the colours.
misfit AS (
    SELECT v, ve, mirrored
    FROM (
        SELECT v, ve, mirrored, one.x AS p, two.x AS q, 0 AS list
        FROM image AS one
        JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".arc') AS link ON link.x = one.y
        JOIN image AS two USING (v, ve, mirrored)
        WHERE two.y = link.y
        UNION ALL
        SELECT v, ve, mirrored, arc.x, arc.y, 1 FROM image, "g".arc WHERE image.y = v
    ) AS edges
    GROUP BY v, ve, mirrored, p, q
    HAVING system.main.min(list) = system.main.max(list)
    UNION ALL
    SELECT v, ve, mirrored
    FROM (
        SELECT v, ve, mirrored, x, colour, 0 AS list FROM image JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '"._colour') ON id = y
        UNION ALL
        SELECT v, ve, mirrored, x, colour, 1 FROM image JOIN "g"._colour ON id = x
    ) AS colours
    GROUP BY v, ve, mirrored, x, colour
    HAVING system.main.min(list) = system.main.max(list)
)
SELECT v, ve, mirrored, x, y FROM image ANTI JOIN misfit USING (v, ve, mirrored);

-- Whether the named graph is isomorphic to this one. Mirror images are.
CREATE OR REPLACE MACRO "g".is_isomorphic(other_graph) AS
CASE WHEN (
    SELECT CASE
        WHEN mine.state = 'stale' OR theirs.state = 'stale' THEN system.main.error(
            'dynfo NotInClass: cannot compare, as a graph is stale: '
            || CASE mine.state WHEN 'stale' THEN mine.reason ELSE theirs.reason END)
        WHEN mine.state = 'violated' AND theirs.state = 'violated' THEN system.main.error(
            'dynfo NotInClass: cannot compare, as neither graph is 3-connected and planar: '
            || 'one is ' || mine.reason || '; the other is ' || theirs.reason)
        ELSE mine.state = theirs.state
    END
    FROM "g".program AS mine, system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".program') AS theirs
    WHERE mine.name = 'planar' AND theirs.name = 'planar'
) THEN EXISTS (
    WITH my_start AS (
        WITH dart AS (
            SELECT own.v, far.v AS ve, [system.main.length(own.word), system.main.length(far.word)] AS mark
            FROM "g".arc
            JOIN "g".rotation AS own ON own.v = arc.x AND NOT own.mirrored
            JOIN "g".rotation AS far ON far.v = arc.y AND NOT far.mirrored
        ),
        widest AS MATERIALIZED (SELECT v, ve FROM dart WHERE mark = (SELECT system.main.max(mark) FROM dart)),
        central AS MATERIALIZED (
            SELECT v, system.main.max(l) AS eccentricity FROM "g".level SEMI JOIN widest USING (v) GROUP BY v
        )
        SELECT v, ve FROM widest JOIN central USING (v)
        WHERE eccentricity = (SELECT system.main.min(eccentricity) FROM central)
    ),
    their_start AS MATERIALIZED (
        WITH dart AS (
            SELECT own.v, far.v AS ve, [system.main.length(own.word), system.main.length(far.word)] AS mark
            FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".arc') AS arc
            JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".rotation') AS own ON own.v = arc.x AND NOT own.mirrored
            JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".rotation') AS far ON far.v = arc.y AND NOT far.mirrored
        ),
        widest AS MATERIALIZED (SELECT v, ve FROM dart WHERE mark = (SELECT system.main.max(mark) FROM dart)),
        central AS MATERIALIZED (
            SELECT v, system.main.max(l) AS eccentricity FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".level') AS level SEMI JOIN widest USING (v) GROUP BY v
        )
        SELECT v, ve FROM widest JOIN central USING (v)
        WHERE eccentricity = (SELECT system.main.min(eccentricity) FROM central)
    ),
    their_rotation AS (SELECT * FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".rotation'))
    SELECT * FROM (
        WITH
        mine AS (
            SELECT way.v, arc.y AS ve, way.mirrored, way.x,
                coalesce(system.main.min(["g".turn(rotation.word, arc.y, u)] || turns), []) AS word
            FROM (
                SELECT v, u, mirrored, x, turns FROM "g".trail
                UNION ALL
                SELECT v, NULL, mirrored, v, NULL FROM "g".rotation
            ) AS way
            JOIN "g".rotation ON rotation.v = way.v AND rotation.mirrored = way.mirrored
            JOIN (
                SELECT start[1] AS x, start[2] AS y
                FROM (SELECT system.main.min([v, ve]) AS start FROM my_start) AS least_start
            ) AS arc ON arc.x = way.v
            GROUP BY way.v, arc.y, way.mirrored, way.x
        ),
        alike AS MATERIALIZED (
            SELECT theirs.v, theirs.ve, theirs.mirrored, mine.x, theirs.x AS y
            FROM (
                SELECT way.v, arc.y AS ve, way.mirrored, way.x,
                    coalesce(system.main.min(["g".turn(rotation.word, arc.y, u)] || turns), []) AS word
                FROM (
                    SELECT v, u, mirrored, x, turns FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".trail')
                    UNION ALL
                    SELECT v, NULL, mirrored, v, NULL FROM their_rotation AS rotation
                ) AS way
                JOIN their_rotation AS rotation ON rotation.v = way.v AND rotation.mirrored = way.mirrored
                JOIN (SELECT v AS x, ve AS y FROM their_start) AS arc ON arc.x = way.v
                GROUP BY way.v, arc.y, way.mirrored, way.x
            ) AS theirs
            LEFT JOIN mine ON mine.word = theirs.word AND NOT mine.mirrored
        ),
        -- Most trees have a word that ours lacks, so their edges need no test.
        image AS MATERIALIZED (
            SELECT *
            FROM alike ANTI JOIN (FROM alike WHERE x IS NULL) AS odd USING (v, ve, mirrored)
        ),
        -- Their edges under our ids, and our edges. A tree fits unless one is in one list alone.
        -- The same goes for the colours.
        misfit AS (
            SELECT v, ve, mirrored
            FROM (
                SELECT v, ve, mirrored, one.x AS p, two.x AS q, 0 AS list
                FROM image AS one
                JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".arc') AS link ON link.x = one.y
                JOIN image AS two USING (v, ve, mirrored)
                WHERE two.y = link.y
                UNION ALL
                SELECT v, ve, mirrored, arc.x, arc.y, 1 FROM image, "g".arc WHERE image.y = v
            ) AS edges
            GROUP BY v, ve, mirrored, p, q
            HAVING system.main.min(list) = system.main.max(list)
            UNION ALL
            SELECT v, ve, mirrored
            FROM (
                SELECT v, ve, mirrored, x, colour, 0 AS list FROM image JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '"._colour') ON id = y
                UNION ALL
                SELECT v, ve, mirrored, x, colour, 1 FROM image JOIN "g"._colour ON id = x
            ) AS colours
            GROUP BY v, ve, mirrored, x, colour
            HAVING system.main.min(list) = system.main.max(list)
        )
        SELECT v, ve, mirrored, x, y FROM image ANTI JOIN misfit USING (v, ve, mirrored)
    ) AS matchings
) ELSE false END;

-- One isomorphism onto the named graph, or no rows if there is none.
CREATE OR REPLACE MACRO "g".isomorphism(other_graph) AS TABLE
WITH found AS (
    SELECT [v, ve, CAST(mirrored AS INTEGER)] AS tree, x, y
    FROM (
        WITH
        mine AS (
            SELECT way.v, arc.y AS ve, way.mirrored, way.x,
                coalesce(system.main.min(["g".turn(rotation.word, arc.y, u)] || turns), []) AS word
            FROM (
                SELECT v, u, mirrored, x, turns FROM "g".trail
                UNION ALL
                SELECT v, NULL, mirrored, v, NULL FROM "g".rotation
            ) AS way
            JOIN "g".rotation ON rotation.v = way.v AND rotation.mirrored = way.mirrored
            JOIN (
                SELECT start[1] AS x, start[2] AS y
                FROM (SELECT system.main.min([v, ve]) AS start FROM "g"._first_start) AS least_start
            ) AS arc ON arc.x = way.v
            GROUP BY way.v, arc.y, way.mirrored, way.x
        ),
        alike AS MATERIALIZED (
            SELECT theirs.v, theirs.ve, theirs.mirrored, mine.x, theirs.x AS y
            FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '"._least_canon') AS theirs
            LEFT JOIN mine ON mine.word = theirs.word AND NOT mine.mirrored
        ),
        -- Most trees have a word that ours lacks, so their edges need no test.
        image AS MATERIALIZED (
            SELECT *
            FROM alike ANTI JOIN (FROM alike WHERE x IS NULL) AS odd USING (v, ve, mirrored)
        ),
        -- Their edges under our ids, and our edges. A tree fits unless one is in one list alone.
        -- The same goes for the colours.
        misfit AS (
            SELECT v, ve, mirrored
            FROM (
                SELECT v, ve, mirrored, one.x AS p, two.x AS q, 0 AS list
                FROM image AS one
                JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".arc') AS link ON link.x = one.y
                JOIN image AS two USING (v, ve, mirrored)
                WHERE two.y = link.y
                UNION ALL
                SELECT v, ve, mirrored, arc.x, arc.y, 1 FROM image, "g".arc WHERE image.y = v
            ) AS edges
            GROUP BY v, ve, mirrored, p, q
            HAVING system.main.min(list) = system.main.max(list)
            UNION ALL
            SELECT v, ve, mirrored
            FROM (
                SELECT v, ve, mirrored, x, colour, 0 AS list FROM image JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '"._colour') ON id = y
                UNION ALL
                SELECT v, ve, mirrored, x, colour, 1 FROM image JOIN "g"._colour ON id = x
            ) AS colours
            GROUP BY v, ve, mirrored, x, colour
            HAVING system.main.min(list) = system.main.max(list)
        )
        SELECT v, ve, mirrored, x, y FROM image ANTI JOIN misfit USING (v, ve, mirrored)
    ) AS matchings
)
SELECT mine.name, theirs.name AS image
FROM found
JOIN "g".universe AS mine ON mine.id = x
JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".universe') AS theirs ON theirs.id = y
WHERE tree = (SELECT system.main.min(tree) FROM found)
UNION ALL
-- Never a row: this raises where no answer is known.
SELECT NULL, NULL WHERE (
    SELECT CASE
        WHEN mine.state = 'stale' OR theirs.state = 'stale' THEN system.main.error(
            'dynfo NotInClass: cannot compare, as a graph is stale: '
            || CASE mine.state WHEN 'stale' THEN mine.reason ELSE theirs.reason END)
        WHEN mine.state = 'violated' AND theirs.state = 'violated' THEN system.main.error(
            'dynfo NotInClass: cannot compare, as neither graph is 3-connected and planar: '
            || 'one is ' || mine.reason || '; the other is ' || theirs.reason)
        ELSE mine.state = theirs.state
    END
    FROM "g".program AS mine, system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".program') AS theirs
    WHERE mine.name = 'planar' AND theirs.name = 'planar'
) IS NULL;

-- Text that is equal exactly for isomorphic graphs: all the edges and colours, by place.
CREATE OR REPLACE MACRO "g".canonical_key(other_graph := 'g') AS
CASE (SELECT state FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".status') WHERE program = 'planar')
    WHEN 'holds' THEN (
        SELECT system.main.concat(system.main.array_to_string(
            system.main.list_transform(edges, lambda ends: system.main.concat(ends[1], '-', ends[2])), ' '
        ), colours)
        FROM (
            WITH
            visit AS MATERIALIZED (
                SELECT v, ve, mirrored, x, row_number() OVER (
                    PARTITION BY v, ve, mirrored ORDER BY system.main.length(word) ASC, word ASC
                ) - 1 AS place
                FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '"._least_canon')
            ),
            numbered AS (
                SELECT v, ve, mirrored,
                    system.main.list([one.place, two.place] ORDER BY one.place ASC, two.place ASC) AS edges
                FROM visit AS one
                JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".arc') AS link ON link.x = one.x
                JOIN visit AS two USING (v, ve, mirrored)
                WHERE two.x = link.y AND one.place < two.place
                GROUP BY v, ve, mirrored
            ),
            painted AS (
                SELECT v, ve, mirrored,
                    system.main.string_agg(system.main.concat(' ', place, ':', system.main.hex(colour)), '' ORDER BY place ASC) AS colours
                FROM visit JOIN system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '"._colour') AS coloured ON id = x
                GROUP BY v, ve, mirrored
            )
            SELECT edges, coalesce(colours, '') AS colours
            FROM numbered LEFT JOIN painted USING (v, ve, mirrored)
            ORDER BY edges ASC, colours COLLATE "binary" ASC
            LIMIT 1
        ) AS numbering
    )
    ELSE system.main.error(system.main.concat(
        'dynfo NotInClass: there is no canonical key: ',
        (SELECT reason FROM system.main.query_table('"' || system.main.replace(other_graph, '"', '""') || '".status') WHERE program = 'planar')
    ))
END;

-- Steps are left out only in the driver's own update, and names compare as they are.
CREATE TRIGGER dynfo_insert_000_refuse_session AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'an update was cut short; run RESET VARIABLE dynfo_routine first' AS message
    WHERE getvariable('dynfo_routine') <> txid_current()
    UNION ALL
    SELECT 'names are compared exactly; run RESET default_collation first'
    WHERE current_setting('default_collation') <> ''
    UNION ALL
    SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
    WHERE [1 + 2, 7 - 2, 2 * 3, [4, 8][2], system.main.length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'
) AS step;

-- The programs that wait for it.
CREATE TRIGGER dynfo_insert_001_find_due AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g"._due_rows (name)
SELECT name FROM "g".program WHERE name = 'planar' AND (state = 'stale');

-- One transaction at a time writes to a graph.
CREATE TRIGGER dynfo_insert_002_take_turn AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements FROM (
    SELECT statements + 1 AS statements FROM "g".latest WHERE EXISTS (SELECT 1 FROM "g"._due)
) AS step;

-- The degrees and the distances may show that the graph is outside the class. (bulk)
CREATE TRIGGER dynfo_insert_003_judge_degrees AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    WITH degree AS (
        SELECT id, system.main.count(y) AS degree, system.main.min(y, 2) AS around
        FROM "g"._live LEFT JOIN "g".arc ON x = id
        WHERE EXISTS (SELECT 1 FROM "g".program WHERE name = 'planar' AND state = 'stale')
        GROUP BY id
    )
    SELECT name, 'violated' AS state, found AS reason,
        CASE found WHEN 'not 3-connected: a vertex has fewer than three neighbours' THEN around END AS witness
    FROM "g".program, (
        SELECT system.main.arg_min_null(around, [degree, id]) AS around, CASE
            WHEN system.main.count(*) < 4 THEN 'not 3-connected: it has fewer than four vertices'
            WHEN system.main.min(degree) < 3 THEN 'not 3-connected: a vertex has fewer than three neighbours'
            WHEN system.main.sum(degree) > 6 * system.main.count(*) - 12 THEN 'not planar: it has more than 3n - 6 edges'
            WHEN system.main.count(*) > (
                SELECT system.main.count(*) FROM "g".level WHERE v = (SELECT system.main.min(id) FROM degree)
            ) THEN 'not 3-connected: removing the witness disconnects it'
        END AS found
        FROM degree
    ) AS summary
    WHERE name = 'planar' AND state = 'stale' AND found IS NOT NULL
) AS step
WHERE kept.name = step.name;

-- Number the vertices as a depth-first search finds them, and direct each edge. (bulk)
CREATE TRIGGER dynfo_insert_004_search_depth_first AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g"._directed_rows (e, x, y, s, t, last)
WITH RECURSIVE
adjacency AS MATERIALIZED (
    SELECT x AS v, system.main.list(y ORDER BY y ASC) AS around FROM "g".arc
    WHERE EXISTS (SELECT 1 FROM "g".program WHERE name = 'planar' AND state = 'stale')
    GROUP BY x
),
-- waiting is the stack of the search. It holds no vertex that has been seen.
search(v, seen, waiting) AS (
    SELECT v, [v], around FROM adjacency WHERE v = (SELECT system.main.min(v) FROM adjacency)
    UNION ALL
    SELECT next.v, seen || [next.v],
        system.main.list_filter(around, lambda y: NOT system.main.list_contains(seen, y))
            || system.main.list_filter(waiting, lambda y: y <> next.v)
    FROM search JOIN adjacency AS next ON next.v = waiting[1]
),
found AS MATERIALIZED (SELECT v, system.main.length(seen) AS number FROM search),
-- Of the neighbours that were found before a vertex, the last is its parent.
upward AS MATERIALIZED (
    SELECT x, y, later.number AS s, earlier.number AS t,
        t = system.main.max(t) OVER (PARTITION BY x) AS is_tree
    FROM "g".arc
    JOIN found AS later ON later.v = x
    JOIN found AS earlier ON earlier.v = y
    WHERE t < s
),
tree AS (SELECT y AS x, x AS y, t AS s, s AS t FROM upward WHERE is_tree)
SELECT row_number() OVER (ORDER BY s ASC, t ASC) AS e, *
FROM (
    SELECT x, y, s, t, NULL AS last FROM upward WHERE NOT is_tree
    UNION ALL
    SELECT tree.*, coalesce(system.main.min(after.t) - 1, (SELECT system.main.max(number) FROM found))
    FROM tree LEFT JOIN tree AS after ON after.t > tree.t AND after.s < tree.t
    GROUP BY tree.x, tree.y, tree.s, tree.t
) AS edges;

-- A return edge of a tree edge starts in its subtree, and ends before its start. (bulk)
CREATE TRIGGER dynfo_insert_005_find_returns AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g"._return_rows (e, s, b, height)
WITH back AS (SELECT * FROM "g"._directed WHERE last IS NULL)
SELECT e, s, e AS b, t AS height FROM back
UNION ALL
SELECT tree.e, tree.s, back.e, back.t
FROM "g"._directed AS tree
JOIN back ON back.s BETWEEN tree.t AND tree.last AND back.t < tree.s;

-- Two-colour the constraints. An edge takes the side of its highest return edge. (bulk)
CREATE TRIGGER dynfo_insert_006_choose_sides AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g"._nesting_rows (e, depth)
WITH
span AS MATERIALIZED (
    SELECT e, s, system.main.min(height) AS low, system.main.max(height) AS high,
        system.main.min([height, b])[2] AS bottom, system.main.max([height, b])[2] AS top
    FROM "g"._return
    GROUP BY e, s
),
-- Of two edges from one vertex, one has a return edge that ends above the other's lowest.
fork AS MATERIALIZED (
    SELECT one.e, one.top, other.top AS other_top, other.low AS other_low,
        other.high > one.low AS is_mutual
    FROM span AS one JOIN span AS other USING (s)
    WHERE one.e <> other.e AND one.high > other.low
),
-- All such return edges lie on one side, and so may all of an edge's lowest.
alike AS (
    SELECT b, CASE WHEN height = low THEN bottom ELSE top END AS other
    FROM "g"._return
    JOIN span USING (e)
    LEFT JOIN (SELECT e, system.main.min(other_low) AS bound FROM fork GROUP BY e) AS rival USING (e)
    WHERE height = low OR height > bound
    UNION
    SELECT bottom, top FROM span JOIN fork USING (e, top) WHERE low > other_low
),
tie AS MATERIALIZED (
    SELECT unnest([b, other]) AS b, unnest([other, b]) AS other, 0 AS differs FROM alike
    UNION
    SELECT top, other_top, 1 FROM fork WHERE is_mutual
),
side AS (
    WITH RECURSIVE wave USING KEY (b, system.main.min(l)) AS (
        SELECT DISTINCT b, 2 * b AS l FROM tie
        UNION
        SELECT tie.b, system.main.xor(l, differs) FROM wave AS known JOIN tie ON tie.other = known.b
    )
    SELECT * FROM wave
)
SELECT e, CASE l % 2 WHEN 1 THEN -1 ELSE 1 END
    * (2 * coalesce(low, _directed.s) + CASE WHEN high > low THEN 1 ELSE 0 END) AS depth
FROM "g"._directed LEFT JOIN span USING (e) LEFT JOIN side ON side.b = top;

-- Around a vertex come its parent and the edges that leave it. Beside each tree edge are the back edges that come home from its subtree. (bulk)
CREATE TRIGGER dynfo_insert_007_rotate AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g".rotation (v, mirrored, word)
WITH
placed AS MATERIALIZED (
    SELECT *, row_number() OVER (ORDER BY depth ASC, e ASC) AS place
    FROM "g"._directed JOIN "g"._nesting USING (e)
),
-- Two back edges with one end nest as their paths from there part.
path AS (
    SELECT b, system.main.min(placed.s) AS child, system.main.list(-place ORDER BY placed.s ASC) AS turns
    FROM "g"._return JOIN placed USING (e)
    GROUP BY b
),
spoke AS (
    SELECT y AS v, x AS neighbour, [0] AS position FROM placed WHERE s < t
    UNION ALL
    SELECT x, y, [place, 0] FROM placed
    UNION ALL
    SELECT back.y, back.x, [tree.place, system.main.sign(back.depth)] || turns
    FROM path
    JOIN placed AS back ON back.e = b
    JOIN placed AS tree ON tree.t = child AND tree.s = back.t
)
SELECT v, unnest([false, true]) AS mirrored, unnest([word, system.main.list_reverse(word)]) AS word
FROM (
    SELECT v, system.main.list(neighbour ORDER BY position ASC) AS word FROM spoke GROUP BY v
) AS around;

-- Walk from each edge until a lesser one comes. The walk from a face's least edge closes. (bulk)
CREATE TRIGGER dynfo_insert_008_trace_faces AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g".boundary (f, word)
WITH RECURSIVE
corner AS MATERIALIZED (
    SELECT unnest(word) AS came, v, unnest(word[2:] || word[:1]) AS goes
    FROM "g".rotation
    WHERE NOT mirrored AND EXISTS (SELECT 1 FROM "g".program WHERE name = 'planar' AND state = 'stale')
),
walk(start, i, x, y) AS (
    SELECT [came, v], 0, v, goes FROM corner
    UNION ALL
    SELECT start, i + 1, v, goes
    FROM walk JOIN corner ON came = x AND v = y
    WHERE [x, y] > start
)
SELECT row_number() OVER (ORDER BY start ASC) - 1 AS f, system.main.list(x ORDER BY i ASC) AS word
FROM walk
WHERE start IN (SELECT start FROM walk WHERE [x, y] = start)
GROUP BY start;

-- The faces of an embedding meet Euler's formula. In a 3-connected graph each is a cycle, and two share one vertex or one edge at most. (bulk)
CREATE TRIGGER dynfo_insert_009_judge_faces AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    WITH
    corner AS MATERIALIZED (
        SELECT f, unnest(word[-1:] || word[:-2]) AS came, unnest(word) AS x,
            unnest(word[2:] || word[:1]) AS goes
        FROM "g".boundary
        WHERE EXISTS (SELECT 1 FROM "g".program WHERE name = 'planar' AND state = 'stale')
    ),
    -- The faces f and g meet at x, and also along the edge from there to along.
    meeting AS MATERIALIZED (
        SELECT one.f, two.f AS g, x,
            CASE WHEN one.goes = two.came THEN one.goes WHEN one.came = two.goes THEN one.came END
                AS along
        FROM corner AS one JOIN corner AS two USING (x)
        WHERE one.f < two.f
    ),
    cut AS (
        SELECT [x] AS cut FROM corner GROUP BY f, x HAVING system.main.count(*) > 1
        UNION ALL
        SELECT [one.x, two.x]
        FROM meeting AS one JOIN meeting AS two USING (f, g)
        WHERE one.x < two.x AND one.along IS DISTINCT FROM two.x
    )
    SELECT name,
        CASE
            WHEN NOT is_planar THEN 'not planar: it holds a Kuratowski subgraph'
            WHEN cut IS NOT NULL THEN 'not 3-connected: removing the witness disconnects it'
        END AS found,
        CASE WHEN found IS NULL THEN 'holds' ELSE 'violated' END AS state, found AS reason,
        CASE WHEN is_planar THEN cut END AS witness
    FROM "g".program,
        (SELECT system.main.arg_min(cut, [system.main.length(cut)] || cut) AS cut FROM cut) AS least_cut,
        (
            SELECT 2 * (system.main.count(DISTINCT x) + system.main.count(DISTINCT f)) - system.main.count(*) = 4 AS is_planar
            FROM corner
        ) AS euler
    WHERE name = 'planar' AND state = 'stale'
) AS step
WHERE kept.name = step.name;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_010_withdraw_rotation AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g".rotation AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_011_withdraw_boundary AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g".boundary AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- If the graph is back in the class, its canonical paths follow from the distances. (bulk)
CREATE TRIGGER dynfo_insert_012_grow_trails AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g".trail (v, u, mirrored, x, parent, turns)
WITH RECURSIVE
near AS MATERIALIZED (SELECT * FROM "g".level WHERE EXISTS (
    SELECT 1 FROM "g".program JOIN "g"._due USING (name)
    WHERE name = 'planar' AND state = 'holds'
)),
toward AS MATERIALIZED (
    SELECT here.v, arc.y AS u, here.x
    FROM near AS here
    JOIN "g".arc ON arc.x = here.v
    JOIN near AS next ON next.v = arc.y AND next.x = here.x AND next.l + 1 = here.l
),
hop AS MATERIALIZED (
    SELECT one.v, one.u, mirrored, one.x,
        system.main.arg_min(two.u, "g".turn(word, one.v, two.u)) AS w, system.main.min("g".turn(word, one.v, two.u)) AS turn
    FROM toward AS one
    JOIN toward AS two ON two.v = one.u AND two.x = one.x
    JOIN "g".rotation ON rotation.v = one.u
    GROUP BY one.v, one.u, mirrored, one.x
),
grown(v, u, mirrored, x, parent, turns) AS (
    SELECT v, u, unnest([false, true]), x, v, CAST([] AS INTEGER[]) FROM toward WHERE u = x
    UNION ALL
    SELECT hop.v, hop.u, mirrored, x, parent, [turn] || turns
    FROM grown JOIN hop USING (mirrored, x)
    WHERE hop.u = grown.v AND hop.w = grown.u
)
SELECT * FROM grown ORDER BY x // 24, v // 24, v, x;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_013_clear__due AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g"._due_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_014_clear__directed AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g"._directed_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_015_clear__return AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g"._return_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_016_clear__nesting AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g"._nesting_rows AS kept
WHERE NOT kept.padding;

-- refresh keeps no row.
CREATE TRIGGER dynfo_insert_999_forget_request AFTER INSERT ON "g"._due_rows
FOR EACH STATEMENT
DELETE FROM "g".refresh AS kept;

-- Steps are left out only in the driver's own update, and names compare as they are.
CREATE TRIGGER dynfo_insert_000_refuse_session AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'an update was cut short; run RESET VARIABLE dynfo_routine first' AS message
    WHERE getvariable('dynfo_routine') <> txid_current()
    UNION ALL
    SELECT 'names are compared exactly; run RESET default_collation first'
    WHERE current_setting('default_collation') <> ''
    UNION ALL
    SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
    WHERE [1 + 2, 7 - 2, 2 * 3, [4, 8][2], system.main.length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'
    UNION ALL
    SELECT 'a trigger on edge cannot add vertices during an update by the driver'
    FROM inserted
    WHERE NOT (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g')
) AS step;

-- A name is not NULL, not overlong, and there once.
CREATE TRIGGER dynfo_insert_001_refuse_bad_vertices AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT CASE
        WHEN name IS NULL THEN 'a vertex name cannot be NULL'
        ELSE 'a vertex name is longer than 1000 characters'
    END AS message
    FROM inserted
    WHERE name IS NULL OR system.main.length(CAST(name AS VARCHAR)) > 1000
    UNION ALL
    SELECT 'the vertex ' || name || ' would be there twice'
    FROM "g".vertex SEMI JOIN inserted USING (name)
    GROUP BY name
    HAVING system.main.min(rowid) < system.main.max(rowid)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One transaction at a time writes to a graph.
CREATE TRIGGER dynfo_insert_002_take_turn AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements FROM (
    SELECT statements + 1 AS statements FROM "g".latest
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One new name, or the two of one edge.
CREATE TRIGGER dynfo_insert_003_mention_names AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._mention_rows (name, line, place)
FROM (
    WITH fresh AS (
        SELECT name, place
        FROM (SELECT name, 0 AS place FROM inserted) AS mention ANTI JOIN "g"._mention USING (name)
    )
    SELECT name, 0 AS line, place
    FROM fresh, (SELECT system.main.min(name) = system.main.max(name) AS alone FROM fresh) AS summary
    WHERE alone
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- More names than that keep the order of the rows. (bulk)
CREATE TRIGGER dynfo_insert_004_mention_many_names AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._mention_rows (name, line, place)
FROM (
    SELECT name, line, place
    FROM (
        SELECT dynfo_line AS line, name, 0 AS place
        FROM (SELECT *, row_number() OVER () AS dynfo_line FROM inserted) AS numbered
    ) AS mention
    ANTI JOIN "g"._mention USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One new name, or the two of one edge, take the next ids.
CREATE TRIGGER dynfo_insert_005_number_names AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".universe (id, name)
FROM (
    WITH fresh AS (
        SELECT name, place FROM "g"._mention ANTI JOIN "g".universe USING (name) WHERE line = 0
    )
    SELECT DISTINCT (SELECT coalesce(system.main.max(id) + 1, 0) FROM "g".universe) + CASE WHEN name = earliest THEN 0 ELSE 1 END AS id, name
    FROM fresh, (SELECT system.main.arg_min(name, place) AS earliest FROM fresh) AS summary
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- More names than that are numbered in the order of the rows. (bulk)
CREATE TRIGGER dynfo_insert_006_number_many_names AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".universe (id, name)
FROM (
    SELECT (SELECT coalesce(system.main.max(id) + 1, 0) FROM "g".universe) + row_number() OVER (ORDER BY system.main.min([line, place]) ASC) - 1 AS id, name
    FROM "g"._mention ANTI JOIN "g".universe USING (name)
    GROUP BY name
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The ids of the statement's vertices.
CREATE TRIGGER dynfo_insert_007_find_members AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".member_rows (id)
FROM (
    SELECT id FROM "g".universe SEMI JOIN inserted USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- They are vertices now.
CREATE TRIGGER dynfo_insert_008_add_live AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._live (id)
FROM (
    SELECT id FROM "g".member
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Refuse a vertex past the limit of the graph's programs and layout.
CREATE TRIGGER dynfo_insert_009_refuse_size AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo TooLarge: ' || message) FROM (
    SELECT 'the graph is too large: the program planar takes 2,000 vertices; leave it out, or split the graph'
         || '. Names that have left count too: dynfo compact, or g.compact(), frees their ids' AS message
    FROM "g".member
    WHERE id >= 2000
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Forget the pairs that the previous statement changed.
CREATE TRIGGER dynfo_insert_010_forget_shift AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".shift AS kept
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A new vertex is at distance 0 from itself.
CREATE TRIGGER dynfo_insert_011_add_roots AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".level (v, x, l)
FROM (
    SELECT id, id, 0 FROM "g".member
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A new vertex has no edges, so the graph is disconnected and the witness is empty.
CREATE TRIGGER dynfo_insert_012_judge_arrival AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name, 'violated' AS state, 'not 3-connected: a vertex has fewer than three neighbours' AS reason, [] AS witness
    FROM "g".program
    WHERE name = 'planar' AND EXISTS (SELECT 1 FROM "g".member)
) AS step
WHERE kept.name = step.name AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Where planar is enforced, it must still hold.
CREATE TRIGGER dynfo_insert_013_enforce_planar AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'planar is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".member
    WHERE name = 'planar' AND enforced AND state <> 'holds'
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_014_withdraw_rotation AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".rotation AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_015_withdraw_boundary AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".boundary AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_016_withdraw_trail AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".trail AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_017_clear__mention AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_018_clear_member AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_insert_019_refuse_unseen AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    WITH doubt AS MATERIALIZED (
        SELECT 1 AS is_doubted
        WHERE NOT system.main.regexp_matches(system.main.current_query(), '(?i)^[[:space:]]*(INSERT|UPDATE|DELETE) ')
            OR system.main.regexp_matches(system.main.current_query(), '(?i)RETURNING|EXECUTE')
            OR NOT EXISTS (SELECT 1 FROM "g".universe WHERE id = 100000)
            OR EXISTS (SELECT 1 FROM system.main.duckdb_triggers() WHERE NOT system.main.starts_with(system.main.ltrim(trigger_name, '􏿿'), 'dynfo_'))
    )
    SELECT 'vertex was changed without its triggers. DuckDB fires none for a CTE whose '
        || 'RETURNING feeds another write to the same table, nor for a trigger that writes '
        || 'back: make them two statements. If there is neither, run dynfo check --repair'
        AS message
    FROM (
        SELECT universe.id, 1 AS sign FROM (SELECT * FROM "g".vertex WHERE EXISTS (SELECT 1 FROM doubt)) AS vertex LEFT JOIN (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe USING (name)
        UNION ALL
        SELECT id, -1 FROM (SELECT * FROM "g"._live WHERE EXISTS (SELECT 1 FROM doubt)) AS _live
    ) AS both_sides
    GROUP BY id
    HAVING system.main.sum(sign) <> 0
) AS step
WHERE getvariable('dynfo_trusted') IS DISTINCT FROM 'g';

-- Steps are left out only in the driver's own update, and names compare as they are.
CREATE TRIGGER dynfo_delete_000_refuse_session AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'an update was cut short; run RESET VARIABLE dynfo_routine first' AS message
    WHERE getvariable('dynfo_routine') <> txid_current()
    UNION ALL
    SELECT 'names are compared exactly; run RESET default_collation first'
    WHERE current_setting('default_collation') <> ''
    UNION ALL
    SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
    WHERE [1 + 2, 7 - 2, 2 * 3, [4, 8][2], system.main.length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'
) AS step;

-- A vertex takes its edges with it, which runs the steps for edges first.
CREATE TRIGGER dynfo_delete_001_remove_edges AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".edge AS kept USING (
    SELECT source, target FROM "g".edge WHERE source IN (SELECT name FROM deleted)
    UNION ALL
    SELECT source, target FROM "g".edge WHERE target IN (SELECT name FROM deleted)
) AS step
WHERE kept.source = step.source AND kept.target = step.target AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The ids of the statement's vertices.
CREATE TRIGGER dynfo_delete_002_find_members AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".member_rows (id)
FROM (
    SELECT id FROM "g".universe SEMI JOIN deleted USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- They have left.
CREATE TRIGGER dynfo_delete_003_remove_live AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._live AS kept USING (
    SELECT id FROM "g".member
) AS step
WHERE kept.id = step.id AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A removed vertex has lost its edges by now, so only its distance to itself is left.
CREATE TRIGGER dynfo_delete_004_remove_roots AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT id AS v, id AS x FROM "g".member
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Without the vertex, the graph may be back in the class.
CREATE TRIGGER dynfo_delete_005_judge_departure AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name, 'stale' AS state, 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES' AS reason, [] AS witness
    FROM "g".program
    WHERE name = 'planar' AND EXISTS (SELECT 1 FROM "g".member)
) AS step
WHERE kept.name = step.name AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Where planar is enforced, it must still hold.
CREATE TRIGGER dynfo_delete_006_enforce_planar AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'planar is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".member
    WHERE name = 'planar' AND enforced AND state <> 'holds'
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_007_clear_member AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_008_refuse_unseen AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    WITH doubt AS MATERIALIZED (
        SELECT 1 AS is_doubted
        WHERE NOT system.main.regexp_matches(system.main.current_query(), '(?i)^[[:space:]]*(INSERT|UPDATE|DELETE) ')
            OR system.main.regexp_matches(system.main.current_query(), '(?i)RETURNING|EXECUTE')
            OR NOT EXISTS (SELECT 1 FROM "g".universe WHERE id = 100000)
            OR EXISTS (SELECT 1 FROM system.main.duckdb_triggers() WHERE NOT system.main.starts_with(system.main.ltrim(trigger_name, '􏿿'), 'dynfo_'))
    )
    SELECT 'vertex was changed without its triggers. DuckDB fires none for a CTE whose '
        || 'RETURNING feeds another write to the same table, nor for a trigger that writes '
        || 'back: make them two statements. If there is neither, run dynfo check --repair'
        AS message
    FROM (
        SELECT universe.id, 1 AS sign FROM (SELECT * FROM "g".vertex WHERE EXISTS (SELECT 1 FROM doubt)) AS vertex LEFT JOIN (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe USING (name)
        UNION ALL
        SELECT id, -1 FROM (SELECT * FROM "g"._live WHERE EXISTS (SELECT 1 FROM doubt)) AS _live
    ) AS both_sides
    GROUP BY id
    HAVING system.main.sum(sign) <> 0
) AS step
WHERE getvariable('dynfo_trusted') IS DISTINCT FROM 'g';

-- Steps are left out only in the driver's own update, and names compare as they are.
CREATE TRIGGER dynfo_update_000_refuse_session AFTER UPDATE ON "g".vertex
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'an update was cut short; run RESET VARIABLE dynfo_routine first' AS message
    WHERE getvariable('dynfo_routine') <> txid_current()
    UNION ALL
    SELECT 'names are compared exactly; run RESET default_collation first'
    WHERE current_setting('default_collation') <> ''
    UNION ALL
    SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
    WHERE [1 + 2, 7 - 2, 2 * 3, [4, 8][2], system.main.length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'
) AS step;

-- A name is what a vertex is known by, so it stays.
CREATE TRIGGER dynfo_update_001_refuse_renaming AFTER UPDATE ON "g".vertex
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'a vertex cannot be renamed; update its edges to the new name, then delete it'
        AS message
    FROM deleted ANTI JOIN inserted USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_update_002_refuse_unseen AFTER UPDATE ON "g".vertex
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    WITH doubt AS MATERIALIZED (
        SELECT 1 AS is_doubted
        WHERE NOT system.main.regexp_matches(system.main.current_query(), '(?i)^[[:space:]]*(INSERT|UPDATE|DELETE) ')
            OR system.main.regexp_matches(system.main.current_query(), '(?i)RETURNING|EXECUTE')
            OR NOT EXISTS (SELECT 1 FROM "g".universe WHERE id = 100000)
            OR EXISTS (SELECT 1 FROM system.main.duckdb_triggers() WHERE NOT system.main.starts_with(system.main.ltrim(trigger_name, '􏿿'), 'dynfo_'))
    )
    SELECT 'vertex was changed without its triggers. DuckDB fires none for a CTE whose '
        || 'RETURNING feeds another write to the same table, nor for a trigger that writes '
        || 'back: make them two statements. If there is neither, run dynfo check --repair'
        AS message
    FROM (
        SELECT universe.id, 1 AS sign FROM (SELECT * FROM "g".vertex WHERE EXISTS (SELECT 1 FROM doubt)) AS vertex LEFT JOIN (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe USING (name)
        UNION ALL
        SELECT id, -1 FROM (SELECT * FROM "g"._live WHERE EXISTS (SELECT 1 FROM doubt)) AS _live
    ) AS both_sides
    GROUP BY id
    HAVING system.main.sum(sign) <> 0
) AS step
WHERE getvariable('dynfo_trusted') IS DISTINCT FROM 'g';

-- Steps are left out only in the driver's own update, and names compare as they are.
CREATE TRIGGER dynfo_insert_000_refuse_session AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'an update was cut short; run RESET VARIABLE dynfo_routine first' AS message
    WHERE getvariable('dynfo_routine') <> txid_current()
    UNION ALL
    SELECT 'names are compared exactly; run RESET default_collation first'
    WHERE current_setting('default_collation') <> ''
    UNION ALL
    SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
    WHERE [1 + 2, 7 - 2, 2 * 3, [4, 8][2], system.main.length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'
) AS step;

-- The graph is simple: no NULL end, no loop, and each edge once.
CREATE TRIGGER dynfo_insert_001_refuse_bad_edges AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT CASE
        WHEN source = target THEN 'a loop at ' || source || ' is no edge of a simple graph'
        ELSE 'a vertex name cannot be NULL'
    END AS message
    FROM inserted
    WHERE source IS NULL OR target IS NULL OR source = target
    UNION ALL
    SELECT 'the edge ' || system.main.least(source, target) || ' - ' || system.main.greatest(source, target)
        || ' would be there twice; give each edge once, either way round'
    FROM "g".edge
    WHERE source IN (SELECT unnest([source, target]) FROM inserted) AND source <> target
    GROUP BY system.main.least(source, target), system.main.greatest(source, target)
    HAVING system.main.min(rowid) < system.main.max(rowid)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One new name, or the two of one edge.
CREATE TRIGGER dynfo_insert_002_mention_names AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._mention_rows (name, line, place)
FROM (
    WITH fresh AS (
        SELECT name, place
        FROM (SELECT unnest([source, target]) AS name, unnest([0, 1]) AS place FROM inserted) AS mention ANTI JOIN "g".vertex USING (name)
    )
    SELECT name, 0 AS line, place
    FROM fresh, (SELECT system.main.min(name) = system.main.max(name) AS alone FROM fresh) AS summary
    WHERE alone
    OR (SELECT system.main.min([source, target]) = system.main.max([source, target]) FROM inserted)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- More names than that keep the order of the rows. (bulk)
CREATE TRIGGER dynfo_insert_003_mention_many_names AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._mention_rows (name, line, place)
FROM (
    SELECT name, line, place
    FROM (
        SELECT dynfo_line AS line, unnest([source, target]) AS name, unnest([0, 1]) AS place
        FROM (SELECT *, row_number() OVER () AS dynfo_line FROM inserted) AS numbered
    ) AS mention
    ANTI JOIN "g"._mention USING (name)
    ANTI JOIN "g".vertex USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- An end that is not yet a vertex becomes one, which runs the steps for vertices.
CREATE TRIGGER dynfo_insert_004_add_ends AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".vertex (name)
FROM (
    SELECT DISTINCT name FROM "g"._mention
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The statement's edges over ids.
CREATE TRIGGER dynfo_insert_005_find_links AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".link_rows (a, b, old_w, w)
SELECT system.main.min(CASE WHEN is_source THEN id END) AS a,
    system.main.min(CASE WHEN NOT is_source THEN id END) AS b, NULL AS old_w, 1 AS w
FROM "g".universe
JOIN (
    SELECT source, target,
        unnest([source, target]) AS name, unnest([true, false]) AS is_source
    FROM inserted
) AS changed USING (name)
GROUP BY source, target;

-- Note whether one edge changes or many. One transaction at a time writes this row.
CREATE TRIGGER dynfo_insert_006_describe AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements, a = step.a, b = step.b, many = step.many FROM (
    SELECT
        statements + 1 AS statements,
        CASE WHEN lowest = highest THEN lowest[1] END AS a,
        CASE WHEN lowest = highest THEN lowest[2] END AS b,
        coalesce(lowest <> highest, false) AS many
    FROM "g".latest, (
        SELECT system.main.min([a, b]) AS lowest, system.main.max([a, b]) AS highest FROM "g".link
    ) AS span
) AS step;

-- Each new edge.
CREATE TRIGGER dynfo_insert_007_add_arcs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".arc (x, y)
SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link;

-- Forget the pairs that the previous statement changed.
CREATE TRIGGER dynfo_insert_008_forget_shift AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".shift AS kept;

-- A vertex is on the side of one end if the edge is its only best way to the other end.
CREATE TRIGGER dynfo_insert_009_sides AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".reach_rows (x, to_a, to_b, pole, moved, w, grows)
WITH probe AS (
    SELECT a, b, w, unnest([a, b]) AS v, CAST(NULL AS INTEGER) AS beside, w AS step
    FROM (SELECT a, b, 1 AS w FROM "g".latest) AS edge
)
SELECT x, to_a, to_b,
    CASE WHEN to_b IS NULL OR to_a < to_b THEN a WHEN to_a IS NULL OR to_b < to_a THEN b END
        AS pole,
    coalesce(to_a + w < other_b OR to_b + w < other_a, true) AS moved, w, false AS grows
FROM (
    SELECT x, a, b, w,
        system.main.min(CASE WHEN v = a THEN l END) AS to_a,
        system.main.min(CASE WHEN v = b THEN l END) AS to_b,
        system.main.min(CASE WHEN v = a THEN l END) AS other_a,
        system.main.min(CASE WHEN v = b THEN l END) AS other_b
    FROM "g".level JOIN probe USING (v)
    GROUP BY x, a, b, w
) AS distances;

-- The rules hold from either side. From the smaller one they read fewer rows. (hint)
CREATE TRIGGER dynfo_insert_010_choose_side AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".choice_rows (from_a)
SELECT system.main.count(CASE WHEN to_a < to_b OR to_b IS NULL THEN x END)
    <= system.main.count(CASE WHEN to_b < to_a OR to_a IS NULL THEN x END) AS from_a
FROM "g".reach
WHERE moved;

-- Pairs that the edge brings closer, or joins for the first time.
CREATE TRIGGER dynfo_insert_011_shortcuts AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
WITH sided AS (
    SELECT x, system.main.least(to_a, to_b) AS l, w, coalesce(to_a < to_b, to_b IS NULL) = from_a AS chosen,
        to_a IS NULL OR to_b IS NULL AS apart
    FROM "g".reach, "g".choice
    WHERE moved
),
near AS (SELECT x, l AS up, apart FROM sided WHERE chosen),
far AS (SELECT x, w + l AS down FROM sided WHERE NOT chosen)
SELECT level.v, level.x, l AS old_l, up + down AS l
FROM "g".level JOIN near ON near.x = level.v JOIN far ON far.x = level.x
-- With one side's columns on each side, this is a condition of the hash join itself.
WHERE NOT apart AND down < level.l - up
UNION ALL
SELECT near.x, far.x, NULL, up + down FROM near, far WHERE apart;

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_insert_012_weigh_ends AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        WITH roots AS (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE EXISTS (SELECT 1 FROM "g"._budget)
        )
        -- New edges may join all that their ends reach. A row is searched and compared, and then
        -- read again for each changed edge at its root.
        SELECT system.main.greatest(
            system.main.count(*), system.main.count(DISTINCT x) * (SELECT 2 * system.main.count(*) FROM "g".link WHERE old_w IS NULL)
        ) * (2 + 4 * (SELECT system.main.count(*) FROM "g".link) / system.main.greatest(system.main.count(DISTINCT v), 1)) AS pairs
        FROM (
            SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
        ) AS stored
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the ends of the changed edges. (bulk)
CREATE TRIGGER dynfo_insert_013_search_from_ends AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS INTEGER) AS l
        FROM (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + 1 AS INTEGER)
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The starts and the goals of each changed edge, except the roots of the search. (bulk)
CREATE TRIGGER dynfo_insert_014_sides_of_many AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._flank_rows (e, x, is_start, l, grows, apart, is_near, partners)
FROM (
    WITH roots AS (SELECT v FROM "g".sweep WHERE l = 0),
    changed AS (
        SELECT row_number() OVER (ORDER BY a, b) AS e, a, b,
            CASE WHEN old_w IS NULL OR w < old_w THEN w ELSE old_w END AS w,
            coalesce(w > old_w, w IS NULL) AS grows
        FROM "g".link
    ),
    probe AS (
        SELECT e, w, grows, unnest([a, b, b, a]) AS v,
            unnest([true, true, false, false]) AS is_start,
            unnest([true, false, true, false]) AS is_own
        FROM changed
    ),
    -- The shorter state is the old one for an edge that grows, and else the new one.
    measured AS (
        SELECT e, x, is_start, w, grows,
            system.main.min(CASE WHEN is_own AND grows THEN old_l WHEN is_own THEN l END) AS own,
            system.main.min(CASE WHEN is_own THEN NULL WHEN grows THEN old_l ELSE l END) AS shorter,
            system.main.min(CASE WHEN is_own THEN NULL WHEN grows THEN l ELSE old_l END) AS longer
        FROM (
            SELECT v, x, l AS old_l, NULL AS l
            FROM (
                SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
            ) AS stored
            UNION ALL
            SELECT v, x, NULL, l FROM "g".sweep
        ) AS states
        JOIN probe ON probe.v = states.v
        WHERE x NOT IN (SELECT v FROM roots)
        GROUP BY e, x, is_start, w, grows
    ),
    moved AS MATERIALIZED (
        SELECT * FROM measured WHERE own + w = shorter AND coalesce(shorter < longer, true)
    ),
    sizes AS (
        SELECT e, system.main.count(*) AS both_sides, system.main.count(CASE WHEN is_start THEN x END) AS starts
        FROM moved
        GROUP BY e
    )
    SELECT e, x, is_start, CASE WHEN is_start THEN shorter ELSE own END AS l, grows,
        longer IS NULL AND NOT grows AS apart, is_start = (2 * starts <= both_sides) AS is_near,
        CASE WHEN is_start THEN both_sides - starts ELSE starts END AS partners
    FROM moved JOIN sizes USING (e)
    WHERE 0 < starts AND starts < both_sides
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the smaller sides, if that is cheaper than testing pairs. (bulk)
CREATE TRIGGER dynfo_insert_015_search_from_moved AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS INTEGER) AS l
        FROM (
            SELECT DISTINCT x AS v FROM "g"._flank WHERE is_near AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + 1 AS INTEGER)
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The pairs whose searched distance differs from the stored one, each once. (bulk)
CREATE TRIGGER dynfo_insert_016_compare_searches AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
FROM (
    WITH roots AS (SELECT v FROM "g".sweep WHERE l = 0)
    SELECT v, x, system.main.min(old_l) AS old_l, system.main.min(l) AS l
    FROM (
        SELECT v, x, l AS old_l, NULL AS l
        FROM (
            SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
        ) AS stored
        UNION ALL
        SELECT v, x, NULL, l FROM "g".sweep
    ) AS states
    WHERE v < x OR x NOT IN (SELECT v FROM roots)
    GROUP BY v, x
    HAVING system.main.min(old_l) IS DISTINCT FROM system.main.min(l)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Write the distances that changed.
CREATE TRIGGER dynfo_insert_017_move_forward AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- Write the distances that changed.
CREATE TRIGGER dynfo_insert_018_move_backward AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- A pair that had no path gets its rows.
CREATE TRIGGER dynfo_insert_019_join_components AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".level (v, x, l)
SELECT v, x, l FROM "g"._delta WHERE old_l IS NULL UNION ALL SELECT x, v, l FROM "g"._delta WHERE old_l IS NULL;

-- Keep this statement's changed pairs.
CREATE TRIGGER dynfo_insert_020_keep_shift AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".shift (v, x, old_l, l)
SELECT * FROM "g"._delta;

-- A new edge lies in at most one face, and an old edge lies between two.
CREATE TRIGGER dynfo_insert_021_find_site AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".site_rows (f, word, a, b)
SELECT f, "g".starting_at(word, a) AS word, a, b
FROM "g".boundary, "g".latest
WHERE system.main.list_contains(word, a) AND system.main.list_contains(word, b);

-- An insert keeps the graph planar exactly when its ends share a face.
CREATE TRIGGER dynfo_insert_022_judge_insert AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name,
        CASE WHEN found IS NULL THEN 'stale' ELSE 'violated' END AS state,
        coalesce(found, 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES') AS reason,
        coalesce(evidence, witness) AS witness
    FROM (
        SELECT *, state = 'holds' AND NOT many AND f IS NULL AS is_crossed,
            CASE
                WHEN is_crossed THEN 'not planar: the ends of an added edge share no face'
                WHEN system.main.least(system.main.length(at_a), system.main.length(at_b)) < 3 THEN 'not 3-connected: a vertex has fewer than three neighbours'
            END AS found,
            CASE
                WHEN is_crossed THEN [a, b]
                WHEN system.main.length(at_a) < 3 THEN at_a
                WHEN system.main.length(at_b) < 3 THEN at_b
            END AS evidence
        FROM "g".program, "g".latest, (
            SELECT system.main.min(f) AS f, system.main.min(at_a, 3) AS at_a, system.main.min(at_b, 3) AS at_b
            FROM (
                SELECT f, NULL AS at_a, NULL AS at_b FROM "g".site
                UNION ALL
                SELECT NULL, CASE x WHEN a THEN y END, CASE x WHEN b THEN y END
                FROM "g".arc, "g".latest
            ) AS signs
        ) AS summary
    ) AS finding
    WHERE name = 'planar' AND (many OR a IS NOT NULL) AND (found IS NOT NULL OR (
        state = 'holds' AND NOT many
        OR reason[1:10] = 'not planar'
        OR (system.main.list_contains(witness, a) OR system.main.list_contains(witness, b))
    ) IS NOT TRUE)
) AS step
WHERE kept.name = step.name;

-- Where planar is enforced, it must still hold.
CREATE TRIGGER dynfo_insert_023_enforce_planar AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'planar is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".link
    WHERE name = 'planar' AND enforced AND state <> 'holds'
) AS step;

-- Delete the faces that the edge splits or merges.
CREATE TRIGGER dynfo_insert_024_drop_faces AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".boundary AS kept USING (
    SELECT f FROM "g".site
) AS step
WHERE kept.f = step.f;

-- The walk from a to b keeps the number, and the walk from b to a takes a new one.
CREATE TRIGGER dynfo_insert_025_split_face AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".boundary (f, word)
SELECT
    unnest([f, system.main.greatest(f, (SELECT system.main.max(f) FROM "g".boundary)) + 1]) AS f,
    unnest([word[1:system.main.list_position(word, b)], word[system.main.list_position(word, b):] || [a]]) AS word
FROM "g".site;

-- At each end, the new edge goes between the two edges of the face.
CREATE TRIGGER dynfo_insert_026_widen_rotations AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".rotation AS kept SET word = step.word FROM (
    SELECT v, mirrored, word[1:gap] || [other] || word[gap + 1:] AS word
    FROM (
        SELECT v, mirrored, word, other,
            system.main.list_position(word, CASE WHEN mirrored THEN walk[2] ELSE walk[-1] END) AS gap
        FROM "g".rotation
        JOIN (
            SELECT unnest([a, b]) AS v, unnest([b, a]) AS other,
                unnest([word, "g".starting_at(word, b)]) AS walk
            FROM "g".site
        ) AS ends USING (v)
    ) AS corner
) AS step
WHERE kept.v = step.v AND kept.mirrored = step.mirrored;

-- Only a pair with a shortest path through an end of the edge can change its trail.
CREATE TRIGGER dynfo_insert_027_find_passing AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".passing_rows (v, x, l, pole, onto)
WITH near AS NOT MATERIALIZED (
    -- The distances in the graph that has the edge.
    SELECT x, system.main.least(to_a, to_b + 1) AS to_a, system.main.least(to_b, to_a + 1) AS to_b, pole
    FROM "g".reach
),
pair AS (
    SELECT level.v, level.x, l, start.pole AS first, goal.pole AS last,
        l >= start.to_a + goal.to_a AS via_a,
        l >= start.to_b + goal.to_b AS via_b,
        l > system.main.least(start.to_a + goal.to_b, start.to_b + goal.to_a) AS crosses
    FROM "g".level
    JOIN (SELECT * FROM near WHERE EXISTS (SELECT 1 FROM "g".site)) AS start
        ON start.x = level.v
    JOIN near AS goal ON goal.x = level.x
    WHERE level.v <= level.x
)
SELECT v, x, l, unnest(CASE
    WHEN onto IS NOT NULL THEN [a + b - onto]
    WHEN NOT via_b THEN [a]
    WHEN NOT via_a THEN [b]
    ELSE [a, b]
END) AS pole, onto
FROM (
    SELECT unnest([v, x]) AS v, unnest([x, v]) AS x, l, via_a, via_b,
        CASE WHEN crosses THEN unnest([first, last]) END AS onto
    FROM pair
    WHERE via_a OR via_b
) AS both_ways, "g".latest;

-- Copy those pairs' trails once, as each read of trail scans the whole table.
CREATE TRIGGER dynfo_insert_028_read_trails AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._seen_rows (row, v, u, mirrored, x, parent, turns, l, pole, onto)
SELECT trail.rowid AS row, v, u, mirrored, x, parent, turns, l, pole, onto
FROM "g".trail JOIN "g".passing USING (v, x);

-- Take the path over the new edge if it is shorter, or as short with lesser turns.
CREATE TRIGGER dynfo_insert_029_revise_trails AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._revised_rows (row, v, u, mirrored, x, parent, turns, shifted)
WITH ends AS (
    SELECT v AS pole, mirrored, word, a + b - v AS other
    FROM "g".rotation, "g".latest
    WHERE v = a OR v = b
),
approach AS (
    SELECT v, u, mirrored, pole, turns AS prefix, system.main.length(turns) + 1 AS i,
        "g".turn(word, parent, other) AS gap
    FROM "g"._seen JOIN ends USING (pole, mirrored)
    WHERE x = pole AND parent <> other
),
-- The parent is appended to the turns, where it never decides a comparison.
onward AS (
    SELECT other AS onto, mirrored, x,
        system.main.min(["g".turn(word, other, u)] || turns || [parent]) AS word
    FROM "g"._seen JOIN ends USING (pole, mirrored)
    WHERE v = pole
    GROUP BY other, mirrored, x
),
offer AS (
    SELECT v, u, mirrored, x, onto, head
    FROM "g".passing
    JOIN (
        SELECT v, u, mirrored, pole AS onto, prefix || [gap] AS head FROM approach
        UNION ALL
        SELECT pole, other, mirrored, pole, [] FROM ends
    ) AS heads USING (v, onto)
),
won AS (
    SELECT row, v, u, mirrored, x, offer.onto, head
    FROM (SELECT * FROM "g"._seen WHERE onto IS NOT NULL) AS old
    FULL JOIN offer USING (v, u, mirrored, x)
    WHERE row IS NULL OR system.main.length(turns) >= l OR turns >= head
)
SELECT row, v, u, mirrored, x, coalesce(word[-1], onto) AS parent,
    head || coalesce(word[1:system.main.length(word) - 1], []) AS turns, false AS shifted
FROM won LEFT JOIN onward USING (onto, mirrored, x)
UNION ALL
SELECT row, v, u, mirrored, x, parent,
    prefix || [turns[i] + 1] || turns[i + 1:], true
FROM "g"._seen JOIN approach USING (v, u, mirrored, pole)
WHERE CASE WHEN turns[i] >= gap THEN turns[1:i - 1] = prefix END;

-- Delete the trails that are lost or shifted.
CREATE TRIGGER dynfo_insert_030_drop_trails AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".trail AS kept USING (
    SELECT row AS rowid FROM "g"._revised
) AS step
WHERE kept.rowid = step.rowid;

-- Add the revised trails. One that was both replaced and renumbered is only replaced.
CREATE TRIGGER dynfo_insert_031_add_trails AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".trail (v, u, mirrored, x, parent, turns)
SELECT v, u, mirrored, x, parent, turns
FROM "g"._revised AS own
ANTI JOIN "g"._revised AS lost ON lost.row = own.row AND lost.shifted < own.shifted
WHERE turns IS NOT NULL;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_032_withdraw_rotation AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".rotation AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_033_withdraw_boundary AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".boundary AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_034_withdraw_trail AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".trail AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_035_clear__mention AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_036_clear_link AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_037_clear_reach AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".reach_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_038_clear_choice AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".choice_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_039_clear__delta AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._delta_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_040_clear_sweep AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".sweep_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_041_clear__flank AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._flank_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_042_clear_site AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".site_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_043_clear_passing AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".passing_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_044_clear__seen AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._seen_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_045_clear__revised AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._revised_rows AS kept
WHERE NOT kept.padding;

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_insert_046_refuse_unseen AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    WITH doubt AS MATERIALIZED (
        SELECT 1 AS is_doubted
        WHERE NOT system.main.regexp_matches(system.main.current_query(), '(?i)^[[:space:]]*(INSERT|UPDATE|DELETE) ')
            OR system.main.regexp_matches(system.main.current_query(), '(?i)RETURNING|EXECUTE')
            OR NOT EXISTS (SELECT 1 FROM "g".universe WHERE id = 100000)
            OR EXISTS (SELECT 1 FROM system.main.duckdb_triggers() WHERE NOT system.main.starts_with(system.main.ltrim(trigger_name, '􏿿'), 'dynfo_'))
    )
    SELECT 'edge was changed without its triggers. DuckDB fires none for a CTE whose '
        || 'RETURNING feeds another write to the same table, nor for a trigger that writes '
        || 'back: make them two statements. If there is neither, run dynfo check --repair'
        AS message
    FROM (
        SELECT system.main.least(a.id, b.id) AS x, system.main.greatest(a.id, b.id) AS y, 1 AS w, 1 AS sign
        FROM (SELECT * FROM "g".edge WHERE EXISTS (SELECT 1 FROM doubt)) AS edge
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS a ON a.name = edge.source
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, 1, -1 FROM (SELECT * FROM "g".arc WHERE EXISTS (SELECT 1 FROM doubt)) AS arc WHERE x < y
    ) AS both_sides
    GROUP BY x, y, w
    HAVING system.main.sum(sign) <> 0
) AS step
WHERE getvariable('dynfo_trusted') IS DISTINCT FROM 'g';

-- Steps are left out only in the driver's own update, and names compare as they are.
CREATE TRIGGER dynfo_delete_000_refuse_session AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'an update was cut short; run RESET VARIABLE dynfo_routine first' AS message
    WHERE getvariable('dynfo_routine') <> txid_current()
    UNION ALL
    SELECT 'names are compared exactly; run RESET default_collation first'
    WHERE current_setting('default_collation') <> ''
    UNION ALL
    SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
    WHERE [1 + 2, 7 - 2, 2 * 3, [4, 8][2], system.main.length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'
) AS step;

-- The statement's edges over ids.
CREATE TRIGGER dynfo_delete_001_find_links AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".link_rows (a, b, old_w, w)
SELECT system.main.min(CASE WHEN is_source THEN id END) AS a,
    system.main.min(CASE WHEN NOT is_source THEN id END) AS b, 1 AS old_w, NULL AS w
FROM "g".universe
JOIN (
    SELECT source, target,
        unnest([source, target]) AS name, unnest([true, false]) AS is_source
    FROM deleted
) AS changed USING (name)
GROUP BY source, target;

-- Note whether one edge changes or many. One transaction at a time writes this row.
CREATE TRIGGER dynfo_delete_002_describe AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements, a = step.a, b = step.b, many = step.many FROM (
    SELECT
        statements + 1 AS statements,
        CASE WHEN lowest = highest THEN lowest[1] END AS a,
        CASE WHEN lowest = highest THEN lowest[2] END AS b,
        coalesce(lowest <> highest, false) AS many
    FROM "g".latest, (
        SELECT system.main.min([a, b]) AS lowest, system.main.max([a, b]) AS highest FROM "g".link
    ) AS span
) AS step;

-- Each old edge.
CREATE TRIGGER dynfo_delete_003_remove_arcs AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".arc AS kept USING (
    SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link
) AS step
WHERE kept.x = step.x AND kept.y = step.y;

-- Forget the pairs that the previous statement changed.
CREATE TRIGGER dynfo_delete_004_forget_shift AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".shift AS kept;

-- A vertex is on the side of one end if the edge is its only best way to the other end.
CREATE TRIGGER dynfo_delete_005_sides AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".reach_rows (x, to_a, to_b, pole, moved, w, grows)
WITH probe AS (
    SELECT a, b, w, unnest([a, b]) AS v, CAST(NULL AS INTEGER) AS beside, w AS step
    FROM (SELECT a, b, 1 AS w FROM "g".latest) AS edge
    UNION ALL
    SELECT a, b, ends.w, y, x, 1
    FROM "g".arc
    JOIN (SELECT a, b, w, unnest([a, b]) AS x FROM (SELECT a, b, 1 AS w FROM "g".latest) AS edge) AS ends USING (x)
)
SELECT x, to_a, to_b,
    CASE WHEN to_b IS NULL OR to_a < to_b THEN a WHEN to_a IS NULL OR to_b < to_a THEN b END
        AS pole,
    coalesce(to_a + w < other_b OR to_b + w < other_a, true) AS moved, w, true AS grows
FROM (
    SELECT x, a, b, w,
        system.main.min(CASE WHEN v = a THEN l END) AS to_a,
        system.main.min(CASE WHEN v = b THEN l END) AS to_b,
        system.main.min(CASE WHEN beside = a THEN l + step WHEN x = a THEN 0 END) AS other_a,
        system.main.min(CASE WHEN beside = b THEN l + step WHEN x = b THEN 0 END) AS other_b
    FROM "g".level JOIN probe USING (v)
    GROUP BY x, a, b, w
) AS distances;

-- The rules hold from either side. From the smaller one they read fewer rows. (hint)
CREATE TRIGGER dynfo_delete_006_choose_side AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".choice_rows (from_a)
SELECT system.main.count(CASE WHEN to_a < to_b OR to_b IS NULL THEN x END)
    <= system.main.count(CASE WHEN to_b < to_a OR to_a IS NULL THEN x END) AS from_a
FROM "g".reach
WHERE moved;

-- A new shortest path leaves the near side by some edge st, and both its parts are old.
CREATE TRIGGER dynfo_delete_007_detours AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
WITH sided AS (
    SELECT x, system.main.least(to_a, to_b) AS l, w, coalesce(to_a < to_b, to_b IS NULL) = from_a AS chosen,
        to_a IS NULL OR to_b IS NULL AS apart
    FROM "g".reach, "g".choice
    WHERE moved
),
near AS (SELECT x, l AS up, apart FROM sided WHERE chosen),
far AS (SELECT x, w + l AS down FROM sided WHERE NOT chosen),
gate AS (
    SELECT arc.x AS s, arc.y AS t, 1 AS w
    FROM "g".arc AS arc JOIN near USING (x) ANTI JOIN near AS inside ON inside.x = arc.y
),
head AS (
    SELECT near.x AS v, t, system.main.min(l + w) AS l
    FROM "g".level AS level JOIN gate ON level.v = s JOIN near USING (x)
    GROUP BY near.x, t
),
tail AS (
    SELECT v AS t, x, l FROM "g".level AS level JOIN far USING (x)
    WHERE v IN (SELECT t FROM gate)
),
-- Few pairs have a shortest path over ab, and only those try every gate. With inner
-- joins DuckDB would expect one row here, and build its hash tables on the product below.
over_edge AS (
    SELECT level.v, level.x, l
    FROM "g".level AS level
    LEFT JOIN near ON near.x = level.v LEFT JOIN far ON far.x = level.x
    WHERE level.v IN (SELECT x FROM near) AND level.x IN (SELECT x FROM far)
        AND l = coalesce(up + down, 0)
)
SELECT over_edge.v, over_edge.x, over_edge.l AS old_l, system.main.min(head.l + tail.l) AS l
-- The second join is probed most, and `head`, of the near side, is the smaller table.
FROM over_edge LEFT JOIN tail USING (x) LEFT JOIN head USING (t, v)
GROUP BY over_edge.v, over_edge.x, over_edge.l
HAVING system.main.min(head.l + tail.l) IS DISTINCT FROM over_edge.l;

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_delete_008_weigh_ends AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        WITH roots AS (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE EXISTS (SELECT 1 FROM "g"._budget)
        )
        -- New edges may join all that their ends reach. A row is searched and compared, and then
        -- read again for each changed edge at its root.
        SELECT system.main.greatest(
            system.main.count(*), system.main.count(DISTINCT x) * (SELECT 2 * system.main.count(*) FROM "g".link WHERE old_w IS NULL)
        ) * (2 + 4 * (SELECT system.main.count(*) FROM "g".link) / system.main.greatest(system.main.count(DISTINCT v), 1)) AS pairs
        FROM (
            SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
        ) AS stored
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the ends of the changed edges. (bulk)
CREATE TRIGGER dynfo_delete_009_search_from_ends AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS INTEGER) AS l
        FROM (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + 1 AS INTEGER)
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The starts and the goals of each changed edge, except the roots of the search. (bulk)
CREATE TRIGGER dynfo_delete_010_sides_of_many AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._flank_rows (e, x, is_start, l, grows, apart, is_near, partners)
FROM (
    WITH roots AS (SELECT v FROM "g".sweep WHERE l = 0),
    changed AS (
        SELECT row_number() OVER (ORDER BY a, b) AS e, a, b,
            CASE WHEN old_w IS NULL OR w < old_w THEN w ELSE old_w END AS w,
            coalesce(w > old_w, w IS NULL) AS grows
        FROM "g".link
    ),
    probe AS (
        SELECT e, w, grows, unnest([a, b, b, a]) AS v,
            unnest([true, true, false, false]) AS is_start,
            unnest([true, false, true, false]) AS is_own
        FROM changed
    ),
    -- The shorter state is the old one for an edge that grows, and else the new one.
    measured AS (
        SELECT e, x, is_start, w, grows,
            system.main.min(CASE WHEN is_own AND grows THEN old_l WHEN is_own THEN l END) AS own,
            system.main.min(CASE WHEN is_own THEN NULL WHEN grows THEN old_l ELSE l END) AS shorter,
            system.main.min(CASE WHEN is_own THEN NULL WHEN grows THEN l ELSE old_l END) AS longer
        FROM (
            SELECT v, x, l AS old_l, NULL AS l
            FROM (
                SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
            ) AS stored
            UNION ALL
            SELECT v, x, NULL, l FROM "g".sweep
        ) AS states
        JOIN probe ON probe.v = states.v
        WHERE x NOT IN (SELECT v FROM roots)
        GROUP BY e, x, is_start, w, grows
    ),
    moved AS MATERIALIZED (
        SELECT * FROM measured WHERE own + w = shorter AND coalesce(shorter < longer, true)
    ),
    sizes AS (
        SELECT e, system.main.count(*) AS both_sides, system.main.count(CASE WHEN is_start THEN x END) AS starts
        FROM moved
        GROUP BY e
    )
    SELECT e, x, is_start, CASE WHEN is_start THEN shorter ELSE own END AS l, grows,
        longer IS NULL AND NOT grows AS apart, is_start = (2 * starts <= both_sides) AS is_near,
        CASE WHEN is_start THEN both_sides - starts ELSE starts END AS partners
    FROM moved JOIN sizes USING (e)
    WHERE 0 < starts AND starts < both_sides
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the smaller sides, if that is cheaper than testing pairs. (bulk)
CREATE TRIGGER dynfo_delete_011_search_from_moved AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS INTEGER) AS l
        FROM (
            SELECT DISTINCT x AS v FROM "g"._flank WHERE is_near AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + 1 AS INTEGER)
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The pairs whose searched distance differs from the stored one, each once. (bulk)
CREATE TRIGGER dynfo_delete_012_compare_searches AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
FROM (
    WITH roots AS (SELECT v FROM "g".sweep WHERE l = 0)
    SELECT v, x, system.main.min(old_l) AS old_l, system.main.min(l) AS l
    FROM (
        SELECT v, x, l AS old_l, NULL AS l
        FROM (
            SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
        ) AS stored
        UNION ALL
        SELECT v, x, NULL, l FROM "g".sweep
    ) AS states
    WHERE v < x OR x NOT IN (SELECT v FROM roots)
    GROUP BY v, x
    HAVING system.main.min(old_l) IS DISTINCT FROM system.main.min(l)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Write the distances that changed.
CREATE TRIGGER dynfo_delete_013_move_forward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- Write the distances that changed.
CREATE TRIGGER dynfo_delete_014_move_backward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- A pair with no path has no row.
CREATE TRIGGER dynfo_delete_015_split_forward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT v, x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- A pair with no path has no row.
CREATE TRIGGER dynfo_delete_016_split_backward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- Keep this statement's changed pairs.
CREATE TRIGGER dynfo_delete_017_keep_shift AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".shift (v, x, old_l, l)
SELECT * FROM "g"._delta;

-- A new edge lies in at most one face, and an old edge lies between two.
CREATE TRIGGER dynfo_delete_018_find_site AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".site_rows (f, word, a, b)
SELECT f, "g".starting_at(word, a) AS word, a, b
FROM "g".boundary, "g".latest
WHERE system.main.list_contains(word, a) AND system.main.list_contains(word, b);

-- The graph stays 3-connected exactly when no third face meets both faces of ab elsewhere.
CREATE TRIGGER dynfo_delete_019_judge_delete AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name,
        CASE WHEN found IS NULL THEN 'stale' ELSE 'violated' END AS state,
        coalesce(found, 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES') AS reason,
        coalesce(evidence, witness) AS witness
    FROM (
        SELECT *, CASE WHEN evidence IS NOT NULL THEN 'not 3-connected: removing the witness disconnects it' END AS found
        FROM "g".program, "g".latest, (
            SELECT system.main.min(pair) AS evidence
            FROM (
                SELECT [system.main.arg_min(x, side), system.main.arg_max(x, side)] AS pair
                FROM (SELECT f, unnest(word) AS x FROM "g".boundary) AS third
                JOIN (SELECT f AS side, unnest(word) AS x, a, b FROM "g".site) AS rim USING (x)
                WHERE x <> a AND x <> b
                GROUP BY f
                HAVING system.main.min(side) < system.main.max(side)
            ) AS separating
        ) AS summary
    ) AS finding
    WHERE name = 'planar' AND (many OR a IS NOT NULL) AND (found IS NOT NULL OR (
        state = 'holds' AND NOT many
        OR NOT reason[1:10] = 'not planar'
    ) IS NOT TRUE)
) AS step
WHERE kept.name = step.name;

-- Where planar is enforced, it must still hold.
CREATE TRIGGER dynfo_delete_020_enforce_planar AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'planar is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".link
    WHERE name = 'planar' AND enforced AND state <> 'holds'
) AS step;

-- Delete the faces that the edge splits or merges.
CREATE TRIGGER dynfo_delete_021_drop_faces AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".boundary AS kept USING (
    SELECT f FROM "g".site
) AS step
WHERE kept.f = step.f;

-- One face leads from a to b the long way, and the other leads back.
CREATE TRIGGER dynfo_delete_022_merge_faces AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".boundary (f, word)
SELECT system.main.least(there.f, back.f) AS f, there.word || back.word[3:] AS word
FROM "g".site AS there, "g".site AS back
WHERE there.word[-1] = back.word[2];

-- Only a pair with a shortest path through an end of the edge can change its trail.
CREATE TRIGGER dynfo_delete_023_find_passing AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".passing_rows (v, x, l, pole, onto)
WITH near AS NOT MATERIALIZED (
    -- The distances in the graph that has the edge.
    SELECT x, system.main.least(to_a, to_b + 1) AS to_a, system.main.least(to_b, to_a + 1) AS to_b, pole
    FROM "g".reach
),
pair AS (
    SELECT level.v, level.x, l, start.pole AS first, goal.pole AS last,
        l >= start.to_a + goal.to_a AS via_a,
        l >= start.to_b + goal.to_b AS via_b,
        l > system.main.least(start.to_a + goal.to_b, start.to_b + goal.to_a) AS crosses
    FROM "g".level
    JOIN (SELECT * FROM near WHERE EXISTS (SELECT 1 FROM "g".site)) AS start
        ON start.x = level.v
    JOIN near AS goal ON goal.x = level.x
    WHERE level.v <= level.x
)
SELECT v, x, l, unnest(CASE
    WHEN NOT via_b THEN [a]
    WHEN NOT via_a THEN [b]
    ELSE [a, b]
END) AS pole, onto
FROM (
    SELECT unnest([v, x]) AS v, unnest([x, v]) AS x, l, via_a, via_b,
        CASE WHEN crosses THEN unnest([first, last]) END AS onto
    FROM pair
    WHERE via_a OR via_b
) AS both_ways, "g".latest;

-- Find the other shortest paths for the pairs that had a shortest path over the edge.
CREATE TRIGGER dynfo_delete_024_find_crossings AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._crossing_rows (v, x, s, t, grown)
WITH half AS NOT MATERIALIZED (
    SELECT x, system.main.least(to_a, to_b) AS hops, pole, moved FROM "g".reach WHERE pole IS NOT NULL
),
pair AS MATERIALIZED (
    SELECT v, passing.x, l, goal.moved, l > start.hops + 1 + goal.hops AS grown
    FROM "g".passing
    JOIN half AS start ON start.x = v
    JOIN half AS goal ON goal.x = passing.x
    WHERE onto = passing.pole
),
gate AS (
    SELECT inside.pole, arc.x AS s, arc.y AS t,
        outside.pole IS DISTINCT FROM inside.pole AS leaves, arc.x = inside.pole AS at_pole
    FROM "g".arc
    JOIN half AS inside USING (x)
    JOIN "g".reach AS outside ON outside.x = arc.y
    WHERE leaves OR at_pole
),
to_gate AS MATERIALIZED (
    SELECT level.x AS v, s, t, l, leaves, at_pole
    FROM "g".level
    JOIN gate ON level.v = s
    JOIN half ON half.x = level.x AND half.pole = gate.pole
),
attempt AS MATERIALIZED (
    SELECT pair.*, s, t, pair.l - to_gate.l - 1 AS rest
    FROM pair JOIN to_gate USING (v)
    WHERE to_gate.l < pair.l AND CASE WHEN moved THEN leaves ELSE at_pole END
),
crossing AS (
    SELECT attempt.*
    FROM "g".level JOIN attempt ON level.v = t AND level.x = attempt.x AND level.l = rest
)
SELECT v, x, s, t, grown FROM crossing;

-- The new paths consist of the trails from v to s and from t to x, so read those too.
CREATE TRIGGER dynfo_delete_025_find_parts AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".passing_rows (v, x, l, pole, onto)
SELECT DISTINCT unnest([v, t]) AS v, unnest([s, x]) AS x, NULL, NULL, NULL
FROM "g"._crossing;

-- Copy those pairs' trails once, as each read of trail scans the whole table.
CREATE TRIGGER dynfo_delete_026_read_trails AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._seen_rows (row, v, u, mirrored, x, parent, turns, l, pole, onto)
SELECT trail.rowid AS row, v, u, mirrored, x, parent, turns, l, pole, onto
FROM "g".trail JOIN "g".passing USING (v, x);

-- A trail is lost if it used the edge, and shifted if a turn passed over it.
CREATE TRIGGER dynfo_delete_027_revise_trails AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._revised_rows (row, v, u, mirrored, x, parent, turns, shifted)
WITH ends AS (
    SELECT v AS pole, mirrored, word, a + b - v AS other
    FROM "g".rotation, "g".latest
    WHERE v = a OR v = b
),
approach AS (
    SELECT v, u, mirrored, pole, turns AS prefix, system.main.length(turns) + 1 AS i,
        "g".turn(word, parent, other) AS gap
    FROM "g"._seen JOIN ends USING (pole, mirrored)
    WHERE x = pole AND parent <> other
)
SELECT row, v, u, mirrored, x, parent,
    CASE WHEN turns[i] > gap THEN prefix || [turns[i] - 1] || turns[i + 1:] END AS turns,
    turns[i] > gap AS shifted
FROM "g"._seen JOIN approach USING (v, u, mirrored, pole)
WHERE CASE WHEN turns[i] >= gap THEN turns[1:i - 1] = prefix END
UNION ALL
SELECT row, v, u, mirrored, x, NULL, NULL, false
FROM "g"._seen, "g".latest
WHERE v = pole AND u = a + b - v;

-- Delete the trails that are lost or shifted.
CREATE TRIGGER dynfo_delete_028_drop_trails AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".trail AS kept USING (
    SELECT row AS rowid FROM "g"._revised
) AS step
WHERE kept.rowid = step.rowid;

-- Remove each end of the edge from the rotation of the other.
CREATE TRIGGER dynfo_delete_029_narrow_rotations AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".rotation AS kept SET word = step.word FROM (
    SELECT v, mirrored,
        word[1:system.main.list_position(word, other) - 1] || word[system.main.list_position(word, other) + 1:] AS word
    FROM "g".rotation
    JOIN (SELECT unnest([a, b]) AS v, unnest([b, a]) AS other FROM "g".latest) AS ends USING (v)
) AS step
WHERE kept.v = step.v AND kept.mirrored = step.mirrored;

-- A lost trail becomes the least path made of a trail to s, an edge st and a trail on.
CREATE TRIGGER dynfo_delete_030_retrace AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".trail (v, u, mirrored, x, parent, turns)
WITH
part AS (
    SELECT v, u, mirrored, x, parent, turns FROM "g"._revised WHERE shifted
    UNION ALL
    SELECT v, u, mirrored, x, parent, turns
    FROM "g"._seen ANTI JOIN "g"._revised USING (row)
    WHERE pole IS NULL
),
-- The parent is appended to the turns, where it never decides a comparison.
tail AS (
    SELECT s, t, mirrored, x,
        coalesce(system.main.min(["g".turn(word, s, u)] || turns || [parent]), [s]) AS word
    FROM (SELECT DISTINCT s, t, t AS v, x FROM "g"._crossing) AS onward
    JOIN "g".rotation USING (v)
    LEFT JOIN part USING (v, mirrored, x)
    GROUP BY s, t, mirrored, x
),
head AS (
    SELECT outward.v, coalesce(u, t) AS u, rotation.mirrored, s, t,
        coalesce(turns || ["g".turn(word, parent, t)], []) AS word
    FROM (SELECT DISTINCT v, s, t FROM "g"._crossing) AS outward
    JOIN "g".rotation ON rotation.v = s
    LEFT JOIN part ON part.v = outward.v AND part.mirrored = rotation.mirrored AND x = s
)
SELECT v, u, mirrored, x, word[-1] AS parent, word[1:system.main.length(word) - 1] AS turns
FROM (
    SELECT v, u, mirrored, x, system.main.min(head.word || tail.word) AS word
    FROM "g"._crossing
    JOIN head USING (v, s, t)
    LEFT JOIN (SELECT * FROM "g"._revised WHERE NOT shifted) AS gone
        USING (v, u, mirrored, x)
    JOIN tail USING (s, t, mirrored, x)
    WHERE grown OR row IS NOT NULL
    GROUP BY v, u, mirrored, x
) AS least_way
UNION ALL
SELECT v, u, mirrored, x, parent, turns FROM "g"._revised WHERE shifted;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_delete_031_withdraw_rotation AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".rotation AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_delete_032_withdraw_boundary AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".boundary AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_delete_033_withdraw_trail AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".trail AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_034_clear_link AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_035_clear_reach AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".reach_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_036_clear_choice AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".choice_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_037_clear__delta AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._delta_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_038_clear_sweep AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".sweep_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_039_clear__flank AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._flank_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_040_clear_site AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".site_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_041_clear_passing AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".passing_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_042_clear__crossing AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._crossing_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_043_clear__seen AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._seen_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_044_clear__revised AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._revised_rows AS kept
WHERE NOT kept.padding;

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_045_refuse_unseen AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    WITH doubt AS MATERIALIZED (
        SELECT 1 AS is_doubted
        WHERE NOT system.main.regexp_matches(system.main.current_query(), '(?i)^[[:space:]]*(INSERT|UPDATE|DELETE) ')
            OR system.main.regexp_matches(system.main.current_query(), '(?i)RETURNING|EXECUTE')
            OR NOT EXISTS (SELECT 1 FROM "g".universe WHERE id = 100000)
            OR EXISTS (SELECT 1 FROM system.main.duckdb_triggers() WHERE NOT system.main.starts_with(system.main.ltrim(trigger_name, '􏿿'), 'dynfo_'))
    )
    SELECT 'edge was changed without its triggers. DuckDB fires none for a CTE whose '
        || 'RETURNING feeds another write to the same table, nor for a trigger that writes '
        || 'back: make them two statements. If there is neither, run dynfo check --repair'
        AS message
    FROM (
        SELECT system.main.least(a.id, b.id) AS x, system.main.greatest(a.id, b.id) AS y, 1 AS w, 1 AS sign
        FROM (SELECT * FROM "g".edge WHERE EXISTS (SELECT 1 FROM doubt)) AS edge
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS a ON a.name = edge.source
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, 1, -1 FROM (SELECT * FROM "g".arc WHERE EXISTS (SELECT 1 FROM doubt)) AS arc WHERE x < y
    ) AS both_sides
    GROUP BY x, y, w
    HAVING system.main.sum(sign) <> 0
) AS step
WHERE getvariable('dynfo_trusted') IS DISTINCT FROM 'g';

-- Steps are left out only in the driver's own update, and names compare as they are.
CREATE TRIGGER dynfo_update_000_refuse_session AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'an update was cut short; run RESET VARIABLE dynfo_routine first' AS message
    WHERE getvariable('dynfo_routine') <> txid_current()
    UNION ALL
    SELECT 'names are compared exactly; run RESET default_collation first'
    WHERE current_setting('default_collation') <> ''
    UNION ALL
    SELECT 'a macro replaces an operator or list_value, which dynfo needs; drop that macro'
    WHERE [1 + 2, 7 - 2, 2 * 3, [4, 8][2], system.main.length('a' || 'bc')]::VARCHAR <> '[3, 5, 6, 8, 3]'
) AS step;

-- The graph is simple: no NULL end, no loop, and each edge once.
CREATE TRIGGER dynfo_update_001_refuse_bad_edges AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT CASE
        WHEN source = target THEN 'a loop at ' || source || ' is no edge of a simple graph'
        ELSE 'a vertex name cannot be NULL'
    END AS message
    FROM inserted
    WHERE source IS NULL OR target IS NULL OR source = target
    UNION ALL
    SELECT 'the edge ' || system.main.least(source, target) || ' - ' || system.main.greatest(source, target)
        || ' would be there twice; give each edge once, either way round'
    FROM "g".edge
    WHERE source IN (SELECT unnest([source, target]) FROM inserted) AND source <> target
    GROUP BY system.main.least(source, target), system.main.greatest(source, target)
    HAVING system.main.min(rowid) < system.main.max(rowid)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- DuckDB stores one value that UPDATE ... FROM finds for a row, but reports all.
CREATE TRIGGER dynfo_update_002_refuse_ambiguous_update AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'the UPDATE gives one edge several new values, such as ' || source || ' - ' || target
        AS message
    FROM inserted ANTI JOIN "g".edge USING (source, target)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One new name, or the two of one edge.
CREATE TRIGGER dynfo_update_003_mention_names AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._mention_rows (name, line, place)
FROM (
    WITH fresh AS (
        SELECT name, place
        FROM (SELECT unnest([source, target]) AS name, unnest([0, 1]) AS place FROM inserted) AS mention ANTI JOIN "g".vertex USING (name)
    )
    SELECT name, 0 AS line, place
    FROM fresh, (SELECT system.main.min(name) = system.main.max(name) AS alone FROM fresh) AS summary
    WHERE alone
    OR (SELECT system.main.min([source, target]) = system.main.max([source, target]) FROM inserted)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- More names than that keep the order of the rows. (bulk)
CREATE TRIGGER dynfo_update_004_mention_many_names AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._mention_rows (name, line, place)
FROM (
    SELECT name, line, place
    FROM (
        SELECT dynfo_line AS line, unnest([source, target]) AS name, unnest([0, 1]) AS place
        FROM (SELECT *, row_number() OVER () AS dynfo_line FROM inserted) AS numbered
    ) AS mention
    ANTI JOIN "g"._mention USING (name)
    ANTI JOIN "g".vertex USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- An end that is not yet a vertex becomes one, which runs the steps for vertices.
CREATE TRIGGER dynfo_update_005_add_ends AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".vertex (name)
FROM (
    SELECT DISTINCT name FROM "g"._mention
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The statement's edges over ids.
CREATE TRIGGER dynfo_update_006_find_links AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".link_rows (a, b, old_w, w)
SELECT system.main.least(a, b) AS a, system.main.greatest(a, b) AS b, system.main.min(old_w) AS old_w, system.main.min(w) AS w
FROM (
    SELECT system.main.min(CASE WHEN is_source THEN id END) AS a,
        system.main.min(CASE WHEN NOT is_source THEN id END) AS b, 1 AS old_w, NULL AS w
    FROM "g".universe
    JOIN (
        SELECT source, target,
            unnest([source, target]) AS name, unnest([true, false]) AS is_source
        FROM deleted
    ) AS changed USING (name)
    GROUP BY source, target
    UNION ALL
    SELECT system.main.min(CASE WHEN is_source THEN id END) AS a,
        system.main.min(CASE WHEN NOT is_source THEN id END) AS b, NULL AS old_w, 1 AS w
    FROM "g".universe
    JOIN (
        SELECT source, target,
            unnest([source, target]) AS name, unnest([true, false]) AS is_source
        FROM inserted
    ) AS changed USING (name)
    GROUP BY source, target
) AS states
GROUP BY 1, 2
HAVING system.main.min(old_w) IS DISTINCT FROM system.main.min(w);

-- Note whether one edge changes or many. One transaction at a time writes this row.
CREATE TRIGGER dynfo_update_007_describe AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements, a = step.a, b = step.b, many = step.many FROM (
    SELECT
        statements + 1 AS statements,
        CASE WHEN lowest = highest THEN lowest[1] END AS a,
        CASE WHEN lowest = highest THEN lowest[2] END AS b,
        coalesce(lowest <> highest, false) AS many
    FROM "g".latest, (
        SELECT system.main.min([a, b]) AS lowest, system.main.max([a, b]) AS highest FROM "g".link
    ) AS span
) AS step;

-- Each old edge.
CREATE TRIGGER dynfo_update_008_remove_arcs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".arc AS kept USING (
    SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link
) AS step
WHERE kept.x = step.x AND kept.y = step.y;

-- Each new edge.
CREATE TRIGGER dynfo_update_009_add_arcs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".arc (x, y)
SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link WHERE w IS NOT NULL;

-- Forget the pairs that the previous statement changed.
CREATE TRIGGER dynfo_update_010_forget_shift AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".shift AS kept;

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_update_011_weigh_ends AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        WITH roots AS (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE EXISTS (SELECT 1 FROM "g"._budget)
        )
        -- New edges may join all that their ends reach. A row is searched and compared, and then
        -- read again for each changed edge at its root.
        SELECT system.main.greatest(
            system.main.count(*), system.main.count(DISTINCT x) * (SELECT 2 * system.main.count(*) FROM "g".link WHERE old_w IS NULL)
        ) * (2 + 4 * (SELECT system.main.count(*) FROM "g".link) / system.main.greatest(system.main.count(DISTINCT v), 1)) AS pairs
        FROM (
            SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
        ) AS stored
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the ends of the changed edges. (bulk)
CREATE TRIGGER dynfo_update_012_search_from_ends AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS INTEGER) AS l
        FROM (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + 1 AS INTEGER)
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The starts and the goals of each changed edge, except the roots of the search. (bulk)
CREATE TRIGGER dynfo_update_013_sides_of_many AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._flank_rows (e, x, is_start, l, grows, apart, is_near, partners)
FROM (
    WITH roots AS (SELECT v FROM "g".sweep WHERE l = 0),
    changed AS (
        SELECT row_number() OVER (ORDER BY a, b) AS e, a, b,
            CASE WHEN old_w IS NULL OR w < old_w THEN w ELSE old_w END AS w,
            coalesce(w > old_w, w IS NULL) AS grows
        FROM "g".link
    ),
    probe AS (
        SELECT e, w, grows, unnest([a, b, b, a]) AS v,
            unnest([true, true, false, false]) AS is_start,
            unnest([true, false, true, false]) AS is_own
        FROM changed
    ),
    -- The shorter state is the old one for an edge that grows, and else the new one.
    measured AS (
        SELECT e, x, is_start, w, grows,
            system.main.min(CASE WHEN is_own AND grows THEN old_l WHEN is_own THEN l END) AS own,
            system.main.min(CASE WHEN is_own THEN NULL WHEN grows THEN old_l ELSE l END) AS shorter,
            system.main.min(CASE WHEN is_own THEN NULL WHEN grows THEN l ELSE old_l END) AS longer
        FROM (
            SELECT v, x, l AS old_l, NULL AS l
            FROM (
                SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
            ) AS stored
            UNION ALL
            SELECT v, x, NULL, l FROM "g".sweep
        ) AS states
        JOIN probe ON probe.v = states.v
        WHERE x NOT IN (SELECT v FROM roots)
        GROUP BY e, x, is_start, w, grows
    ),
    moved AS MATERIALIZED (
        SELECT * FROM measured WHERE own + w = shorter AND coalesce(shorter < longer, true)
    ),
    sizes AS (
        SELECT e, system.main.count(*) AS both_sides, system.main.count(CASE WHEN is_start THEN x END) AS starts
        FROM moved
        GROUP BY e
    )
    SELECT e, x, is_start, CASE WHEN is_start THEN shorter ELSE own END AS l, grows,
        longer IS NULL AND NOT grows AS apart, is_start = (2 * starts <= both_sides) AS is_near,
        CASE WHEN is_start THEN both_sides - starts ELSE starts END AS partners
    FROM moved JOIN sizes USING (e)
    WHERE 0 < starts AND starts < both_sides
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the smaller sides, if that is cheaper than testing pairs. (bulk)
CREATE TRIGGER dynfo_update_014_search_from_moved AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS INTEGER) AS l
        FROM (
            SELECT DISTINCT x AS v FROM "g"._flank WHERE is_near AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + 1 AS INTEGER)
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The pairs whose searched distance differs from the stored one, each once. (bulk)
CREATE TRIGGER dynfo_update_015_compare_searches AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
FROM (
    WITH roots AS (SELECT v FROM "g".sweep WHERE l = 0)
    SELECT v, x, system.main.min(old_l) AS old_l, system.main.min(l) AS l
    FROM (
        SELECT v, x, l AS old_l, NULL AS l
        FROM (
            SELECT v, x, l FROM "g".level WHERE v IN (SELECT v FROM roots)
        ) AS stored
        UNION ALL
        SELECT v, x, NULL, l FROM "g".sweep
    ) AS states
    WHERE v < x OR x NOT IN (SELECT v FROM roots)
    GROUP BY v, x
    HAVING system.main.min(old_l) IS DISTINCT FROM system.main.min(l)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Write the distances that changed.
CREATE TRIGGER dynfo_update_016_move_forward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- Write the distances that changed.
CREATE TRIGGER dynfo_update_017_move_backward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- A pair with no path has no row.
CREATE TRIGGER dynfo_update_018_split_forward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT v, x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- A pair with no path has no row.
CREATE TRIGGER dynfo_update_019_split_backward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x;

-- A pair that had no path gets its rows.
CREATE TRIGGER dynfo_update_020_join_components AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".level (v, x, l)
SELECT v, x, l FROM "g"._delta WHERE old_l IS NULL UNION ALL SELECT x, v, l FROM "g"._delta WHERE old_l IS NULL;

-- Keep this statement's changed pairs.
CREATE TRIGGER dynfo_update_021_keep_shift AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".shift (v, x, old_l, l)
SELECT * FROM "g"._delta;

-- An UPDATE both deletes and inserts edges, so the state must be recomputed.
CREATE TRIGGER dynfo_update_022_judge_update AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name, 'stale' AS state, 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES' AS reason, witness
    FROM "g".program, "g".latest
    WHERE name = 'planar' AND many
) AS step
WHERE kept.name = step.name;

-- Where planar is enforced, it must still hold.
CREATE TRIGGER dynfo_update_023_enforce_planar AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'planar is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".link
    WHERE name = 'planar' AND enforced AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_update_024_withdraw_rotation AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".rotation AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_update_025_withdraw_boundary AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".boundary AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_update_026_withdraw_trail AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".trail AS kept USING (
    SELECT name FROM "g".program WHERE name = 'planar' AND state <> 'holds'
) AS step;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_027_clear__mention AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_028_clear_link AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_029_clear_sweep AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".sweep_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_030_clear__flank AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._flank_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_031_clear__delta AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._delta_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_update_032_refuse_unseen AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    WITH doubt AS MATERIALIZED (
        SELECT 1 AS is_doubted
        WHERE NOT system.main.regexp_matches(system.main.current_query(), '(?i)^[[:space:]]*(INSERT|UPDATE|DELETE) ')
            OR system.main.regexp_matches(system.main.current_query(), '(?i)RETURNING|EXECUTE')
            OR NOT EXISTS (SELECT 1 FROM "g".universe WHERE id = 100000)
            OR EXISTS (SELECT 1 FROM system.main.duckdb_triggers() WHERE NOT system.main.starts_with(system.main.ltrim(trigger_name, '􏿿'), 'dynfo_'))
    )
    SELECT 'edge was changed without its triggers. DuckDB fires none for a CTE whose '
        || 'RETURNING feeds another write to the same table, nor for a trigger that writes '
        || 'back: make them two statements. If there is neither, run dynfo check --repair'
        AS message
    FROM (
        SELECT system.main.least(a.id, b.id) AS x, system.main.greatest(a.id, b.id) AS y, 1 AS w, 1 AS sign
        FROM (SELECT * FROM "g".edge WHERE EXISTS (SELECT 1 FROM doubt)) AS edge
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS a ON a.name = edge.source
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, 1, -1 FROM (SELECT * FROM "g".arc WHERE EXISTS (SELECT 1 FROM doubt)) AS arc WHERE x < y
    ) AS both_sides
    GROUP BY x, y, w
    HAVING system.main.sum(sign) <> 0
) AS step
WHERE getvariable('dynfo_trusted') IS DISTINCT FROM 'g';

INSERT INTO "g"._parts VALUES
    ('revision', 'c237e7fda8d4fd96', NULL, NULL),
    ('edition', 'universe 1', NULL, NULL),
    ('edition', 'distances 1', NULL, NULL),
    ('edition', 'planar 1', NULL, NULL),
    ('table', 'refusal', NULL, NULL),
    ('table', '_due_rows', NULL, NULL),
    ('view', '_due', NULL, NULL),
    ('table', 'vertex', NULL, NULL),
    ('table', 'edge', NULL, NULL),
    ('table', 'universe', NULL, NULL),
    ('table', '_live', NULL, NULL),
    ('table', 'arc', NULL, NULL),
    ('table', 'program', NULL, NULL),
    ('table', 'latest', NULL, NULL),
    ('table', '_mention_rows', NULL, NULL),
    ('view', '_mention', NULL, NULL),
    ('table', 'member_rows', NULL, NULL),
    ('view', 'member', NULL, NULL),
    ('table', 'link_rows', NULL, NULL),
    ('view', 'link', NULL, NULL),
    ('table', '_budget_rows', NULL, NULL),
    ('view', '_budget', NULL, NULL),
    ('table', 'level', NULL, NULL),
    ('table', 'shift', NULL, NULL),
    ('table', '_delta_rows', NULL, NULL),
    ('view', '_delta', NULL, NULL),
    ('table', 'reach_rows', NULL, NULL),
    ('view', 'reach', NULL, NULL),
    ('table', 'choice_rows', NULL, NULL),
    ('view', 'choice', NULL, NULL),
    ('table', 'sweep_rows', NULL, NULL),
    ('view', 'sweep', NULL, NULL),
    ('table', '_flank_rows', NULL, NULL),
    ('view', '_flank', NULL, NULL),
    ('table', '_suspect_rows', NULL, NULL),
    ('view', '_suspect', NULL, NULL),
    ('table', 'rotation', NULL, NULL),
    ('table', 'boundary', NULL, NULL),
    ('table', 'trail', NULL, NULL),
    ('table', 'site_rows', NULL, NULL),
    ('view', 'site', NULL, NULL),
    ('table', 'passing_rows', NULL, NULL),
    ('view', 'passing', NULL, NULL),
    ('table', '_seen_rows', NULL, NULL),
    ('view', '_seen', NULL, NULL),
    ('table', '_revised_rows', NULL, NULL),
    ('view', '_revised', NULL, NULL),
    ('table', '_crossing_rows', NULL, NULL),
    ('view', '_crossing', NULL, NULL),
    ('table', '_directed_rows', NULL, NULL),
    ('view', '_directed', NULL, NULL),
    ('table', '_return_rows', NULL, NULL),
    ('view', '_return', NULL, NULL),
    ('table', '_nesting_rows', NULL, NULL),
    ('view', '_nesting', NULL, NULL),
    ('view', 'order', NULL, NULL),
    ('view', 'sum', NULL, NULL),
    ('view', 'status', NULL, NULL),
    ('view', 'line_edge', NULL, NULL),
    ('macro', 'vertex_id', NULL, NULL),
    ('view', 'bfs_edge', NULL, NULL),
    ('view', 'distance', NULL, NULL),
    ('view', 'last_change', NULL, NULL),
    ('view', 'component', NULL, NULL),
    ('view', 'eccentricity', NULL, NULL),
    ('view', 'closeness', NULL, NULL),
    ('view', 'bridge', NULL, NULL),
    ('macro', 'distance_between', NULL, NULL),
    ('macro', 'shortest_path', NULL, NULL),
    ('macro', 'nearest', NULL, NULL),
    ('macro', 'distance_matrix', NULL, NULL),
    ('macro', 'reaches', NULL, NULL),
    ('macro', 'turn', NULL, NULL),
    ('macro', 'starting_at', NULL, NULL),
    ('view', 'emb', NULL, NULL),
    ('view', 'face', NULL, NULL),
    ('view', 'cbfs_edges', NULL, NULL),
    ('view', 'canon', NULL, NULL),
    ('view', 'cpath', NULL, NULL),
    ('view', 'emb_flipped', NULL, NULL),
    ('view', 'emb_normalised', NULL, NULL),
    ('view', '_colour', NULL, NULL),
    ('view', '_first_start', NULL, NULL),
    ('view', '_least_canon', NULL, NULL),
    ('macro', '_matchings', NULL, NULL),
    ('macro', 'is_isomorphic', NULL, NULL),
    ('macro', 'isomorphism', NULL, NULL),
    ('macro', 'canonical_key', NULL, NULL),
    ('trigger', 'dynfo_insert_000_refuse_session', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_001_find_due', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_002_take_turn', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_003_judge_degrees', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_004_search_depth_first', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_005_find_returns', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_006_choose_sides', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_007_rotate', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_008_trace_faces', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_009_judge_faces', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_010_withdraw_rotation', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_011_withdraw_boundary', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_012_grow_trails', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_013_clear__due', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_014_clear__directed', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_015_clear__return', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_016_clear__nesting', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_999_forget_request', 'g', '_due_rows'),
    ('trigger', 'dynfo_insert_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_001_refuse_bad_vertices', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_002_take_turn', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_003_mention_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_004_mention_many_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_005_number_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_006_number_many_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_007_find_members', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_008_add_live', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_009_refuse_size', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_010_forget_shift', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_011_add_roots', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_012_judge_arrival', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_013_enforce_planar', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_014_withdraw_rotation', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_015_withdraw_boundary', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_016_withdraw_trail', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_017_clear__mention', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_018_clear_member', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_insert_019_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_001_remove_edges', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_002_find_members', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_003_remove_live', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_004_remove_roots', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_005_judge_departure', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_006_enforce_planar', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_007_clear_member', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_delete_008_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_update_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_update_001_refuse_renaming', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_update_002_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_insert_001_refuse_bad_edges', 'g', 'edge'),
    ('trigger', 'dynfo_insert_002_mention_names', 'g', 'edge'),
    ('trigger', 'dynfo_insert_003_mention_many_names', 'g', 'edge'),
    ('trigger', 'dynfo_insert_004_add_ends', 'g', 'edge'),
    ('trigger', 'dynfo_insert_005_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_insert_006_describe', 'g', 'edge'),
    ('trigger', 'dynfo_insert_007_add_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_008_forget_shift', 'g', 'edge'),
    ('trigger', 'dynfo_insert_009_sides', 'g', 'edge'),
    ('trigger', 'dynfo_insert_010_choose_side', 'g', 'edge'),
    ('trigger', 'dynfo_insert_011_shortcuts', 'g', 'edge'),
    ('trigger', 'dynfo_insert_012_weigh_ends', 'g', 'edge'),
    ('trigger', 'dynfo_insert_013_search_from_ends', 'g', 'edge'),
    ('trigger', 'dynfo_insert_014_sides_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_insert_015_search_from_moved', 'g', 'edge'),
    ('trigger', 'dynfo_insert_016_compare_searches', 'g', 'edge'),
    ('trigger', 'dynfo_insert_017_move_forward', 'g', 'edge'),
    ('trigger', 'dynfo_insert_018_move_backward', 'g', 'edge'),
    ('trigger', 'dynfo_insert_019_join_components', 'g', 'edge'),
    ('trigger', 'dynfo_insert_020_keep_shift', 'g', 'edge'),
    ('trigger', 'dynfo_insert_021_find_site', 'g', 'edge'),
    ('trigger', 'dynfo_insert_022_judge_insert', 'g', 'edge'),
    ('trigger', 'dynfo_insert_023_enforce_planar', 'g', 'edge'),
    ('trigger', 'dynfo_insert_024_drop_faces', 'g', 'edge'),
    ('trigger', 'dynfo_insert_025_split_face', 'g', 'edge'),
    ('trigger', 'dynfo_insert_026_widen_rotations', 'g', 'edge'),
    ('trigger', 'dynfo_insert_027_find_passing', 'g', 'edge'),
    ('trigger', 'dynfo_insert_028_read_trails', 'g', 'edge'),
    ('trigger', 'dynfo_insert_029_revise_trails', 'g', 'edge'),
    ('trigger', 'dynfo_insert_030_drop_trails', 'g', 'edge'),
    ('trigger', 'dynfo_insert_031_add_trails', 'g', 'edge'),
    ('trigger', 'dynfo_insert_032_withdraw_rotation', 'g', 'edge'),
    ('trigger', 'dynfo_insert_033_withdraw_boundary', 'g', 'edge'),
    ('trigger', 'dynfo_insert_034_withdraw_trail', 'g', 'edge'),
    ('trigger', 'dynfo_insert_035_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_insert_036_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_insert_037_clear_reach', 'g', 'edge'),
    ('trigger', 'dynfo_insert_038_clear_choice', 'g', 'edge'),
    ('trigger', 'dynfo_insert_039_clear__delta', 'g', 'edge'),
    ('trigger', 'dynfo_insert_040_clear_sweep', 'g', 'edge'),
    ('trigger', 'dynfo_insert_041_clear__flank', 'g', 'edge'),
    ('trigger', 'dynfo_insert_042_clear_site', 'g', 'edge'),
    ('trigger', 'dynfo_insert_043_clear_passing', 'g', 'edge'),
    ('trigger', 'dynfo_insert_044_clear__seen', 'g', 'edge'),
    ('trigger', 'dynfo_insert_045_clear__revised', 'g', 'edge'),
    ('trigger', '􏿿dynfo_insert_046_refuse_unseen', 'g', 'edge'),
    ('trigger', 'dynfo_delete_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_delete_001_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_delete_002_describe', 'g', 'edge'),
    ('trigger', 'dynfo_delete_003_remove_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_delete_004_forget_shift', 'g', 'edge'),
    ('trigger', 'dynfo_delete_005_sides', 'g', 'edge'),
    ('trigger', 'dynfo_delete_006_choose_side', 'g', 'edge'),
    ('trigger', 'dynfo_delete_007_detours', 'g', 'edge'),
    ('trigger', 'dynfo_delete_008_weigh_ends', 'g', 'edge'),
    ('trigger', 'dynfo_delete_009_search_from_ends', 'g', 'edge'),
    ('trigger', 'dynfo_delete_010_sides_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_delete_011_search_from_moved', 'g', 'edge'),
    ('trigger', 'dynfo_delete_012_compare_searches', 'g', 'edge'),
    ('trigger', 'dynfo_delete_013_move_forward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_014_move_backward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_015_split_forward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_016_split_backward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_017_keep_shift', 'g', 'edge'),
    ('trigger', 'dynfo_delete_018_find_site', 'g', 'edge'),
    ('trigger', 'dynfo_delete_019_judge_delete', 'g', 'edge'),
    ('trigger', 'dynfo_delete_020_enforce_planar', 'g', 'edge'),
    ('trigger', 'dynfo_delete_021_drop_faces', 'g', 'edge'),
    ('trigger', 'dynfo_delete_022_merge_faces', 'g', 'edge'),
    ('trigger', 'dynfo_delete_023_find_passing', 'g', 'edge'),
    ('trigger', 'dynfo_delete_024_find_crossings', 'g', 'edge'),
    ('trigger', 'dynfo_delete_025_find_parts', 'g', 'edge'),
    ('trigger', 'dynfo_delete_026_read_trails', 'g', 'edge'),
    ('trigger', 'dynfo_delete_027_revise_trails', 'g', 'edge'),
    ('trigger', 'dynfo_delete_028_drop_trails', 'g', 'edge'),
    ('trigger', 'dynfo_delete_029_narrow_rotations', 'g', 'edge'),
    ('trigger', 'dynfo_delete_030_retrace', 'g', 'edge'),
    ('trigger', 'dynfo_delete_031_withdraw_rotation', 'g', 'edge'),
    ('trigger', 'dynfo_delete_032_withdraw_boundary', 'g', 'edge'),
    ('trigger', 'dynfo_delete_033_withdraw_trail', 'g', 'edge'),
    ('trigger', 'dynfo_delete_034_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_delete_035_clear_reach', 'g', 'edge'),
    ('trigger', 'dynfo_delete_036_clear_choice', 'g', 'edge'),
    ('trigger', 'dynfo_delete_037_clear__delta', 'g', 'edge'),
    ('trigger', 'dynfo_delete_038_clear_sweep', 'g', 'edge'),
    ('trigger', 'dynfo_delete_039_clear__flank', 'g', 'edge'),
    ('trigger', 'dynfo_delete_040_clear_site', 'g', 'edge'),
    ('trigger', 'dynfo_delete_041_clear_passing', 'g', 'edge'),
    ('trigger', 'dynfo_delete_042_clear__crossing', 'g', 'edge'),
    ('trigger', 'dynfo_delete_043_clear__seen', 'g', 'edge'),
    ('trigger', 'dynfo_delete_044_clear__revised', 'g', 'edge'),
    ('trigger', '􏿿dynfo_delete_045_refuse_unseen', 'g', 'edge'),
    ('trigger', 'dynfo_update_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_update_001_refuse_bad_edges', 'g', 'edge'),
    ('trigger', 'dynfo_update_002_refuse_ambiguous_update', 'g', 'edge'),
    ('trigger', 'dynfo_update_003_mention_names', 'g', 'edge'),
    ('trigger', 'dynfo_update_004_mention_many_names', 'g', 'edge'),
    ('trigger', 'dynfo_update_005_add_ends', 'g', 'edge'),
    ('trigger', 'dynfo_update_006_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_update_007_describe', 'g', 'edge'),
    ('trigger', 'dynfo_update_008_remove_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_update_009_add_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_update_010_forget_shift', 'g', 'edge'),
    ('trigger', 'dynfo_update_011_weigh_ends', 'g', 'edge'),
    ('trigger', 'dynfo_update_012_search_from_ends', 'g', 'edge'),
    ('trigger', 'dynfo_update_013_sides_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_update_014_search_from_moved', 'g', 'edge'),
    ('trigger', 'dynfo_update_015_compare_searches', 'g', 'edge'),
    ('trigger', 'dynfo_update_016_move_forward', 'g', 'edge'),
    ('trigger', 'dynfo_update_017_move_backward', 'g', 'edge'),
    ('trigger', 'dynfo_update_018_split_forward', 'g', 'edge'),
    ('trigger', 'dynfo_update_019_split_backward', 'g', 'edge'),
    ('trigger', 'dynfo_update_020_join_components', 'g', 'edge'),
    ('trigger', 'dynfo_update_021_keep_shift', 'g', 'edge'),
    ('trigger', 'dynfo_update_022_judge_update', 'g', 'edge'),
    ('trigger', 'dynfo_update_023_enforce_planar', 'g', 'edge'),
    ('trigger', 'dynfo_update_024_withdraw_rotation', 'g', 'edge'),
    ('trigger', 'dynfo_update_025_withdraw_boundary', 'g', 'edge'),
    ('trigger', 'dynfo_update_026_withdraw_trail', 'g', 'edge'),
    ('trigger', 'dynfo_update_027_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_update_028_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_update_029_clear_sweep', 'g', 'edge'),
    ('trigger', 'dynfo_update_030_clear__flank', 'g', 'edge'),
    ('trigger', 'dynfo_update_031_clear__delta', 'g', 'edge'),
    ('trigger', '􏿿dynfo_update_032_refuse_unseen', 'g', 'edge');

COMMIT;
