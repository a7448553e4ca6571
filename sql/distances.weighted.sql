-- dynfo, format 2: distances, weighted; layout views. Written by `dynfo sql`; do not edit.
-- Write to the tables vertex and edge. The triggers below keep all else true.
-- The variable dynfo_routine is the driver's: it lets DuckDB drop idle steps.

BEGIN;

CREATE SCHEMA "g";

-- Marks this schema as a graph. revision identifies the text of its steps, and tiled_rows says how much of level lies in tiles.
CREATE TABLE "g".dynfo_graph (format INTEGER, revision VARCHAR, layout VARCHAR, auto BOOLEAN, names VARCHAR, tiled_rows BIGINT);

INSERT INTO "g".dynfo_graph VALUES
    (2, 'f2359149840bec53', 'views', false, 'text', 0);

-- What was installed, and each program's edition. While it is all there, the rows are right.
CREATE TABLE "g"._parts (kind VARCHAR, name VARCHAR, schema_name VARCHAR, table_name VARCHAR);

-- The kind of graph. followed describes the user's table, as JSON.
CREATE TABLE "g"._options (weighted BOOLEAN, directed BOOLEAN, followed VARCHAR);

INSERT INTO "g"._options VALUES
    (true, false, NULL);

-- The user's programs, in order, as JSON.
CREATE TABLE "g"._program (place INTEGER, body VARCHAR);

-- The query that check() holds each relation of those programs to, or NULL for none.
CREATE TABLE "g"._definition (program VARCHAR, relation VARCHAR, query VARCHAR);

-- Never gets a row: a guard raises first.
CREATE TABLE "g".refusal (message VARCHAR);

-- The programs that an insert into refresh precomputes.
CREATE TABLE "g"._due_rows (name VARCHAR, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._due_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._due AS SELECT * EXCLUDE (padding) FROM "g"._due_rows WHERE NOT padding;

-- The vertices. Write here.
CREATE TABLE "g".vertex (name VARCHAR);

-- The edges, each once. Write here.
CREATE TABLE "g".edge (source VARCHAR, target VARCHAR, weight DECIMAL(38, 6));

-- Every name that ever was a vertex, with its position in order of first appearance.
CREATE TABLE "g".universe (id INTEGER, name VARCHAR);

-- The ids of the vertices, as the steps have seen them.
CREATE TABLE "g"._live (id INTEGER);

-- Each edge over ids, in both directions.
CREATE TABLE "g".arc (x INTEGER, y INTEGER, w DECIMAL(34, 14));

-- Each maintained program, and whether the graph is in its class.
CREATE TABLE "g".program (name VARCHAR, state VARCHAR, reason VARCHAR, witness INTEGER[], enforced BOOLEAN);

-- One row on the latest statement: its edge ab if it changed just one, or whether many.
CREATE TABLE "g".latest (statements BIGINT, a INTEGER, b INTEGER, many BOOLEAN, old_w DECIMAL(34, 14), w DECIMAL(34, 14));

INSERT INTO "g".latest SELECT 0, NULL, NULL, false, NULL, NULL;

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
CREATE TABLE "g".link_rows (a INTEGER, b INTEGER, old_w DECIMAL(34, 14), w DECIMAL(34, 14), padding BOOLEAN DEFAULT false);
INSERT INTO "g".link_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".link AS SELECT DISTINCT * EXCLUDE (padding) FROM "g".link_rows WHERE NOT padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g')
UNION ALL SELECT * EXCLUDE (padding) FROM "g".link_rows WHERE NOT padding AND NOT (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- How many more pairs the steps may search, and how many ids they may keep in tables.
CREATE TABLE "g"._budget_rows (pairs DOUBLE, ids INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._budget_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._budget AS SELECT * EXCLUDE (padding) FROM "g"._budget_rows WHERE NOT padding AND getvariable('dynfo_budget') IS NOT NULL;

-- The distance from v to x is l.
CREATE TABLE "g".level (v INTEGER, x INTEGER, l DECIMAL(34, 14));

-- Each pair whose distance the latest statement changed, once. NULL stands for no path.
CREATE TABLE "g".shift (v INTEGER, x INTEGER, old_l DECIMAL(34, 14), l DECIMAL(34, 14));

-- The rows for shift, while the statement runs.
CREATE TABLE "g"._delta_rows (v INTEGER, x INTEGER, old_l DECIMAL(34, 14), l DECIMAL(34, 14), padding BOOLEAN DEFAULT false);
INSERT INTO "g"._delta_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._delta AS SELECT * EXCLUDE (padding) FROM "g"._delta_rows WHERE NOT padding;

-- The old distances from x to the ends of the edge ab. pole is the nearer end, if one is. moved says that the distance from x to the other end changes. w is the edge's old length if it grows or goes, and else its new one.
CREATE TABLE "g".reach_rows (x INTEGER, to_a DECIMAL(34, 14), to_b DECIMAL(34, 14), pole INTEGER, moved BOOLEAN, w DECIMAL(34, 14), grows BOOLEAN, padding BOOLEAN DEFAULT false);
INSERT INTO "g".reach_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".reach AS SELECT * EXCLUDE (padding) FROM "g".reach_rows WHERE NOT padding;

-- Whether the rule works from a's side.
CREATE TABLE "g".choice_rows (from_a BOOLEAN, padding BOOLEAN DEFAULT false);
INSERT INTO "g".choice_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".choice AS SELECT * EXCLUDE (padding) FROM "g".choice_rows WHERE NOT padding;

-- New distances from the roots v of a bulk search.
CREATE TABLE "g".sweep_rows (v INTEGER, x INTEGER, l DECIMAL(34, 14), padding BOOLEAN DEFAULT false);
INSERT INTO "g".sweep_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".sweep AS SELECT * EXCLUDE (padding) FROM "g".sweep_rows WHERE NOT padding;

-- The starts of the changed edge e, from a to b, with their distance to b over e, and its goals with their distance from b: the old one if e grows or goes, and else the new one. is_near marks the smaller side, partners is the size of the other, and apart says that x had no path to the far end of e.
CREATE TABLE "g"._flank_rows (e INTEGER, x INTEGER, is_start BOOLEAN, l DECIMAL(34, 14), grows BOOLEAN, apart BOOLEAN, is_near BOOLEAN, partners BIGINT, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._flank_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._flank AS SELECT * EXCLUDE (padding) FROM "g"._flank_rows WHERE NOT padding;

-- The pairs whose distance may grow, with the old one. In an undirected graph a pair is listed from each of its ends that is the v of any row.
CREATE TABLE "g"._suspect_rows (v INTEGER, x INTEGER, l DECIMAL(34, 14), padding BOOLEAN DEFAULT false);
INSERT INTO "g"._suspect_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._suspect AS SELECT * EXCLUDE (padding) FROM "g"._suspect_rows WHERE NOT padding;

INSERT INTO "g".program VALUES
    ('distances', 'holds', NULL, NULL, false);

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
        WHERE schema_name = 'g' AND view_name = 'status' AND system.main.contains(sql, 'f2359149840bec53')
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
WHERE parent.l + arc.w = child.l
GROUP BY child.v, child.x;

-- How far it is from one vertex to another, for each pair with a path.
CREATE OR REPLACE VIEW "g".distance AS
SELECT source.name AS source, target.name AS target, length, hops
FROM (
    SELECT v, x,
        CAST(l AS DECIMAL(26, 6)) AS length,
        CAST((l - CAST(l AS DECIMAL(26, 6))) * 100000000000000 AS INTEGER) AS hops
    FROM "g".level
) AS pair
JOIN "g".universe AS source ON source.id = v
JOIN "g".universe AS target ON target.id = x;

-- The distances that the latest statement changed.
CREATE OR REPLACE VIEW "g".last_change AS
SELECT source.name AS source, target.name AS target,
    CAST(old_l AS DECIMAL(26, 6)) AS old_length, CAST(l AS DECIMAL(26, 6)) AS new_length
FROM (SELECT v, x, old_l, l FROM "g".shift UNION ALL SELECT x, v, old_l, l FROM "g".shift)
JOIN "g".universe AS source ON source.id = v
JOIN "g".universe AS target ON target.id = x
WHERE CAST(old_l AS DECIMAL(26, 6)) IS DISTINCT FROM CAST(l AS DECIMAL(26, 6));

-- Each vertex with the first vertex of its component.
CREATE OR REPLACE VIEW "g".component AS
SELECT own.name, leader.name AS component
FROM (SELECT v, system.main.min(x) AS x FROM "g".level GROUP BY v)
JOIN "g".universe AS own ON own.id = v
JOIN "g".universe AS leader ON leader.id = x;

-- The greatest distance from each vertex to one that it reaches.
CREATE OR REPLACE VIEW "g".eccentricity AS
SELECT name, CAST(l AS DECIMAL(26, 6)) AS eccentricity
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
        CAST(system.main.sum(CAST(l AS DECIMAL(26, 6))) AS DOUBLE) AS total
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
    SELECT CAST(l AS DECIMAL(26, 6))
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
    SELECT arc.y AS child, system.main.arg_min(arc.x, [l + arc.w, arc.x]) AS x
    FROM tree JOIN "g".arc ON arc.x = tree.x
    GROUP BY arc.y
),
walk AS (
    SELECT x, CAST((l - CAST(l AS DECIMAL(26, 6))) * 100000000000000 AS INTEGER) AS hop FROM tree WHERE x = goal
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
SELECT target.name, source.name AS source, CAST(l AS DECIMAL(26, 6)) AS length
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
SELECT source.name AS source, target.name AS target, length, hops
FROM (
    SELECT v, x,
        CAST(l AS DECIMAL(26, 6)) AS length,
        CAST((l - CAST(l AS DECIMAL(26, 6))) * 100000000000000 AS INTEGER) AS hops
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

-- The programs that wait for it.
CREATE TRIGGER dynfo_insert_000_find_due AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g"._due_rows (name)
SELECT name FROM "g".program WHERE false;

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
    SELECT 'the graph is too large: the program universe takes 10,000,000 vertices; leave it out, or split the graph'
         || '. Names that have left count too: dynfo compact, or g.compact(), frees their ids' AS message
    FROM "g".member
    WHERE id >= 10000000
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

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_012_clear__mention AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_013_clear_member AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_insert_014_refuse_unseen AFTER INSERT ON "g".vertex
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

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_005_clear_member AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_006_refuse_unseen AFTER DELETE ON "g".vertex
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

-- A weight is a number from 0 to 10^12.
CREATE TRIGGER dynfo_insert_002_refuse_bad_weights AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'the weight of the edge ' || source || ' - ' || target || CASE
        WHEN weight IS NULL THEN ' is missing (NULL)'
        WHEN weight < 0 THEN ' is negative (' || weight || ')'
        ELSE ' is too large (' || weight || ')'
    END || '; weights run from 0 to 10^12' AS message
    FROM inserted
    WHERE weight IS NULL OR weight < 0 OR weight > 1000000000000
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One new name, or the two of one edge.
CREATE TRIGGER dynfo_insert_003_mention_names AFTER INSERT ON "g".edge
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
CREATE TRIGGER dynfo_insert_004_mention_many_names AFTER INSERT ON "g".edge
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
CREATE TRIGGER dynfo_insert_005_add_ends AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".vertex (name)
FROM (
    SELECT DISTINCT name FROM "g"._mention
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The statement's edges over ids.
CREATE TRIGGER dynfo_insert_006_find_links AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".link_rows (a, b, old_w, w)
SELECT system.main.min(CASE WHEN is_source THEN id END) AS a,
    system.main.min(CASE WHEN NOT is_source THEN id END) AS b, NULL AS old_w, CAST(changed.weight AS DECIMAL(34, 14)) + 0.00000000000001 AS w
FROM "g".universe
JOIN (
    SELECT source, target, weight,
        unnest([source, target]) AS name, unnest([true, false]) AS is_source
    FROM inserted
) AS changed USING (name)
GROUP BY source, target, weight;

-- Note whether one edge changes or many. One transaction at a time writes this row.
CREATE TRIGGER dynfo_insert_007_describe AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements, a = step.a, b = step.b, many = step.many, old_w = step.old_w, w = step.w FROM (
    SELECT
        statements + 1 AS statements,
        CASE WHEN lowest = highest THEN lowest[1] END AS a,
        CASE WHEN lowest = highest THEN lowest[2] END AS b,
        coalesce(lowest <> highest, false) AS many, span.old_w, span.w
    FROM "g".latest, (
        SELECT system.main.min([a, b]) AS lowest, system.main.max([a, b]) AS highest, system.main.min(old_w) AS old_w, system.main.min(w) AS w FROM "g".link
    ) AS span
) AS step;

-- Each new edge.
CREATE TRIGGER dynfo_insert_008_add_arcs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".arc (x, y, w)
SELECT unnest([a, b]) AS x, unnest([b, a]) AS y, w FROM "g".link;

-- Forget the pairs that the previous statement changed.
CREATE TRIGGER dynfo_insert_009_forget_shift AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".shift AS kept;

-- Estimate from two searches whether the graph would have too many pairs with a path. (bulk)
CREATE TRIGGER dynfo_insert_010_refuse_many_pairs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo TooLarge: ' || message) FROM (
    WITH RECURSIVE
    sample AS (
        SELECT unnest([system.main.min(a), system.main.max(a)]) AS v, system.main.count(DISTINCT a) AS ends
        FROM "g".link
        HAVING system.main.count(*) > 25000
    ),
    reached(v, x, ends) AS (
        SELECT v, v, ends FROM sample
        UNION
        SELECT v, y, ends FROM reached JOIN "g".arc USING (x)
    )
    SELECT 'the graph would be too large: the program distances takes 50,000 connected vertices, or as many pairs with a path in all. If the graph has a small cut, as roads do, use the layout cells with distances alone. If you only need to know what is connected, maintain clusters' AS message
    FROM (SELECT system.main.count(*) * system.main.count(*) AS pairs FROM reached GROUP BY v) AS guess
    HAVING system.main.min(pairs) > 2500000000
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A vertex is on the side of one end if the edge is its only best way to the other end.
CREATE TRIGGER dynfo_insert_011_sides AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".reach_rows (x, to_a, to_b, pole, moved, w, grows)
WITH probe AS (
    SELECT a, b, w, unnest([a, b]) AS v, CAST(NULL AS INTEGER) AS beside, w AS step
    FROM (SELECT a, b, w FROM "g".latest WHERE old_w IS NULL OR w < old_w) AS edge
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
CREATE TRIGGER dynfo_insert_012_choose_side AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".choice_rows (from_a)
SELECT system.main.count(CASE WHEN to_a < to_b OR to_b IS NULL THEN x END)
    <= system.main.count(CASE WHEN to_b < to_a OR to_a IS NULL THEN x END) AS from_a
FROM "g".reach
WHERE moved;

-- Pairs that the edge brings closer, or joins for the first time.
CREATE TRIGGER dynfo_insert_013_shortcuts AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
WITH sided AS (
    SELECT x, system.main.least(to_a, to_b) AS l, w, coalesce(to_a < to_b, to_b IS NULL) = from_a AS chosen,
        to_a IS NULL OR to_b IS NULL AS apart
    FROM "g".reach, "g".choice
    WHERE moved AND NOT grows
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
CREATE TRIGGER dynfo_insert_014_weigh_ends AFTER INSERT ON "g".edge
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
CREATE TRIGGER dynfo_insert_015_search_from_ends AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS DECIMAL(34, 14)) AS l
        FROM (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The starts and the goals of each changed edge, except the roots of the search. (bulk)
CREATE TRIGGER dynfo_insert_016_sides_of_many AFTER INSERT ON "g".edge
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

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_insert_017_weigh_sides AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        SELECT system.main.least(by_pairs, by_roots) AS pairs
        FROM (
            SELECT system.main.sum(partners) / 4 AS by_pairs,
                2 * system.main.count(DISTINCT x) * (SELECT system.main.count(*) / system.main.greatest(system.main.count(DISTINCT v), 1) FROM "g".sweep)
                    AS by_roots
            FROM "g"._flank
            WHERE is_near
        ) AS ways
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the smaller sides, if that is cheaper than testing pairs. (bulk)
CREATE TRIGGER dynfo_insert_018_search_from_moved AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS DECIMAL(34, 14)) AS l
        FROM (
            SELECT DISTINCT x AS v
            FROM "g"._flank, (
                SELECT system.main.sum(partners) / 4 AS by_pairs,
                    2 * system.main.count(DISTINCT x) * (SELECT system.main.count(*) / system.main.greatest(system.main.count(DISTINCT v), 1) FROM "g".sweep)
                        AS by_roots
                FROM "g"._flank
                WHERE is_near
            ) AS ways
            WHERE is_near AND by_roots < by_pairs AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The pairs whose searched distance differs from the stored one, each once. (bulk)
CREATE TRIGGER dynfo_insert_019_compare_searches AFTER INSERT ON "g".edge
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

-- The other pairs that some edge brings closer, or joins for the first time. (bulk)
CREATE TRIGGER dynfo_insert_020_shortcuts_of_many AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
FROM (
    WITH
    side AS (SELECT * FROM "g"._flank WHERE NOT grows AND x NOT IN (SELECT v FROM "g".sweep WHERE l = 0) AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)),
    start AS (SELECT e, x AS v, l AS up, apart FROM side WHERE is_near),
    goal AS (SELECT e, x, l AS down, apart FROM side WHERE NOT is_near),
    offer AS (
        -- Outer joins keep DuckDB from multiplying the sides out before it reads level.
        SELECT level.v, level.x, l AS old_l, up + down AS l
        FROM "g".level
        LEFT JOIN start ON start.v = level.v
        LEFT JOIN goal ON goal.e = start.e AND goal.x = level.x
        WHERE level.v IN (SELECT v FROM start) AND level.x IN (SELECT x FROM goal)
            AND coalesce(up + down, l) < l
        UNION ALL
        SELECT start.v, goal.x, NULL, up + down
        FROM start
        JOIN goal ON goal.e = start.e
        LEFT JOIN (
            SELECT v, x FROM "g".level
            WHERE v IN (SELECT v FROM start WHERE apart)
                AND x IN (SELECT x FROM goal WHERE apart)
        ) AS known ON known.v = start.v AND known.x = goal.x
        WHERE start.apart AND goal.apart AND known.v IS NULL
    )
    SELECT system.main.min(v), system.main.max(x), system.main.min(old_l) AS old_l, system.main.min(l) AS l FROM offer GROUP BY system.main.least(v, x), system.main.greatest(v, x)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Write the distances that one new edge changed.
CREATE TRIGGER dynfo_insert_021_shorten_forward AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = start.to_a + goal.w + goal.to_b
FROM "g".reach AS start, "g".reach AS goal
WHERE start.x = kept.v AND start.to_a + start.w < start.to_b
    AND goal.x = kept.x AND goal.to_b + goal.w < goal.to_a
    AND goal.to_b + goal.w < kept.l - start.to_a;

-- Write the distances that one new edge changed.
CREATE TRIGGER dynfo_insert_022_shorten_backward AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = start.to_b + goal.w + goal.to_a
FROM "g".reach AS start, "g".reach AS goal
WHERE start.x = kept.v AND start.to_b + start.w < start.to_a
    AND goal.x = kept.x AND goal.to_a + goal.w < goal.to_b
    AND goal.to_a + goal.w < kept.l - start.to_b;

-- Write the distances that many new edges changed.
CREATE TRIGGER dynfo_insert_023_move_forward_many AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
        AND (SELECT many FROM "g".latest)
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
            AND (SELECT many FROM "g".latest)
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
            AND (SELECT many FROM "g".latest)
    )
) AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Write the distances that many new edges changed.
CREATE TRIGGER dynfo_insert_024_move_backward_many AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
        AND (SELECT many FROM "g".latest)
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
            AND (SELECT many FROM "g".latest)
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
            AND (SELECT many FROM "g".latest)
    )
) AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A pair that had no path gets its rows.
CREATE TRIGGER dynfo_insert_025_join_components AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".level (v, x, l)
SELECT v, x, l FROM "g"._delta WHERE old_l IS NULL UNION ALL SELECT x, v, l FROM "g"._delta WHERE old_l IS NULL;

-- Keep this statement's changed pairs.
CREATE TRIGGER dynfo_insert_026_keep_shift AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".shift (v, x, old_l, l)
SELECT * FROM "g"._delta;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_027_clear__mention AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_028_clear_link AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_029_clear_reach AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".reach_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_030_clear_choice AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".choice_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_031_clear__delta AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._delta_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_032_clear_sweep AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".sweep_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_033_clear__flank AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._flank_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_insert_034_refuse_unseen AFTER INSERT ON "g".edge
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
        SELECT system.main.least(a.id, b.id) AS x, system.main.greatest(a.id, b.id) AS y, CAST(edge.weight AS DECIMAL(34, 14)) + 0.00000000000001 AS w, 1 AS sign
        FROM (SELECT * FROM "g".edge WHERE EXISTS (SELECT 1 FROM doubt)) AS edge
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS a ON a.name = edge.source
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, arc.w, -1 FROM (SELECT * FROM "g".arc WHERE EXISTS (SELECT 1 FROM doubt)) AS arc WHERE x < y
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
    system.main.min(CASE WHEN NOT is_source THEN id END) AS b, CAST(changed.weight AS DECIMAL(34, 14)) + 0.00000000000001 AS old_w, NULL AS w
FROM "g".universe
JOIN (
    SELECT source, target, weight,
        unnest([source, target]) AS name, unnest([true, false]) AS is_source
    FROM deleted
) AS changed USING (name)
GROUP BY source, target, weight;

-- Note whether one edge changes or many. One transaction at a time writes this row.
CREATE TRIGGER dynfo_delete_002_describe AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements, a = step.a, b = step.b, many = step.many, old_w = step.old_w, w = step.w FROM (
    SELECT
        statements + 1 AS statements,
        CASE WHEN lowest = highest THEN lowest[1] END AS a,
        CASE WHEN lowest = highest THEN lowest[2] END AS b,
        coalesce(lowest <> highest, false) AS many, span.old_w, span.w
    FROM "g".latest, (
        SELECT system.main.min([a, b]) AS lowest, system.main.max([a, b]) AS highest, system.main.min(old_w) AS old_w, system.main.min(w) AS w FROM "g".link
    ) AS span
) AS step;

-- Each old edge.
CREATE TRIGGER dynfo_delete_003_remove_arcs AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".arc AS kept USING (
    SELECT unnest([a, b]) AS x, unnest([b, a]) AS y, w FROM "g".link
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
    FROM (SELECT a, b, old_w AS w FROM "g".latest WHERE latest.w IS NULL OR latest.w > old_w) AS edge
    UNION ALL
    SELECT a, b, ends.w, y, x, arc.w
    FROM "g".arc
    JOIN (SELECT a, b, w, unnest([a, b]) AS x FROM (SELECT a, b, old_w AS w FROM "g".latest WHERE latest.w IS NULL OR latest.w > old_w) AS edge) AS ends USING (x)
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
    WHERE moved AND grows
),
near AS (SELECT x, l AS up, apart FROM sided WHERE chosen),
far AS (SELECT x, w + l AS down FROM sided WHERE NOT chosen),
gate AS (
    SELECT arc.x AS s, arc.y AS t, arc.w AS w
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
        SELECT v, v AS x, CAST(0 AS DECIMAL(34, 14)) AS l
        FROM (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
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

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_delete_011_weigh_sides AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        SELECT system.main.least(by_pairs, by_roots) AS pairs
        FROM (
            SELECT system.main.sum(partners) / 4 AS by_pairs,
                2 * system.main.count(DISTINCT x) * (SELECT system.main.count(*) / system.main.greatest(system.main.count(DISTINCT v), 1) FROM "g".sweep)
                    AS by_roots
            FROM "g"._flank
            WHERE is_near
        ) AS ways
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the smaller sides, if that is cheaper than testing pairs. (bulk)
CREATE TRIGGER dynfo_delete_012_search_from_moved AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS DECIMAL(34, 14)) AS l
        FROM (
            SELECT DISTINCT x AS v
            FROM "g"._flank, (
                SELECT system.main.sum(partners) / 4 AS by_pairs,
                    2 * system.main.count(DISTINCT x) * (SELECT system.main.count(*) / system.main.greatest(system.main.count(DISTINCT v), 1) FROM "g".sweep)
                        AS by_roots
                FROM "g"._flank
                WHERE is_near
            ) AS ways
            WHERE is_near AND by_roots < by_pairs AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The pairs whose searched distance differs from the stored one, each once. (bulk)
CREATE TRIGGER dynfo_delete_013_compare_searches AFTER DELETE ON "g".edge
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

-- The other pairs that had a shortest path over one of the edges. (bulk)
CREATE TRIGGER dynfo_delete_014_find_suspects_of_many AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._suspect_rows (v, x, l)
FROM (
    WITH
    side AS (SELECT * FROM "g"._flank WHERE grows AND x NOT IN (SELECT v FROM "g".sweep WHERE l = 0) AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)),
    start AS (SELECT e, x AS v, l AS up, apart FROM side WHERE is_near),
    goal AS (SELECT e, x, l AS down, apart FROM side WHERE NOT is_near),
    pair AS (
        SELECT DISTINCT v, x, over_edge.l
        FROM (
            SELECT level.v, level.x, l
            FROM "g".level
            LEFT JOIN start ON start.v = level.v
            LEFT JOIN goal ON goal.x = level.x AND goal.e = start.e
            WHERE level.v IN (SELECT v FROM start) AND level.x IN (SELECT x FROM goal)
                AND l = coalesce(up + down, -1)
        ) AS over_edge
        ANTI JOIN (SELECT v, x FROM "g"._delta UNION ALL SELECT x, v FROM "g"._delta) AS changed USING (v, x)
    )
    SELECT v, x, l FROM pair
    UNION ALL
    -- A search from v needs all the suspects of v, on whichever side of an edge it is.
    SELECT x, v, l FROM pair
    WHERE x IN (SELECT v FROM pair)
        AND NOT EXISTS (SELECT 1 FROM pair AS other WHERE other.v = pair.x AND other.x = pair.v)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_delete_015_weigh_suspects AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        SELECT 2 * system.main.count(*) AS pairs FROM "g"._suspect
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances of the suspects. (bulk)
CREATE TRIGGER dynfo_delete_016_search_suspects AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
FROM (
    WITH suspect AS (SELECT * FROM "g"._suspect WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)),
    -- The edges between a suspect (v, x) and a pair (v, y) that is no suspect.
    rim AS MATERIALIZED (
        SELECT suspect.v, suspect.x, arc.y, arc.w AS w, true AS leads_in, true AS leads_out
        FROM suspect
        JOIN "g".arc AS arc ON arc.x = suspect.x
        ANTI JOIN suspect AS inside ON inside.v = suspect.v AND inside.x = arc.y
    ),
    found AS (
        WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
            SELECT v, y AS x, CAST(-1 AS DECIMAL(34, 14)) AS l FROM rim WHERE leads_out
            UNION ALL
            SELECT v, x, CAST(l + w AS DECIMAL(34, 14))
            FROM (
                SELECT rim.v, rim.x, w, CASE WHEN changed.v IS NULL THEN level.l ELSE changed.l END AS l
                FROM "g".level
                JOIN rim ON rim.v = level.v AND rim.y = level.x AND leads_in
                LEFT JOIN (SELECT v, x, old_l, l FROM "g"._delta UNION ALL SELECT x, v, old_l, l FROM "g"._delta) AS changed ON changed.v = level.v AND changed.x = level.x
                UNION ALL
                SELECT rim.v, rim.x, w, l
                FROM (SELECT v, x, old_l, l FROM "g"._delta UNION ALL SELECT x, v, old_l, l FROM "g"._delta) AS changed
                JOIN rim ON rim.v = changed.v AND rim.y = changed.x AND leads_in
                WHERE old_l IS NULL
            ) AS entry
            WHERE l IS NOT NULL
            UNION
            SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
            FROM wave AS frontier JOIN "g".arc USING (x)
            WHERE l >= 0
        )
        SELECT * FROM wave
    )
    SELECT v, x, suspect.l AS old_l, found.l
    FROM suspect LEFT JOIN found USING (v, x)
    WHERE found.l IS DISTINCT FROM suspect.l AND (v < x OR x NOT IN (SELECT v FROM suspect))
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Write the distances that changed.
CREATE TRIGGER dynfo_delete_017_move_forward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
);

-- Write the distances that changed.
CREATE TRIGGER dynfo_delete_018_move_backward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
);

-- A pair with no path has no row.
CREATE TRIGGER dynfo_delete_019_split_forward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT v, x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT v, x FROM "g"._delta WHERE l IS NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT v, x FROM "g"._delta WHERE l IS NULL
    )
);

-- A pair with no path has no row.
CREATE TRIGGER dynfo_delete_020_split_backward AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
    )
);

-- Keep this statement's changed pairs.
CREATE TRIGGER dynfo_delete_021_keep_shift AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".shift (v, x, old_l, l)
SELECT * FROM "g"._delta;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_022_clear_link AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_023_clear_reach AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".reach_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_024_clear_choice AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".choice_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_025_clear__delta AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._delta_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_026_clear_sweep AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".sweep_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_027_clear__flank AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._flank_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_028_clear__suspect AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._suspect_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_029_refuse_unseen AFTER DELETE ON "g".edge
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
        SELECT system.main.least(a.id, b.id) AS x, system.main.greatest(a.id, b.id) AS y, CAST(edge.weight AS DECIMAL(34, 14)) + 0.00000000000001 AS w, 1 AS sign
        FROM (SELECT * FROM "g".edge WHERE EXISTS (SELECT 1 FROM doubt)) AS edge
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS a ON a.name = edge.source
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, arc.w, -1 FROM (SELECT * FROM "g".arc WHERE EXISTS (SELECT 1 FROM doubt)) AS arc WHERE x < y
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

-- A weight is a number from 0 to 10^12.
CREATE TRIGGER dynfo_update_002_refuse_bad_weights AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'the weight of the edge ' || source || ' - ' || target || CASE
        WHEN weight IS NULL THEN ' is missing (NULL)'
        WHEN weight < 0 THEN ' is negative (' || weight || ')'
        ELSE ' is too large (' || weight || ')'
    END || '; weights run from 0 to 10^12' AS message
    FROM inserted
    WHERE weight IS NULL OR weight < 0 OR weight > 1000000000000
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- DuckDB stores one value that UPDATE ... FROM finds for a row, but reports all.
CREATE TRIGGER dynfo_update_003_refuse_ambiguous_update AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'the UPDATE gives one edge several new values, such as ' || source || ' - ' || target
        AS message
    FROM inserted ANTI JOIN "g".edge USING (source, target, weight)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One new name, or the two of one edge.
CREATE TRIGGER dynfo_update_004_mention_names AFTER UPDATE ON "g".edge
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
CREATE TRIGGER dynfo_update_005_mention_many_names AFTER UPDATE ON "g".edge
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
CREATE TRIGGER dynfo_update_006_add_ends AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".vertex (name)
FROM (
    SELECT DISTINCT name FROM "g"._mention
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The statement's edges over ids.
CREATE TRIGGER dynfo_update_007_find_links AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".link_rows (a, b, old_w, w)
SELECT system.main.least(a, b) AS a, system.main.greatest(a, b) AS b, system.main.min(old_w) AS old_w, system.main.min(w) AS w
FROM (
    SELECT system.main.min(CASE WHEN is_source THEN id END) AS a,
        system.main.min(CASE WHEN NOT is_source THEN id END) AS b, CAST(changed.weight AS DECIMAL(34, 14)) + 0.00000000000001 AS old_w, NULL AS w
    FROM "g".universe
    JOIN (
        SELECT source, target, weight,
            unnest([source, target]) AS name, unnest([true, false]) AS is_source
        FROM deleted
    ) AS changed USING (name)
    GROUP BY source, target, weight
    UNION ALL
    SELECT system.main.min(CASE WHEN is_source THEN id END) AS a,
        system.main.min(CASE WHEN NOT is_source THEN id END) AS b, NULL AS old_w, CAST(changed.weight AS DECIMAL(34, 14)) + 0.00000000000001 AS w
    FROM "g".universe
    JOIN (
        SELECT source, target, weight,
            unnest([source, target]) AS name, unnest([true, false]) AS is_source
        FROM inserted
    ) AS changed USING (name)
    GROUP BY source, target, weight
) AS states
GROUP BY 1, 2
HAVING system.main.min(old_w) IS DISTINCT FROM system.main.min(w);

-- Note whether one edge changes or many. One transaction at a time writes this row.
CREATE TRIGGER dynfo_update_008_describe AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements, a = step.a, b = step.b, many = step.many, old_w = step.old_w, w = step.w FROM (
    SELECT
        statements + 1 AS statements,
        CASE WHEN lowest = highest THEN lowest[1] END AS a,
        CASE WHEN lowest = highest THEN lowest[2] END AS b,
        coalesce(lowest <> highest, false) AS many, span.old_w, span.w
    FROM "g".latest, (
        SELECT system.main.min([a, b]) AS lowest, system.main.max([a, b]) AS highest, system.main.min(old_w) AS old_w, system.main.min(w) AS w FROM "g".link
    ) AS span
) AS step;

-- Each old edge.
CREATE TRIGGER dynfo_update_009_remove_arcs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".arc AS kept USING (
    SELECT unnest([a, b]) AS x, unnest([b, a]) AS y, w FROM "g".link
) AS step
WHERE kept.x = step.x AND kept.y = step.y;

-- Each new edge.
CREATE TRIGGER dynfo_update_010_add_arcs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".arc (x, y, w)
SELECT unnest([a, b]) AS x, unnest([b, a]) AS y, w FROM "g".link WHERE w IS NOT NULL;

-- Forget the pairs that the previous statement changed.
CREATE TRIGGER dynfo_update_011_forget_shift AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".shift AS kept;

-- Estimate from two searches whether the graph would have too many pairs with a path. (bulk)
CREATE TRIGGER dynfo_update_012_refuse_many_pairs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo TooLarge: ' || message) FROM (
    WITH RECURSIVE
    sample AS (
        SELECT unnest([system.main.min(a), system.main.max(a)]) AS v, system.main.count(DISTINCT a) AS ends
        FROM "g".link
        HAVING system.main.count(*) > 25000
    ),
    reached(v, x, ends) AS (
        SELECT v, v, ends FROM sample
        UNION
        SELECT v, y, ends FROM reached JOIN "g".arc USING (x)
    )
    SELECT 'the graph would be too large: the program distances takes 50,000 connected vertices, or as many pairs with a path in all. If the graph has a small cut, as roads do, use the layout cells with distances alone. If you only need to know what is connected, maintain clusters' AS message
    FROM (SELECT system.main.count(*) * system.main.count(*) AS pairs FROM reached GROUP BY v) AS guess
    HAVING system.main.min(pairs) > 2500000000
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A vertex is on the side of one end if the edge is its only best way to the other end.
CREATE TRIGGER dynfo_update_013_sides AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".reach_rows (x, to_a, to_b, pole, moved, w, grows)
WITH probe AS (
    SELECT a, b, w, unnest([a, b]) AS v, CAST(NULL AS INTEGER) AS beside, w AS step
    FROM (SELECT a, b, w FROM "g".latest WHERE old_w IS NULL OR w < old_w) AS edge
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

-- A vertex is on the side of one end if the edge is its only best way to the other end.
CREATE TRIGGER dynfo_update_014_sides AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".reach_rows (x, to_a, to_b, pole, moved, w, grows)
WITH probe AS (
    SELECT a, b, w, unnest([a, b]) AS v, CAST(NULL AS INTEGER) AS beside, w AS step
    FROM (SELECT a, b, old_w AS w FROM "g".latest WHERE latest.w IS NULL OR latest.w > old_w) AS edge
    UNION ALL
    SELECT a, b, ends.w, y, x, arc.w
    FROM "g".arc
    JOIN (SELECT a, b, w, unnest([a, b]) AS x FROM (SELECT a, b, old_w AS w FROM "g".latest WHERE latest.w IS NULL OR latest.w > old_w) AS edge) AS ends USING (x)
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
CREATE TRIGGER dynfo_update_015_choose_side AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".choice_rows (from_a)
SELECT system.main.count(CASE WHEN to_a < to_b OR to_b IS NULL THEN x END)
    <= system.main.count(CASE WHEN to_b < to_a OR to_a IS NULL THEN x END) AS from_a
FROM "g".reach
WHERE moved;

-- Pairs that the edge brings closer, or joins for the first time.
CREATE TRIGGER dynfo_update_016_shortcuts AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
WITH sided AS (
    SELECT x, system.main.least(to_a, to_b) AS l, w, coalesce(to_a < to_b, to_b IS NULL) = from_a AS chosen,
        to_a IS NULL OR to_b IS NULL AS apart
    FROM "g".reach, "g".choice
    WHERE moved AND NOT grows
),
near AS (SELECT x, l AS up, apart FROM sided WHERE chosen),
far AS (SELECT x, w + l AS down FROM sided WHERE NOT chosen)
SELECT level.v, level.x, l AS old_l, up + down AS l
FROM "g".level JOIN near ON near.x = level.v JOIN far ON far.x = level.x
-- With one side's columns on each side, this is a condition of the hash join itself.
WHERE NOT apart AND down < level.l - up
UNION ALL
SELECT near.x, far.x, NULL, up + down FROM near, far WHERE apart;

-- A new shortest path leaves the near side by some edge st, and both its parts are old.
CREATE TRIGGER dynfo_update_017_detours AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
WITH sided AS (
    SELECT x, system.main.least(to_a, to_b) AS l, w, coalesce(to_a < to_b, to_b IS NULL) = from_a AS chosen,
        to_a IS NULL OR to_b IS NULL AS apart
    FROM "g".reach, "g".choice
    WHERE moved AND grows
),
near AS (SELECT x, l AS up, apart FROM sided WHERE chosen),
far AS (SELECT x, w + l AS down FROM sided WHERE NOT chosen),
gate AS (
    SELECT arc.x AS s, arc.y AS t, arc.w AS w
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
CREATE TRIGGER dynfo_update_018_weigh_ends AFTER UPDATE ON "g".edge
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
CREATE TRIGGER dynfo_update_019_search_from_ends AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS DECIMAL(34, 14)) AS l
        FROM (
            SELECT DISTINCT v
            FROM (SELECT unnest([link.a, link.b]) AS v FROM "g".link, "g".latest WHERE many) AS ends
            WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The starts and the goals of each changed edge, except the roots of the search. (bulk)
CREATE TRIGGER dynfo_update_020_sides_of_many AFTER UPDATE ON "g".edge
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

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_update_021_weigh_sides AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        SELECT system.main.least(by_pairs, by_roots) AS pairs
        FROM (
            SELECT system.main.sum(partners) / 4 AS by_pairs,
                2 * system.main.count(DISTINCT x) * (SELECT system.main.count(*) / system.main.greatest(system.main.count(DISTINCT v), 1) FROM "g".sweep)
                    AS by_roots
            FROM "g"._flank
            WHERE is_near
        ) AS ways
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances from the smaller sides, if that is cheaper than testing pairs. (bulk)
CREATE TRIGGER dynfo_update_022_search_from_moved AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sweep_rows (v, x, l)
FROM (
    WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
        SELECT v, v AS x, CAST(0 AS DECIMAL(34, 14)) AS l
        FROM (
            SELECT DISTINCT x AS v
            FROM "g"._flank, (
                SELECT system.main.sum(partners) / 4 AS by_pairs,
                    2 * system.main.count(DISTINCT x) * (SELECT system.main.count(*) / system.main.greatest(system.main.count(DISTINCT v), 1) FROM "g".sweep)
                        AS by_roots
                FROM "g"._flank
                WHERE is_near
            ) AS ways
            WHERE is_near AND by_roots < by_pairs AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)
        ) AS roots
        UNION
        SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
        FROM wave AS frontier JOIN "g".arc AS arc USING (x)
    )
    SELECT * FROM wave
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The pairs whose searched distance differs from the stored one, each once. (bulk)
CREATE TRIGGER dynfo_update_023_compare_searches AFTER UPDATE ON "g".edge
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

-- The other pairs that some edge brings closer, or joins for the first time. (bulk)
CREATE TRIGGER dynfo_update_024_shortcuts_of_many AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
FROM (
    WITH
    side AS (SELECT * FROM "g"._flank WHERE NOT grows AND x NOT IN (SELECT v FROM "g".sweep WHERE l = 0) AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)),
    start AS (SELECT e, x AS v, l AS up, apart FROM side WHERE is_near),
    goal AS (SELECT e, x, l AS down, apart FROM side WHERE NOT is_near),
    offer AS (
        -- Outer joins keep DuckDB from multiplying the sides out before it reads level.
        SELECT level.v, level.x, l AS old_l, up + down AS l
        FROM "g".level
        LEFT JOIN start ON start.v = level.v
        LEFT JOIN goal ON goal.e = start.e AND goal.x = level.x
        WHERE level.v IN (SELECT v FROM start) AND level.x IN (SELECT x FROM goal)
            AND coalesce(up + down, l) < l
        UNION ALL
        SELECT start.v, goal.x, NULL, up + down
        FROM start
        JOIN goal ON goal.e = start.e
        LEFT JOIN (
            SELECT v, x FROM "g".level
            WHERE v IN (SELECT v FROM start WHERE apart)
                AND x IN (SELECT x FROM goal WHERE apart)
        ) AS known ON known.v = start.v AND known.x = goal.x
        WHERE start.apart AND goal.apart AND known.v IS NULL
    )
    SELECT system.main.min(v), system.main.max(x), system.main.min(old_l) AS old_l, system.main.min(l) AS l FROM offer GROUP BY system.main.least(v, x), system.main.greatest(v, x)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The other pairs that had a shortest path over one of the edges. (bulk)
CREATE TRIGGER dynfo_update_025_find_suspects_of_many AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._suspect_rows (v, x, l)
FROM (
    WITH
    side AS (SELECT * FROM "g"._flank WHERE grows AND x NOT IN (SELECT v FROM "g".sweep WHERE l = 0) AND NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)),
    start AS (SELECT e, x AS v, l AS up, apart FROM side WHERE is_near),
    goal AS (SELECT e, x, l AS down, apart FROM side WHERE NOT is_near),
    pair AS (
        SELECT DISTINCT v, x, over_edge.l
        FROM (
            SELECT level.v, level.x, l
            FROM "g".level
            LEFT JOIN start ON start.v = level.v
            LEFT JOIN goal ON goal.x = level.x AND goal.e = start.e
            WHERE level.v IN (SELECT v FROM start) AND level.x IN (SELECT x FROM goal)
                AND l = coalesce(up + down, -1)
        ) AS over_edge
        ANTI JOIN (SELECT v, x FROM "g"._delta UNION ALL SELECT x, v FROM "g"._delta) AS changed USING (v, x)
    )
    SELECT v, x, l FROM pair
    UNION ALL
    -- A search from v needs all the suspects of v, on whichever side of an edge it is.
    SELECT x, v, l FROM pair
    WHERE x IN (SELECT v FROM pair)
        AND NOT EXISTS (SELECT 1 FROM pair AS other WHERE other.v = pair.x AND other.x = pair.v)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Charge the next steps to the driver's budget, if it has set one. (bulk)
CREATE TRIGGER dynfo_update_026_weigh_suspects AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT budget.pairs - coalesce(cost.pairs, 0) AS pairs
    FROM "g"._budget AS budget, (
        SELECT 2 * system.main.count(*) AS pairs FROM "g"._suspect
    ) AS cost
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The new distances of the suspects. (bulk)
CREATE TRIGGER dynfo_update_027_search_suspects AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._delta_rows (v, x, old_l, l)
FROM (
    WITH suspect AS (SELECT * FROM "g"._suspect WHERE NOT EXISTS (SELECT 1 FROM "g"._budget WHERE pairs < 0)),
    -- The edges between a suspect (v, x) and a pair (v, y) that is no suspect.
    rim AS MATERIALIZED (
        SELECT suspect.v, suspect.x, arc.y, arc.w AS w, true AS leads_in, true AS leads_out
        FROM suspect
        JOIN "g".arc AS arc ON arc.x = suspect.x
        ANTI JOIN suspect AS inside ON inside.v = suspect.v AND inside.x = arc.y
    ),
    found AS (
        WITH RECURSIVE wave USING KEY (v, x, system.main.min(l)) AS (
            SELECT v, y AS x, CAST(-1 AS DECIMAL(34, 14)) AS l FROM rim WHERE leads_out
            UNION ALL
            SELECT v, x, CAST(l + w AS DECIMAL(34, 14))
            FROM (
                SELECT rim.v, rim.x, w, CASE WHEN changed.v IS NULL THEN level.l ELSE changed.l END AS l
                FROM "g".level
                JOIN rim ON rim.v = level.v AND rim.y = level.x AND leads_in
                LEFT JOIN (SELECT v, x, old_l, l FROM "g"._delta UNION ALL SELECT x, v, old_l, l FROM "g"._delta) AS changed ON changed.v = level.v AND changed.x = level.x
                UNION ALL
                SELECT rim.v, rim.x, w, l
                FROM (SELECT v, x, old_l, l FROM "g"._delta UNION ALL SELECT x, v, old_l, l FROM "g"._delta) AS changed
                JOIN rim ON rim.v = changed.v AND rim.y = changed.x AND leads_in
                WHERE old_l IS NULL
            ) AS entry
            WHERE l IS NOT NULL
            UNION
            SELECT v, arc.y, CAST(l + arc.w AS DECIMAL(34, 14))
            FROM wave AS frontier JOIN "g".arc USING (x)
            WHERE l >= 0
        )
        SELECT * FROM wave
    )
    SELECT v, x, suspect.l AS old_l, found.l
    FROM suspect LEFT JOIN found USING (v, x)
    WHERE found.l IS DISTINCT FROM suspect.l AND (v < x OR x NOT IN (SELECT v FROM suspect))
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Write the distances that changed.
CREATE TRIGGER dynfo_update_028_move_forward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT v, x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
);

-- Write the distances that changed.
CREATE TRIGGER dynfo_update_029_move_backward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".level AS kept SET l = step.l FROM (
    SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT x AS v, v AS x, l FROM "g"._delta WHERE old_l IS NOT NULL AND l IS NOT NULL
    )
);

-- A pair with no path has no row.
CREATE TRIGGER dynfo_update_030_split_forward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT v, x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT v, x FROM "g"._delta WHERE l IS NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT v, x FROM "g"._delta WHERE l IS NULL
    )
);

-- A pair with no path has no row.
CREATE TRIGGER dynfo_update_031_split_backward AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".level AS kept USING (
    SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
) AS step
WHERE kept.v = step.v AND kept.x = step.x AND kept.v IN (
    SELECT DISTINCT v FROM (
        SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
    )
) AND kept.x IN (
    SELECT DISTINCT x FROM (
        SELECT x AS v, v AS x FROM "g"._delta WHERE l IS NULL
    )
);

-- A pair that had no path gets its rows.
CREATE TRIGGER dynfo_update_032_join_components AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".level (v, x, l)
SELECT v, x, l FROM "g"._delta WHERE old_l IS NULL UNION ALL SELECT x, v, l FROM "g"._delta WHERE old_l IS NULL;

-- Keep this statement's changed pairs.
CREATE TRIGGER dynfo_update_033_keep_shift AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".shift (v, x, old_l, l)
SELECT * FROM "g"._delta;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_034_clear__mention AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_035_clear_link AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_036_clear_reach AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".reach_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_037_clear_choice AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".choice_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_038_clear__delta AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._delta_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_039_clear_sweep AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".sweep_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_040_clear__flank AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._flank_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_041_clear__suspect AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._suspect_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_update_042_refuse_unseen AFTER UPDATE ON "g".edge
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
        SELECT system.main.least(a.id, b.id) AS x, system.main.greatest(a.id, b.id) AS y, CAST(edge.weight AS DECIMAL(34, 14)) + 0.00000000000001 AS w, 1 AS sign
        FROM (SELECT * FROM "g".edge WHERE EXISTS (SELECT 1 FROM doubt)) AS edge
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS a ON a.name = edge.source
        LEFT JOIN (FROM (SELECT * FROM "g".universe WHERE EXISTS (SELECT 1 FROM doubt)) AS universe) AS b ON b.name = edge.target
        UNION ALL
        SELECT x, y, arc.w, -1 FROM (SELECT * FROM "g".arc WHERE EXISTS (SELECT 1 FROM doubt)) AS arc WHERE x < y
    ) AS both_sides
    GROUP BY x, y, w
    HAVING system.main.sum(sign) <> 0
) AS step
WHERE getvariable('dynfo_trusted') IS DISTINCT FROM 'g';

INSERT INTO "g"._parts VALUES
    ('revision', 'f2359149840bec53', NULL, NULL),
    ('edition', 'universe 1', NULL, NULL),
    ('edition', 'distances 1', NULL, NULL),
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
    ('trigger', 'dynfo_insert_000_find_due', 'g', 'refresh'),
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
    ('trigger', 'dynfo_insert_012_clear__mention', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_013_clear_member', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_insert_014_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_001_remove_edges', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_002_find_members', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_003_remove_live', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_004_remove_roots', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_005_clear_member', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_delete_006_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_update_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_update_001_refuse_renaming', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_update_002_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_insert_001_refuse_bad_edges', 'g', 'edge'),
    ('trigger', 'dynfo_insert_002_refuse_bad_weights', 'g', 'edge'),
    ('trigger', 'dynfo_insert_003_mention_names', 'g', 'edge'),
    ('trigger', 'dynfo_insert_004_mention_many_names', 'g', 'edge'),
    ('trigger', 'dynfo_insert_005_add_ends', 'g', 'edge'),
    ('trigger', 'dynfo_insert_006_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_insert_007_describe', 'g', 'edge'),
    ('trigger', 'dynfo_insert_008_add_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_009_forget_shift', 'g', 'edge'),
    ('trigger', 'dynfo_insert_010_refuse_many_pairs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_011_sides', 'g', 'edge'),
    ('trigger', 'dynfo_insert_012_choose_side', 'g', 'edge'),
    ('trigger', 'dynfo_insert_013_shortcuts', 'g', 'edge'),
    ('trigger', 'dynfo_insert_014_weigh_ends', 'g', 'edge'),
    ('trigger', 'dynfo_insert_015_search_from_ends', 'g', 'edge'),
    ('trigger', 'dynfo_insert_016_sides_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_insert_017_weigh_sides', 'g', 'edge'),
    ('trigger', 'dynfo_insert_018_search_from_moved', 'g', 'edge'),
    ('trigger', 'dynfo_insert_019_compare_searches', 'g', 'edge'),
    ('trigger', 'dynfo_insert_020_shortcuts_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_insert_021_shorten_forward', 'g', 'edge'),
    ('trigger', 'dynfo_insert_022_shorten_backward', 'g', 'edge'),
    ('trigger', 'dynfo_insert_023_move_forward_many', 'g', 'edge'),
    ('trigger', 'dynfo_insert_024_move_backward_many', 'g', 'edge'),
    ('trigger', 'dynfo_insert_025_join_components', 'g', 'edge'),
    ('trigger', 'dynfo_insert_026_keep_shift', 'g', 'edge'),
    ('trigger', 'dynfo_insert_027_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_insert_028_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_insert_029_clear_reach', 'g', 'edge'),
    ('trigger', 'dynfo_insert_030_clear_choice', 'g', 'edge'),
    ('trigger', 'dynfo_insert_031_clear__delta', 'g', 'edge'),
    ('trigger', 'dynfo_insert_032_clear_sweep', 'g', 'edge'),
    ('trigger', 'dynfo_insert_033_clear__flank', 'g', 'edge'),
    ('trigger', '􏿿dynfo_insert_034_refuse_unseen', 'g', 'edge'),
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
    ('trigger', 'dynfo_delete_011_weigh_sides', 'g', 'edge'),
    ('trigger', 'dynfo_delete_012_search_from_moved', 'g', 'edge'),
    ('trigger', 'dynfo_delete_013_compare_searches', 'g', 'edge'),
    ('trigger', 'dynfo_delete_014_find_suspects_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_delete_015_weigh_suspects', 'g', 'edge'),
    ('trigger', 'dynfo_delete_016_search_suspects', 'g', 'edge'),
    ('trigger', 'dynfo_delete_017_move_forward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_018_move_backward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_019_split_forward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_020_split_backward', 'g', 'edge'),
    ('trigger', 'dynfo_delete_021_keep_shift', 'g', 'edge'),
    ('trigger', 'dynfo_delete_022_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_delete_023_clear_reach', 'g', 'edge'),
    ('trigger', 'dynfo_delete_024_clear_choice', 'g', 'edge'),
    ('trigger', 'dynfo_delete_025_clear__delta', 'g', 'edge'),
    ('trigger', 'dynfo_delete_026_clear_sweep', 'g', 'edge'),
    ('trigger', 'dynfo_delete_027_clear__flank', 'g', 'edge'),
    ('trigger', 'dynfo_delete_028_clear__suspect', 'g', 'edge'),
    ('trigger', '􏿿dynfo_delete_029_refuse_unseen', 'g', 'edge'),
    ('trigger', 'dynfo_update_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_update_001_refuse_bad_edges', 'g', 'edge'),
    ('trigger', 'dynfo_update_002_refuse_bad_weights', 'g', 'edge'),
    ('trigger', 'dynfo_update_003_refuse_ambiguous_update', 'g', 'edge'),
    ('trigger', 'dynfo_update_004_mention_names', 'g', 'edge'),
    ('trigger', 'dynfo_update_005_mention_many_names', 'g', 'edge'),
    ('trigger', 'dynfo_update_006_add_ends', 'g', 'edge'),
    ('trigger', 'dynfo_update_007_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_update_008_describe', 'g', 'edge'),
    ('trigger', 'dynfo_update_009_remove_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_update_010_add_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_update_011_forget_shift', 'g', 'edge'),
    ('trigger', 'dynfo_update_012_refuse_many_pairs', 'g', 'edge'),
    ('trigger', 'dynfo_update_013_sides', 'g', 'edge'),
    ('trigger', 'dynfo_update_014_sides', 'g', 'edge'),
    ('trigger', 'dynfo_update_015_choose_side', 'g', 'edge'),
    ('trigger', 'dynfo_update_016_shortcuts', 'g', 'edge'),
    ('trigger', 'dynfo_update_017_detours', 'g', 'edge'),
    ('trigger', 'dynfo_update_018_weigh_ends', 'g', 'edge'),
    ('trigger', 'dynfo_update_019_search_from_ends', 'g', 'edge'),
    ('trigger', 'dynfo_update_020_sides_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_update_021_weigh_sides', 'g', 'edge'),
    ('trigger', 'dynfo_update_022_search_from_moved', 'g', 'edge'),
    ('trigger', 'dynfo_update_023_compare_searches', 'g', 'edge'),
    ('trigger', 'dynfo_update_024_shortcuts_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_update_025_find_suspects_of_many', 'g', 'edge'),
    ('trigger', 'dynfo_update_026_weigh_suspects', 'g', 'edge'),
    ('trigger', 'dynfo_update_027_search_suspects', 'g', 'edge'),
    ('trigger', 'dynfo_update_028_move_forward', 'g', 'edge'),
    ('trigger', 'dynfo_update_029_move_backward', 'g', 'edge'),
    ('trigger', 'dynfo_update_030_split_forward', 'g', 'edge'),
    ('trigger', 'dynfo_update_031_split_backward', 'g', 'edge'),
    ('trigger', 'dynfo_update_032_join_components', 'g', 'edge'),
    ('trigger', 'dynfo_update_033_keep_shift', 'g', 'edge'),
    ('trigger', 'dynfo_update_034_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_update_035_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_update_036_clear_reach', 'g', 'edge'),
    ('trigger', 'dynfo_update_037_clear_choice', 'g', 'edge'),
    ('trigger', 'dynfo_update_038_clear__delta', 'g', 'edge'),
    ('trigger', 'dynfo_update_039_clear_sweep', 'g', 'edge'),
    ('trigger', 'dynfo_update_040_clear__flank', 'g', 'edge'),
    ('trigger', 'dynfo_update_041_clear__suspect', 'g', 'edge'),
    ('trigger', '􏿿dynfo_update_042_refuse_unseen', 'g', 'edge');

COMMIT;
