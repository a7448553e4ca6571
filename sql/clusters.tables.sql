-- dynfo, format 3: clusters; layout tables. Written by `dynfo sql`; do not edit.
-- Write to the tables vertex and edge. The triggers below keep all else true.
-- The variable dynfo_routine is the driver's: it lets DuckDB drop idle steps.

BEGIN;

CREATE SCHEMA "g";

-- Marks this schema as a graph. revision identifies the text of its steps, and tiled_rows says how much of level lies in tiles.
CREATE TABLE "g".dynfo_graph (format INTEGER, revision VARCHAR, layout VARCHAR, auto BOOLEAN, names VARCHAR, tiled_rows BIGINT);

INSERT INTO "g".dynfo_graph VALUES
    (3, 'abdb87fb47a92027', 'tables', false, 'text', 0);

-- What was installed, and each program's edition. While it is all there, the rows are right.
CREATE TABLE "g"._parts (kind VARCHAR, name VARCHAR, schema_name VARCHAR, table_name VARCHAR);

-- The kind of graph. followed describes the user's table, as JSON.
CREATE TABLE "g"._options (weighted BOOLEAN, directed BOOLEAN, followed VARCHAR);

INSERT INTO "g"._options VALUES
    (false, false, NULL);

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

-- x <= y.
CREATE TABLE "g"."order" (x INTEGER, y INTEGER);

-- t = x + y.
CREATE TABLE "g".sum (t INTEGER, x INTEGER, y INTEGER);

-- Each vertex as (x, x) and each edge of the forest both ways, with its place in a block.
CREATE TABLE "g"._tour (x INTEGER, y INTEGER, block BIGINT, place INTEGER);

-- Rows of a cluster's tour between the positions low and high. The whole tour has total rows.
CREATE TABLE "g"._block (block BIGINT, cluster_id BIGINT, low INTEGER, high INTEGER, total INTEGER);

-- Each move of a vertex from one cluster to another during the latest statement.
CREATE TABLE "g"._cluster_move (name VARCHAR, old_id BIGINT, new_id BIGINT);

-- The greatest id that a cluster has ever had.
CREATE TABLE "g"._last_cluster (id BIGINT);

INSERT INTO "g"._last_cluster SELECT 0;

-- The cluster of each name, during a rebuild.
CREATE TABLE "g"._former_cluster (name VARCHAR, id BIGINT);

-- The edge that links two tours or cuts one. For a link the positions are those of its ends, and for a cut those of its two rows.
CREATE TABLE "g"._splice_rows (a INTEGER, b INTEGER, a_cluster BIGINT, b_cluster BIGINT, a_at INTEGER, b_at INTEGER, a_total INTEGER, b_total INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._splice_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._splice AS SELECT * EXCLUDE (padding) FROM "g"._splice_rows WHERE NOT padding;

-- The vertices on the smaller side of that edge, or on both if they are of one size. The first side is a's for a link, and the one between the edge's rows for a cut.
CREATE TABLE "g"._minor_rows (v INTEGER, name VARCHAR, cluster_id BIGINT, spot INTEGER, is_first BOOLEAN, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._minor_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._minor AS SELECT * EXCLUDE (padding) FROM "g"._minor_rows WHERE NOT padding;

-- The rows of a tour from low to high move by shift, into a tour of total rows. A piece of no old cluster is the new row (x, y), at the position shift.
CREATE TABLE "g"._piece_rows (cluster_id BIGINT, low INTEGER, high INTEGER, shift INTEGER, x INTEGER, y INTEGER, new_id BIGINT, total INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._piece_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._piece AS SELECT * EXCLUDE (padding) FROM "g"._piece_rows WHERE NOT padding;

-- The blocks of the tours that change. One with no shift is dissolved.
CREATE TABLE "g"._shifted_rows (block BIGINT, cluster_id BIGINT, low INTEGER, high INTEGER, shift INTEGER, new_id BIGINT, total INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._shifted_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._shifted AS SELECT * EXCLUDE (padding) FROM "g"._shifted_rows WHERE NOT padding;

-- The rows of tours that are written anew, with their positions.
CREATE TABLE "g"._placed_rows (x INTEGER, y INTEGER, cluster_id BIGINT, spot INTEGER, total INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._placed_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._placed AS SELECT * EXCLUDE (padding) FROM "g"._placed_rows WHERE NOT padding;

-- The id that a tree of the forest gets.
CREATE TABLE "g"._heir_rows (tree BIGINT, id BIGINT, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._heir_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._heir AS SELECT * EXCLUDE (padding) FROM "g"._heir_rows WHERE NOT padding;

-- The vertices of the clusters that a statement of many edges links or cuts, each with its position in the tour of its unit. A unit is named after its least vertex.
CREATE TABLE "g"._relinked_rows (v INTEGER, name VARCHAR, old_id BIGINT, unit INTEGER, spot INTEGER, total INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._relinked_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._relinked AS SELECT * EXCLUDE (padding) FROM "g"._relinked_rows WHERE NOT padding;

-- The edge ab joins two units.
CREATE TABLE "g"._wire_rows (tail INTEGER, head INTEGER, a INTEGER, b INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._wire_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._wire AS SELECT * EXCLUDE (padding) FROM "g"._wire_rows WHERE NOT padding;

-- The edge ab of the new forest hooked the tree of the unit tail on to that of head.
CREATE TABLE "g"._hook_rows (tail INTEGER, head INTEGER, a INTEGER, b INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._hook_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._hook AS SELECT * EXCLUDE (padding) FROM "g"._hook_rows WHERE NOT padding;

-- The rows of _relinked, each with the root of its new tree.
CREATE TABLE "g"._rooted_rows (v INTEGER, name VARCHAR, old_id BIGINT, unit INTEGER, spot INTEGER, total INTEGER, tree INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._rooted_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._rooted AS SELECT * EXCLUDE (padding) FROM "g"._rooted_rows WHERE NOT padding;

-- The writes that are under way, and may cause more.
CREATE TABLE "g"._open_write_rows (kind VARCHAR, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._open_write_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._open_write AS SELECT * EXCLUDE (padding) FROM "g"._open_write_rows WHERE NOT padding;

INSERT INTO "g".program VALUES
    ('clusters', 'holds', NULL, NULL, false);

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
        WHERE schema_name = 'g' AND view_name = 'status' AND system.main.contains(sql, 'abdb87fb47a92027')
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

-- The id so many places after the greatest that was ever used.
CREATE OR REPLACE MACRO "g"._fresh_cluster(dynfo_places) AS
(SELECT system.main.max(id) FROM "g"._last_cluster) + dynfo_places;

-- Each vertex with the id of its cluster, and the number of vertices in that.
CREATE OR REPLACE VIEW "g".cluster AS
SELECT name, cluster_id AS id, CAST((total + 2) / 3 AS BIGINT) AS size
FROM "g"._block JOIN "g"._tour USING (block) JOIN "g".universe ON id = x
WHERE x = y;

-- The vertices whose cluster the latest statement changed. NULL is for one that came or went.
CREATE OR REPLACE VIEW "g".cluster_change AS
SELECT name, system.main.max(CASE WHEN sign < 0 THEN id END) AS old_id,
    system.main.max(CASE WHEN sign > 0 THEN id END) AS new_id
FROM (
    SELECT name COLLATE "binary" AS name, id, system.main.sum(sign) AS sign
    FROM (
        SELECT name, unnest([old_id, new_id]) AS id, unnest([-1, 1]) AS sign
        FROM "g"._cluster_move
    ) AS ends
    WHERE id IS NOT NULL
    GROUP BY 1, 2
) AS net
WHERE sign <> 0
GROUP BY name;

-- The edges of a spanning forest, which has one tree for each cluster.
CREATE OR REPLACE VIEW "g".forest AS
SELECT one.name AS source, two.name AS target
FROM "g"._tour AS tour
JOIN "g".universe AS one ON one.id = x
JOIN "g".universe AS two ON two.id = y
WHERE one.name COLLATE "binary" < two.name;

-- The path in the forest from one vertex to another. Its edges are those with just one of their two rows between the ends.
CREATE OR REPLACE MACRO "g".forest_path(start_name, end_name) AS TABLE
WITH
ends AS MATERIALIZED (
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
found AS MATERIALIZED (
    SELECT v, ends.x AS goal, tour.x, block, place
    FROM "g"._tour AS tour
    JOIN (SELECT v, x, unnest([v, x]) AS id FROM ends) AS ends ON tour.x = id AND y = id
),
span AS MATERIALIZED (
    SELECT v, system.main.min(cluster_id) AS cluster_id,
        system.main.min(CASE WHEN x = v THEN low + place END) AS start_at,
        system.main.min(CASE WHEN x = goal THEN low + place END) AS end_at
    FROM "g"._block JOIN found USING (block)
    GROUP BY v
    HAVING system.main.min(cluster_id) = system.main.max(cluster_id)
),
blocks AS MATERIALIZED (
    SELECT block, low, start_at, end_at FROM "g"._block JOIN span USING (cluster_id)
    WHERE system.main.least(start_at, end_at) < high AND low < system.main.greatest(start_at, end_at)
),
passed AS MATERIALIZED (
    SELECT system.main.min(CASE WHEN start_at < end_at THEN y ELSE x END) AS id,
        system.main.min(system.main.abs(low + place - start_at)) AS way
    FROM "g"._tour JOIN blocks USING (block)
    WHERE x <> y
        AND low + place BETWEEN system.main.least(start_at, end_at) AND system.main.greatest(start_at, end_at)
    GROUP BY system.main.least(x, y), system.main.greatest(x, y)
    HAVING system.main.count(*) = 1
    UNION ALL
    SELECT v, 0 FROM span
)
SELECT CAST(row_number() OVER (ORDER BY way ASC) - 1 AS INTEGER) AS hop, name
FROM "g".universe JOIN passed USING (id)
ORDER BY hop ASC;

-- Whether there is a path from one name to another. An unknown name has none.
CREATE OR REPLACE MACRO "g".reaches(start_name, end_name) AS
coalesce(
    (
        SELECT system.main.min(dynfo_cluster)
        FROM "g".universe AS dynfo_known(dynfo_id, dynfo_name)
        JOIN "g"._tour AS dynfo_row(dynfo_x, dynfo_y, dynfo_in, dynfo_place)
            ON dynfo_x = dynfo_id AND dynfo_y = dynfo_id
        JOIN "g"._block AS dynfo_block(dynfo_own, dynfo_cluster, dynfo_a, dynfo_b, dynfo_c)
            ON dynfo_own = dynfo_in
        WHERE dynfo_name COLLATE "binary" = CAST(start_name AS VARCHAR)
    )
    = (
        SELECT system.main.min(dynfo_cluster)
        FROM "g".universe AS dynfo_known(dynfo_id, dynfo_name)
        JOIN "g"._tour AS dynfo_row(dynfo_x, dynfo_y, dynfo_in, dynfo_place)
            ON dynfo_x = dynfo_id AND dynfo_y = dynfo_id
        JOIN "g"._block AS dynfo_block(dynfo_own, dynfo_cluster, dynfo_a, dynfo_b, dynfo_c)
            ON dynfo_own = dynfo_in
        WHERE dynfo_name COLLATE "binary" = CAST(end_name AS VARCHAR)
    ),
    false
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

-- Forget the previous statement, unless this write is a part of it.
CREATE TRIGGER dynfo_insert_001_forget_cluster_move AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._cluster_move AS kept USING (
    SELECT 1 AS is_new WHERE NOT EXISTS (SELECT 1 FROM "g"._open_write)
) AS step;

-- A name is not NULL, not overlong, and there once.
CREATE TRIGGER dynfo_insert_002_refuse_bad_vertices AFTER INSERT ON "g".vertex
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
CREATE TRIGGER dynfo_insert_003_take_turn AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements FROM (
    SELECT statements + 1 AS statements FROM "g".latest
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- One new name, or the two of one edge.
CREATE TRIGGER dynfo_insert_004_mention_names AFTER INSERT ON "g".vertex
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
CREATE TRIGGER dynfo_insert_005_mention_many_names AFTER INSERT ON "g".vertex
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
CREATE TRIGGER dynfo_insert_006_number_names AFTER INSERT ON "g".vertex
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
CREATE TRIGGER dynfo_insert_007_number_many_names AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".universe (id, name)
FROM (
    SELECT (SELECT coalesce(system.main.max(id) + 1, 0) FROM "g".universe) + row_number() OVER (ORDER BY system.main.min([line, place]) ASC) - 1 AS id, name
    FROM "g"._mention ANTI JOIN "g".universe USING (name)
    GROUP BY name
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The ids of the statement's vertices.
CREATE TRIGGER dynfo_insert_008_find_members AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".member_rows (id)
FROM (
    SELECT id FROM "g".universe SEMI JOIN inserted USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- They are vertices now.
CREATE TRIGGER dynfo_insert_009_add_live AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._live (id)
FROM (
    SELECT id FROM "g".member
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Too many new vertices for the layout tables overdraw the driver's budget.
CREATE TRIGGER dynfo_insert_010_weigh_vertices AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT -1 AS pairs FROM "g"._budget WHERE ids <= (SELECT system.main.max(id) FROM "g".member)
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Once the budget is overdrawn, hide the new vertices from the later steps.
CREATE TRIGGER dynfo_insert_011_leave_vertices AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept USING (
    SELECT id FROM "g".member, "g"._budget WHERE pairs < 0
) AS step
WHERE kept.id = step.id AND NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Refuse a vertex past the limit of the graph's programs and layout.
CREATE TRIGGER dynfo_insert_012_refuse_size AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo TooLarge: ' || message) FROM (
    SELECT 'the graph is too large: the layout tables takes 7,070 vertices with these programs; use the layout views'
        || ', by running: dynfo compact FILE --layout views --graph ' || 'g' || '. Names that have left count too: dynfo compact, or g.compact(), frees their ids' AS message
    FROM "g".member
    WHERE id >= 7070
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Delete the rows of order whose key the update touched.
CREATE TRIGGER dynfo_insert_013_retract_order AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"."order" AS kept USING (
    SELECT id AS y FROM "g".member
) AS step
WHERE kept.y = step.y AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Compute order from its definition, for the touched keys alone.
CREATE TRIGGER dynfo_insert_014_derive_order AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"."order" (x, y)
FROM (
    SELECT x.id AS x, y.id AS y
    FROM "g".universe AS y
    JOIN (
        SELECT id AS y FROM "g".member
    ) AS touched ON touched.y = y.id
    JOIN "g".universe AS x ON x.id <= y.id
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Delete the rows of sum whose key the update touched.
CREATE TRIGGER dynfo_insert_015_retract_sum AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".sum AS kept USING (
    SELECT id AS t FROM "g".member
) AS step
WHERE kept.t = step.t AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Compute sum from its definition, for the touched keys alone.
CREATE TRIGGER dynfo_insert_016_derive_sum AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".sum (t, x, y)
FROM (
    SELECT t.id AS t, x.id AS x, t.id - x.id AS y
    FROM "g".universe AS t
    JOIN (
        SELECT id AS t FROM "g".member
    ) AS touched ON touched.t = t.id
    JOIN "g".universe AS x ON x.id <= t.id
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A new vertex is a cluster of its own.
CREATE TRIGGER dynfo_insert_017_name_clusters AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._heir_rows (tree, id)
FROM (
    SELECT id, "g"._fresh_cluster(id - (SELECT system.main.min(id) FROM "g".member) + 1) FROM "g".member
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Its tour is one block.
CREATE TRIGGER dynfo_insert_018_add_own_blocks AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._block (block, cluster_id, low, high, total)
FROM (
    SELECT CAST(tree AS BIGINT) * 10000000 + tree, id, 0, 0, 1 FROM "g"._heir
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- That block has one row.
CREATE TRIGGER dynfo_insert_019_add_own_rows AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._tour (x, y, block, place)
FROM (
    SELECT tree, tree, CAST(tree AS BIGINT) * 10000000 + tree, 0 FROM "g"._heir
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- It had no cluster before.
CREATE TRIGGER dynfo_insert_020_note_arrivals AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    SELECT name, NULL, heir.id FROM "g".universe JOIN "g"._heir AS heir ON tree = universe.id
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- No id is given out twice.
CREATE TRIGGER dynfo_insert_021_count_ids_in_heir AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(id) AS id FROM "g"._heir
    HAVING system.main.max(id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_022_clear__mention AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_023_clear_member AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_024_clear__heir AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_insert_025_refuse_unseen AFTER INSERT ON "g".vertex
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

-- Forget the previous statement, unless this write is a part of it.
CREATE TRIGGER dynfo_delete_001_forget_cluster_move AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._cluster_move AS kept USING (
    SELECT 1 AS is_new WHERE NOT EXISTS (SELECT 1 FROM "g"._open_write)
) AS step;

-- A vertex takes its edges with it, which runs the steps for edges first.
CREATE TRIGGER dynfo_delete_002_remove_edges AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".edge AS kept USING (
    SELECT source, target FROM "g".edge WHERE source IN (SELECT name FROM deleted)
    UNION ALL
    SELECT source, target FROM "g".edge WHERE target IN (SELECT name FROM deleted)
) AS step
WHERE kept.source = step.source AND kept.target = step.target AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The ids of the statement's vertices.
CREATE TRIGGER dynfo_delete_003_find_members AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".member_rows (id)
FROM (
    SELECT id FROM "g".universe SEMI JOIN deleted USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- They have left.
CREATE TRIGGER dynfo_delete_004_remove_live AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._live AS kept USING (
    SELECT id FROM "g".member
) AS step
WHERE kept.id = step.id AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A removed vertex has lost its edges by now, so its cluster goes with it.
CREATE TRIGGER dynfo_delete_005_note_departures AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    WITH found AS MATERIALIZED (
        SELECT name, block
        FROM "g".member
        JOIN "g".universe USING (id)
        JOIN "g"._tour ON x = id AND y = id
    )
    SELECT name, cluster_id, NULL FROM "g"._block JOIN found USING (block)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Its tour was one block. If writes went unseen, a rebuild needs that block's other rows.
CREATE TRIGGER dynfo_delete_006_drop_own_blocks AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._block AS kept USING (
    SELECT CAST(id AS BIGINT) * 10000000 + id AS block, 1 AS total FROM "g".member
) AS step
WHERE kept.block = step.block AND kept.total = step.total AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- That block had one row.
CREATE TRIGGER dynfo_delete_007_drop_own_rows AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._tour AS kept USING (
    SELECT id AS x, id AS y FROM "g".member
) AS step
WHERE kept.x = step.x AND kept.y = step.y AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The clusters to which the rule, for the statement as a whole, gives another id. (bulk)
CREATE TRIGGER dynfo_delete_008_settle_ids AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._heir_rows (tree, id)
FROM (
    WITH
    net AS MATERIALIZED (
        SELECT name, system.main.max(CASE WHEN sign < 0 THEN id END) AS old_id,
            system.main.max(CASE WHEN sign > 0 THEN id END) AS new_id
        FROM (
            SELECT name COLLATE "binary" AS name, id, system.main.sum(sign) AS sign
            FROM (
                SELECT name, unnest([old_id, new_id]) AS id, unnest([-1, 1]) AS sign
                FROM "g"._cluster_move
            ) AS ends
            WHERE id IS NOT NULL
            GROUP BY 1, 2
        ) AS net
        WHERE sign <> 0
        GROUP BY name
    ),
    moved AS MATERIALIZED (
        SELECT old_id, new_id AS tree, 3 * system.main.count(*) AS members, system.main.min(name) AS least_name
        FROM net
        GROUP BY old_id, new_id
    ),
    blocks AS MATERIALIZED (
        SELECT block, cluster_id, total FROM "g"._block
        WHERE cluster_id IN (SELECT unnest([old_id, tree]) FROM moved)
    ),
    stayed AS MATERIALIZED (
        SELECT tree, system.main.sum(members) AS members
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
        WITH found AS MATERIALIZED (
            SELECT x, cluster_id FROM "g"._tour JOIN close USING (block) WHERE x = y
        )
        SELECT name, cluster_id FROM "g".universe JOIN found ON universe.id = x
    ),
    shares AS MATERIALIZED (
        SELECT * FROM moved WHERE old_id IS NOT NULL AND tree IS NOT NULL
        UNION ALL
        SELECT tree, tree, members, least_name
        FROM stayed
        LEFT JOIN (
            SELECT cluster_id, system.main.min(name) AS least_name
            FROM (SELECT name, cluster_id FROM named EXCEPT SELECT name, new_id FROM net) AS own
            GROUP BY cluster_id
        ) AS names ON cluster_id = tree
        WHERE members > 0
    ),
    taken AS MATERIALIZED (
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
    )
    SELECT tree, id FROM taken WHERE tree <> id
    UNION ALL
    SELECT tree, "g"._fresh_cluster(row_number() OVER (ORDER BY tree ASC))
    FROM (
        SELECT tree FROM stayed WHERE members > 0 OR tree IN (SELECT old_id FROM moved)
        EXCEPT
        SELECT tree FROM taken
    ) AS others
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Their vertices move once more. (bulk)
CREATE TRIGGER dynfo_delete_009_note_settled AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    WITH renamed AS MATERIALIZED (
        SELECT block, tree, id AS new_id FROM "g"._block JOIN "g"._heir ON tree = cluster_id
    )
    SELECT * FROM (
        WITH found AS MATERIALIZED (
            SELECT x, tree, new_id FROM "g"._tour JOIN renamed USING (block) WHERE x = y
        )
        SELECT name, tree, new_id FROM "g".universe JOIN found ON universe.id = x
    ) AS moves
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The blocks of those clusters take the ids. (bulk)
CREATE TRIGGER dynfo_delete_010_relabel_blocks AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._block AS kept SET cluster_id = step.cluster_id FROM (
    SELECT block, id AS cluster_id FROM "g"._block JOIN "g"._heir ON tree = cluster_id WHERE tree <> id
) AS step
WHERE kept.block = step.block AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- No id is given out twice. (bulk)
CREATE TRIGGER dynfo_delete_011_count_heirs AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(id) AS id FROM "g"._heir
    HAVING system.main.max(id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Later steps start afresh. (bulk)
CREATE TRIGGER dynfo_delete_012_clear_heirs AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_013_clear_member AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_014_clear__heir AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_015_refuse_unseen AFTER DELETE ON "g".vertex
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

-- Forget the previous statement, unless this write is a part of it.
CREATE TRIGGER dynfo_update_001_forget_cluster_move AFTER UPDATE ON "g".vertex
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._cluster_move AS kept USING (
    SELECT 1 AS is_new WHERE NOT EXISTS (SELECT 1 FROM "g"._open_write)
) AS step;

-- A name is what a vertex is known by, so it stays.
CREATE TRIGGER dynfo_update_002_refuse_renaming AFTER UPDATE ON "g".vertex
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'a vertex cannot be renamed; update its edges to the new name, then delete it'
        AS message
    FROM deleted ANTI JOIN inserted USING (name)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_update_003_refuse_unseen AFTER UPDATE ON "g".vertex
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

-- Forget the previous statement, unless this write is a part of it.
CREATE TRIGGER dynfo_insert_001_forget_cluster_move AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._cluster_move AS kept USING (
    SELECT 1 AS is_new WHERE NOT EXISTS (SELECT 1 FROM "g"._open_write)
) AS step;

-- The graph is simple: no NULL end, no loop, and each edge once.
CREATE TRIGGER dynfo_insert_002_refuse_bad_edges AFTER INSERT ON "g".edge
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
    system.main.min(CASE WHEN NOT is_source THEN id END) AS b, NULL AS old_w, 1 AS w
FROM "g".universe
JOIN (
    SELECT source, target,
        unnest([source, target]) AS name, unnest([true, false]) AS is_source
    FROM inserted
) AS changed USING (name)
GROUP BY source, target;

-- Note whether one edge changes or many. One transaction at a time writes this row.
CREATE TRIGGER dynfo_insert_007_describe AFTER INSERT ON "g".edge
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
CREATE TRIGGER dynfo_insert_008_add_arcs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".arc (x, y)
SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link;

-- The vertices of the clusters that are linked or cut. (bulk)
CREATE TRIGGER dynfo_insert_009_find_units AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._relinked_rows (v, name, old_id, unit, spot, total)
FROM (
    WITH
    clusters AS MATERIALIZED (
        WITH
        wanted AS MATERIALIZED (
            SELECT a, b, w IS NULL AS is_gone, unnest([a, b]) AS x,
                unnest(CASE WHEN w IS NULL THEN [b, a] ELSE [a, b] END) AS y
            FROM "g".link
            WHERE EXISTS (SELECT 1 FROM "g".latest WHERE many) AND (w IS NULL OR old_w IS NULL)
        ),
        found AS MATERIALIZED (SELECT a, b, is_gone, block FROM "g"._tour JOIN wanted USING (x, y)),
        ends AS (
            SELECT system.main.min(cluster_id) AS one, system.main.max(cluster_id) AS other, is_gone
            FROM "g"._block JOIN found USING (block)
            GROUP BY a, b, is_gone
        )
        SELECT cluster_id, NOT system.main.bool_or(is_gone) AND system.main.count(*) <= 100 AS stays_whole
        FROM (
            SELECT unnest([one, other]) AS cluster_id, is_gone FROM ends WHERE is_gone OR one < other
        ) AS seams
        GROUP BY cluster_id
    ),
    blocks AS MATERIALIZED (
        SELECT block, cluster_id, low, total, stays_whole
        FROM "g"._block JOIN clusters USING (cluster_id)
    ),
    found AS MATERIALIZED (
        -- If damaged tables repeated a vertex, each round below would double its rows.
        SELECT x, system.main.min(cluster_id) AS cluster_id,
            system.main.min(CASE WHEN stays_whole THEN low + place ELSE 0 END) AS spot,
            system.main.min(CASE WHEN stays_whole THEN total ELSE 1 END) AS total
        FROM "g"._tour JOIN blocks USING (block)
        WHERE x = y
        GROUP BY x
    )
    SELECT x, name, cluster_id,
        CASE WHEN total = 1 THEN x ELSE system.main.min(x) OVER (PARTITION BY cluster_id) END, spot, total
    FROM "g".universe JOIN found ON id = x
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The edges between units. (bulk)
CREATE TRIGGER dynfo_insert_010_find_wires AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._wire_rows (tail, head, a, b)
FROM (
    WITH leaving AS MATERIALIZED (
        SELECT unit AS tail, x, y FROM "g".arc JOIN "g"._relinked ON v = x WHERE x < y
    )
    SELECT tail, unit, x, y FROM leaving JOIN "g"._relinked ON v = y WHERE tail <> unit
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- In each round every tree tosses a coin. One with tails hooks on to a neighbour with heads. (bulk)
CREATE TRIGGER dynfo_insert_011_span_forest AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._hook_rows (tail, head, a, b)
FROM (
    WITH RECURSIVE round(tail, head, a, b, multiplier, is_hook) AS (
        SELECT tail, head, a, b, CAST(1234567891 AS BIGINT), false FROM "g"._wire
        UNION ALL
        (
            WITH
            wires AS (SELECT * FROM round WHERE NOT is_hook),
            tossed AS (
                SELECT *, tail * multiplier % 2147483647 % 2 AS tail_coin,
                    head * multiplier % 2147483647 % 2 AS head_coin
                FROM wires
            ),
            offers AS (
                SELECT CASE WHEN tail_coin = 0 THEN tail ELSE head END AS tail,
                    CASE WHEN tail_coin = 0 THEN head ELSE tail END AS head, a, b, multiplier
                FROM tossed
                WHERE tail_coin <> head_coin
            ),
            hooks AS (
                SELECT tail, head, a, b, multiplier
                FROM (
                    SELECT *, row_number() OVER (PARTITION BY tail ORDER BY a, b) AS choice
                    FROM offers
                ) AS ranked
                WHERE choice = 1
            )
            SELECT tail, head, a, b, multiplier, true FROM hooks
            UNION ALL
            SELECT coalesce(one.head, wires.tail), coalesce(other.head, wires.head),
                wires.a, wires.b, wires.multiplier * 48271 % 2147483647, false
            FROM wires
            LEFT JOIN hooks AS one ON one.tail = wires.tail
            LEFT JOIN hooks AS other ON other.tail = wires.head
            WHERE coalesce(one.head, wires.tail) <> coalesce(other.head, wires.head)
        )
    )
    SELECT tail, head, a, b FROM round WHERE is_hook
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The root of a tree is its one unit that was never hooked. (bulk)
CREATE TRIGGER dynfo_insert_012_root_trees AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._rooted_rows (v, name, old_id, unit, spot, total, tree)
FROM (
    WITH RECURSIVE below(unit, tree) AS (
        SELECT unit, unit FROM "g"._relinked AS relinked ANTI JOIN "g"._hook AS hook ON tail = unit
        WHERE v = unit
        UNION ALL
        SELECT tail, tree FROM below JOIN "g"._hook AS hook ON head = unit
    )
    SELECT v, name, old_id, unit, spot, total, tree
    FROM "g"._relinked AS relinked JOIN below USING (unit)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Each old id goes to the tree that has most of its vertices. (bulk)
CREATE TRIGGER dynfo_insert_013_inherit_ids AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._heir_rows (tree, id)
FROM (
    WITH
    parts AS MATERIALIZED (
        SELECT old_id, tree, system.main.count(*) AS members, system.main.min(name) AS least_name
        FROM (
            SELECT name, old_id, tree FROM "g"._rooted
        ) AS vertices
        GROUP BY old_id, tree
    ),
    shares AS (SELECT * FROM parts WHERE old_id IS NOT NULL),
    taken AS MATERIALIZED (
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
    )
    SELECT tree, id FROM taken
    UNION ALL
    SELECT tree, "g"._fresh_cluster(row_number() OVER (ORDER BY tree ASC))
    FROM (SELECT tree FROM parts EXCEPT SELECT tree FROM taken) AS others
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The vertices whose cluster has another id now. (bulk)
CREATE TRIGGER dynfo_insert_014_note_many_moves AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    SELECT name, old_id, id FROM "g"._rooted JOIN "g"._heir USING (tree) WHERE old_id <> id
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Each node knows the one before it, and doubling that step counts the rows since the first. (bulk)
CREATE TRIGGER dynfo_insert_015_order_pieces AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._piece_rows (cluster_id, low, high, shift, x, y, new_id, total)
FROM (
    WITH RECURSIVE
    ports AS MATERIALIZED (
        SELECT v, old_id, unit, tree, spot, total,
            row_number() OVER (PARTITION BY unit ORDER BY spot ASC) AS turn,
            system.main.count(*) OVER (PARTITION BY unit) AS turns
        FROM (
            SELECT * FROM "g"._rooted WHERE total = 1
            UNION ALL
            SELECT * FROM "g"._rooted WHERE total > 1 AND v IN (SELECT unnest([a, b]) FROM "g"._hook)
        ) AS ports
    ),
    around AS MATERIALIZED (
        SELECT x, y, row_number() OVER (PARTITION BY x ORDER BY x <> y ASC, y ASC) AS turn,
            system.main.count(*) OVER (PARTITION BY x) AS turns
        FROM (
            SELECT v AS x, v AS y FROM ports
            UNION ALL
            SELECT unnest([a, b]), unnest([b, a]) FROM "g"._hook
        ) AS nodes
    ),
    nodes AS MATERIALIZED (
        SELECT own.v AS x, own.v AS y, final.y AS back_x, final.x AS back_y, own.tree,
            own.spot - prior.spot + CASE WHEN own.turn = 1 THEN own.total ELSE 0 END AS span,
            own.unit = own.tree AND own.turn = 1 AS is_head
        FROM ports AS own
        JOIN ports AS prior ON prior.unit = own.unit
            AND prior.turn = CASE WHEN own.turn = 1 THEN own.turns ELSE own.turn - 1 END
        JOIN around AS final ON final.x = prior.v AND final.turn = final.turns
        UNION ALL
        SELECT own.x, own.y, prior.y, own.x, tree, 1, false
        FROM around AS own
        JOIN around AS prior ON prior.x = own.x AND prior.turn = own.turn - 1
        JOIN ports ON v = own.x
    ),
    ranked(x, y, back_x, back_y, since, stride, others) AS (
        SELECT x, y, CASE WHEN is_head THEN x ELSE back_x END,
            CASE WHEN is_head THEN y ELSE back_y END, CASE WHEN is_head THEN 0 ELSE span END,
            1, CAST(system.main.count(*) OVER (PARTITION BY tree) - 1 AS INTEGER)
        FROM nodes
        UNION ALL
        SELECT own.x, own.y, back.back_x, back.back_y, own.since + back.since, 2 * own.stride,
            own.others
        FROM ranked AS own
        JOIN ranked AS back ON back.x = own.back_x AND back.y = own.back_y
        WHERE own.stride < own.others
    ),
    tours AS MATERIALIZED (
        SELECT tree, id, system.main.sum(span) AS new_total, system.main.max(CASE WHEN is_head THEN span END) AS first
        FROM nodes JOIN "g"._heir USING (tree)
        GROUP BY tree, id
    ),
    placed AS MATERIALIZED (
        SELECT x, y, old_id, CASE WHEN x = y THEN total ELSE 1 END AS old_total, spot, span,
            first + since - 1 AS new_spot, id, new_total
        FROM ranked
        JOIN nodes USING (x, y)
        JOIN tours USING (tree)
        JOIN ports ON v = x
        WHERE stride >= others
    )
    SELECT NULL, NULL, NULL, new_spot, x, y, id, new_total FROM placed WHERE old_total = 1
    UNION ALL
    -- The rows of a unit's first port may run round the end of its old tour.
    SELECT old_id, spot + lap - span + 1, spot + lap, new_spot - spot - lap, NULL, NULL, id,
        new_total
    FROM (SELECT *, unnest([0, old_total]) AS lap FROM placed WHERE old_total > 1) AS laps
    WHERE spot + lap - span + 1 < old_total
    UNION ALL
    -- An empty piece dissolves the blocks of a tour that is taken apart.
    SELECT DISTINCT old_id, 0, -1, 0, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), old_id, 0
    FROM ports
    WHERE total = 1 AND old_id IS NOT NULL
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- No id is given out twice. (bulk)
CREATE TRIGGER dynfo_insert_016_count_heirs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(id) AS id FROM "g"._heir
    HAVING system.main.max(id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Later steps start afresh. (bulk)
CREATE TRIGGER dynfo_insert_017_clear_heirs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Only a new edge between two clusters, or a lost edge of the forest, changes a tour.
CREATE TRIGGER dynfo_insert_018_find_splice AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._splice_rows (a, b, a_cluster, b_cluster, a_at, b_at, a_total, b_total)
WITH
wanted AS MATERIALIZED (
    SELECT a, b, unnest([a, b]) AS x, unnest([a, b]) AS y
    FROM "g".link
    WHERE NOT EXISTS (SELECT 1 FROM "g".latest WHERE many)
),
found AS MATERIALIZED (
    SELECT a, b, x, block, place FROM "g"._tour JOIN wanted USING (x, y)
)
SELECT a, b,
    system.main.min(CASE WHEN x = a THEN cluster_id END), system.main.min(CASE WHEN x = b THEN cluster_id END),
    system.main.min(CASE WHEN x = a THEN low + place END), system.main.min(CASE WHEN x = b THEN low + place END),
    system.main.min(CASE WHEN x = a THEN total END), system.main.min(CASE WHEN x = b THEN total END)
FROM "g"._block JOIN found USING (block)
GROUP BY a, b
HAVING system.main.min(cluster_id) < system.main.max(cluster_id);

-- The vertices of the smaller of the two clusters.
CREATE TRIGGER dynfo_insert_019_find_smaller_cluster AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._minor_rows (v, name, cluster_id, spot, is_first)
WITH
sides AS MATERIALIZED (
    SELECT unnest([a_cluster, b_cluster]) AS cluster_id, unnest([true, false]) AS is_first,
        unnest([a_total <= b_total, b_total <= a_total]) AS is_minor
    FROM (SELECT * FROM "g"._splice WHERE a_cluster <> b_cluster) AS link
),
blocks AS MATERIALIZED (
    SELECT block, cluster_id, low, is_first FROM "g"._block JOIN sides USING (cluster_id)
    WHERE is_minor
),
found AS MATERIALIZED (
    SELECT x, cluster_id, low + place AS spot, is_first
    FROM "g"._tour JOIN blocks USING (block)
    WHERE x = y
)
SELECT x, name, cluster_id, spot, is_first FROM "g".universe JOIN found ON id = x;

-- Turn the smaller tour to begin at its end u of the edge, and put it into the larger after the other end w. The larger keeps its id.
CREATE TRIGGER dynfo_insert_020_link_tours AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._piece_rows (cluster_id, low, high, shift, x, y, new_id, total)
SELECT unnest([host, NULL, guest, guest, NULL, host]) AS cluster_id,
unnest([-1000000000, NULL, u_at, 0, NULL, w_at + 1]) AS low,
unnest([w_at, NULL, guest_total, u_at - 1, NULL, 1000000000]) AS high,
unnest([0, w_at + 1, w_at + 2 - u_at, w_at + 2 - u_at + guest_total, w_at + 2 + guest_total, guest_total + 2]) AS shift,
unnest([CAST(NULL AS INTEGER), w, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), u, CAST(NULL AS INTEGER)]) AS x,
unnest([CAST(NULL AS INTEGER), u, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), w, CAST(NULL AS INTEGER)]) AS y,
    host, total
FROM (
    SELECT a_total + b_total + 2 AS total,
        CASE WHEN first_is_larger THEN a ELSE b END AS w,
        CASE WHEN first_is_larger THEN b ELSE a END AS u,
        CASE WHEN first_is_larger THEN a_at ELSE b_at END AS w_at,
        CASE WHEN first_is_larger THEN b_at ELSE a_at END AS u_at,
        CASE WHEN first_is_larger THEN a_cluster ELSE b_cluster END AS host,
        CASE WHEN first_is_larger THEN b_cluster ELSE a_cluster END AS guest,
        system.main.least(a_total, b_total) AS guest_total
    FROM (SELECT * FROM "g"._splice WHERE a_cluster <> b_cluster) AS link,
        (
            SELECT CASE
                WHEN system.main.bool_and(is_first) = system.main.bool_or(is_first) THEN NOT system.main.bool_or(is_first)
                ELSE system.main.arg_min(is_first, name)
            END AS first_is_larger
            FROM "g"._minor
        ) AS larger
) AS sides;

-- Only vertices of the smaller side can change their cluster.
CREATE TRIGGER dynfo_insert_021_note_moves AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
SELECT name, cluster_id, new_id
FROM "g"._minor JOIN "g"._piece USING (cluster_id)
WHERE spot BETWEEN low AND high AND new_id <> cluster_id;

-- A block that lies well within a piece moves as a whole.
CREATE TRIGGER dynfo_insert_022_shift_blocks AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._shifted_rows (block, cluster_id, low, high, shift, new_id, total)
WITH blocks AS MATERIALIZED (
    SELECT block, cluster_id, low, high FROM "g"._block
    WHERE cluster_id IN (SELECT cluster_id FROM "g"._piece)
)
SELECT block, blocks.cluster_id, blocks.low, blocks.high, shift, new_id, total
FROM blocks
LEFT JOIN "g"._piece AS piece ON piece.cluster_id = blocks.cluster_id
    AND piece.low + 128 <= blocks.low AND blocks.high + 128 <= piece.high;

-- The rows of the other blocks move one by one, and so do the new rows.
CREATE TRIGGER dynfo_insert_023_place_rows AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._placed_rows (x, y, cluster_id, spot, total)
WITH loose AS MATERIALIZED (
    SELECT x, y, cluster_id, low + place AS spot
    FROM "g"._tour JOIN "g"._shifted USING (block)
    WHERE shift IS NULL
)
SELECT loose.x, loose.y, new_id, spot + shift, total
FROM loose JOIN "g"._piece AS piece USING (cluster_id)
WHERE spot BETWEEN low AND high
UNION ALL
SELECT x, y, new_id, shift, total FROM "g"._piece WHERE cluster_id IS NULL;

-- The other blocks keep their rows.
CREATE TRIGGER dynfo_insert_024_move_blocks AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._block AS kept SET cluster_id = step.cluster_id, low = step.low, high = step.high, total = step.total FROM (
    SELECT block, new_id AS cluster_id, low + shift AS low, high + shift AS high, total
    FROM "g"._shifted
    WHERE shift IS NOT NULL
) AS step
WHERE kept.block = step.block;

-- These are written anew.
CREATE TRIGGER dynfo_insert_025_drop_rows AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._tour AS kept USING (
    SELECT block FROM "g"._shifted WHERE shift IS NULL
) AS step
WHERE kept.block = step.block;

-- So are their blocks.
CREATE TRIGGER dynfo_insert_026_drop_blocks AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._block AS kept USING (
    SELECT block FROM "g"._shifted WHERE shift IS NULL
) AS step
WHERE kept.block = step.block;

-- Each 128 positions of a tour make a block.
CREATE TRIGGER dynfo_insert_027_add_blocks AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._block (block, cluster_id, low, high, total)
SELECT system.main.min(CAST(x AS BIGINT) * 10000000 + y) AS block, cluster_id, system.main.min(spot) AS low,
    system.main.max(spot) AS high, total
FROM "g"._placed
GROUP BY cluster_id, total, spot - spot % 128;

-- Each row joins its block.
CREATE TRIGGER dynfo_insert_028_add_rows AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._tour (x, y, block, place)
SELECT x, y, block, spot - low
FROM "g"._placed AS placed
JOIN (
    SELECT system.main.min(CAST(x AS BIGINT) * 10000000 + y) AS block, cluster_id, system.main.min(spot) AS low,
        system.main.max(spot) AS high, total
    FROM "g"._placed
    GROUP BY cluster_id, total, spot - spot % 128
) AS blocks ON blocks.cluster_id = placed.cluster_id
    AND low - low % 128 = spot - spot % 128;

-- The clusters to which the rule, for the statement as a whole, gives another id. (bulk)
CREATE TRIGGER dynfo_insert_029_settle_ids AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._heir_rows (tree, id)
FROM (
    WITH
    net AS MATERIALIZED (
        SELECT name, system.main.max(CASE WHEN sign < 0 THEN id END) AS old_id,
            system.main.max(CASE WHEN sign > 0 THEN id END) AS new_id
        FROM (
            SELECT name COLLATE "binary" AS name, id, system.main.sum(sign) AS sign
            FROM (
                SELECT name, unnest([old_id, new_id]) AS id, unnest([-1, 1]) AS sign
                FROM "g"._cluster_move
            ) AS ends
            WHERE id IS NOT NULL
            GROUP BY 1, 2
        ) AS net
        WHERE sign <> 0
        GROUP BY name
    ),
    moved AS MATERIALIZED (
        SELECT old_id, new_id AS tree, 3 * system.main.count(*) AS members, system.main.min(name) AS least_name
        FROM net
        WHERE EXISTS (SELECT 1 FROM "g"._cluster_move WHERE old_id IS NULL)
        GROUP BY old_id, new_id
    ),
    blocks AS MATERIALIZED (
        SELECT block, cluster_id, total FROM "g"._block
        WHERE cluster_id IN (SELECT unnest([old_id, tree]) FROM moved)
    ),
    stayed AS MATERIALIZED (
        SELECT tree, system.main.sum(members) AS members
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
        WITH found AS MATERIALIZED (
            SELECT x, cluster_id FROM "g"._tour JOIN close USING (block) WHERE x = y
        )
        SELECT name, cluster_id FROM "g".universe JOIN found ON universe.id = x
    ),
    shares AS MATERIALIZED (
        SELECT * FROM moved WHERE old_id IS NOT NULL AND tree IS NOT NULL
        UNION ALL
        SELECT tree, tree, members, least_name
        FROM stayed
        LEFT JOIN (
            SELECT cluster_id, system.main.min(name) AS least_name
            FROM (SELECT name, cluster_id FROM named EXCEPT SELECT name, new_id FROM net) AS own
            GROUP BY cluster_id
        ) AS names ON cluster_id = tree
        WHERE members > 0
    ),
    taken AS MATERIALIZED (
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
    )
    SELECT tree, id FROM taken WHERE tree <> id
    UNION ALL
    SELECT tree, "g"._fresh_cluster(row_number() OVER (ORDER BY tree ASC))
    FROM (
        SELECT tree FROM stayed WHERE members > 0 OR tree IN (SELECT old_id FROM moved)
        EXCEPT
        SELECT tree FROM taken
    ) AS others
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Their vertices move once more. (bulk)
CREATE TRIGGER dynfo_insert_030_note_settled AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    WITH renamed AS MATERIALIZED (
        SELECT block, tree, id AS new_id FROM "g"._block JOIN "g"._heir ON tree = cluster_id
    )
    SELECT * FROM (
        WITH found AS MATERIALIZED (
            SELECT x, tree, new_id FROM "g"._tour JOIN renamed USING (block) WHERE x = y
        )
        SELECT name, tree, new_id FROM "g".universe JOIN found ON universe.id = x
    ) AS moves
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The blocks of those clusters take the ids. (bulk)
CREATE TRIGGER dynfo_insert_031_relabel_blocks AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._block AS kept SET cluster_id = step.cluster_id FROM (
    SELECT block, id AS cluster_id FROM "g"._block JOIN "g"._heir ON tree = cluster_id WHERE tree <> id
) AS step
WHERE kept.block = step.block AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- No id is given out twice. (bulk)
CREATE TRIGGER dynfo_insert_032_count_heirs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(id) AS id FROM "g"._heir
    HAVING system.main.max(id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Later steps start afresh. (bulk)
CREATE TRIGGER dynfo_insert_033_clear_heirs AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_034_clear__mention AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_035_clear_link AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_036_clear__relinked AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._relinked_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_037_clear__wire AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._wire_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_038_clear__hook AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._hook_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_039_clear__rooted AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._rooted_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_040_clear__heir AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_041_clear__piece AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._piece_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_042_clear__splice AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._splice_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_043_clear__minor AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._minor_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_044_clear__shifted AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._shifted_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_045_clear__placed AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._placed_rows AS kept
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

-- Forget the previous statement, unless this write is a part of it.
CREATE TRIGGER dynfo_delete_001_forget_cluster_move AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._cluster_move AS kept USING (
    SELECT 1 AS is_new WHERE NOT EXISTS (SELECT 1 FROM "g"._open_write)
) AS step;

-- The statement's edges over ids.
CREATE TRIGGER dynfo_delete_002_find_links AFTER DELETE ON "g".edge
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
CREATE TRIGGER dynfo_delete_003_describe AFTER DELETE ON "g".edge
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
CREATE TRIGGER dynfo_delete_004_remove_arcs AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".arc AS kept USING (
    SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link
) AS step
WHERE kept.x = step.x AND kept.y = step.y;

-- The vertices of the clusters that are linked or cut. (bulk)
CREATE TRIGGER dynfo_delete_005_find_units AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._relinked_rows (v, name, old_id, unit, spot, total)
FROM (
    WITH
    clusters AS MATERIALIZED (
        WITH
        wanted AS MATERIALIZED (
            SELECT a, b, w IS NULL AS is_gone, unnest([a, b]) AS x,
                unnest(CASE WHEN w IS NULL THEN [b, a] ELSE [a, b] END) AS y
            FROM "g".link
            WHERE EXISTS (SELECT 1 FROM "g".latest WHERE many) AND (w IS NULL OR old_w IS NULL)
        ),
        found AS MATERIALIZED (SELECT a, b, is_gone, block FROM "g"._tour JOIN wanted USING (x, y)),
        ends AS (
            SELECT system.main.min(cluster_id) AS one, system.main.max(cluster_id) AS other, is_gone
            FROM "g"._block JOIN found USING (block)
            GROUP BY a, b, is_gone
        )
        SELECT cluster_id, NOT system.main.bool_or(is_gone) AND system.main.count(*) <= 100 AS stays_whole
        FROM (
            SELECT unnest([one, other]) AS cluster_id, is_gone FROM ends WHERE is_gone OR one < other
        ) AS seams
        GROUP BY cluster_id
    ),
    blocks AS MATERIALIZED (
        SELECT block, cluster_id, low, total, stays_whole
        FROM "g"._block JOIN clusters USING (cluster_id)
    ),
    found AS MATERIALIZED (
        -- If damaged tables repeated a vertex, each round below would double its rows.
        SELECT x, system.main.min(cluster_id) AS cluster_id,
            system.main.min(CASE WHEN stays_whole THEN low + place ELSE 0 END) AS spot,
            system.main.min(CASE WHEN stays_whole THEN total ELSE 1 END) AS total
        FROM "g"._tour JOIN blocks USING (block)
        WHERE x = y
        GROUP BY x
    )
    SELECT x, name, cluster_id,
        CASE WHEN total = 1 THEN x ELSE system.main.min(x) OVER (PARTITION BY cluster_id) END, spot, total
    FROM "g".universe JOIN found ON id = x
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The edges between units. (bulk)
CREATE TRIGGER dynfo_delete_006_find_wires AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._wire_rows (tail, head, a, b)
FROM (
    WITH leaving AS MATERIALIZED (
        SELECT unit AS tail, x, y FROM "g".arc JOIN "g"._relinked ON v = x WHERE x < y
    )
    SELECT tail, unit, x, y FROM leaving JOIN "g"._relinked ON v = y WHERE tail <> unit
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- In each round every tree tosses a coin. One with tails hooks on to a neighbour with heads. (bulk)
CREATE TRIGGER dynfo_delete_007_span_forest AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._hook_rows (tail, head, a, b)
FROM (
    WITH RECURSIVE round(tail, head, a, b, multiplier, is_hook) AS (
        SELECT tail, head, a, b, CAST(1234567891 AS BIGINT), false FROM "g"._wire
        UNION ALL
        (
            WITH
            wires AS (SELECT * FROM round WHERE NOT is_hook),
            tossed AS (
                SELECT *, tail * multiplier % 2147483647 % 2 AS tail_coin,
                    head * multiplier % 2147483647 % 2 AS head_coin
                FROM wires
            ),
            offers AS (
                SELECT CASE WHEN tail_coin = 0 THEN tail ELSE head END AS tail,
                    CASE WHEN tail_coin = 0 THEN head ELSE tail END AS head, a, b, multiplier
                FROM tossed
                WHERE tail_coin <> head_coin
            ),
            hooks AS (
                SELECT tail, head, a, b, multiplier
                FROM (
                    SELECT *, row_number() OVER (PARTITION BY tail ORDER BY a, b) AS choice
                    FROM offers
                ) AS ranked
                WHERE choice = 1
            )
            SELECT tail, head, a, b, multiplier, true FROM hooks
            UNION ALL
            SELECT coalesce(one.head, wires.tail), coalesce(other.head, wires.head),
                wires.a, wires.b, wires.multiplier * 48271 % 2147483647, false
            FROM wires
            LEFT JOIN hooks AS one ON one.tail = wires.tail
            LEFT JOIN hooks AS other ON other.tail = wires.head
            WHERE coalesce(one.head, wires.tail) <> coalesce(other.head, wires.head)
        )
    )
    SELECT tail, head, a, b FROM round WHERE is_hook
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The root of a tree is its one unit that was never hooked. (bulk)
CREATE TRIGGER dynfo_delete_008_root_trees AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._rooted_rows (v, name, old_id, unit, spot, total, tree)
FROM (
    WITH RECURSIVE below(unit, tree) AS (
        SELECT unit, unit FROM "g"._relinked AS relinked ANTI JOIN "g"._hook AS hook ON tail = unit
        WHERE v = unit
        UNION ALL
        SELECT tail, tree FROM below JOIN "g"._hook AS hook ON head = unit
    )
    SELECT v, name, old_id, unit, spot, total, tree
    FROM "g"._relinked AS relinked JOIN below USING (unit)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Each old id goes to the tree that has most of its vertices. (bulk)
CREATE TRIGGER dynfo_delete_009_inherit_ids AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._heir_rows (tree, id)
FROM (
    WITH
    parts AS MATERIALIZED (
        SELECT old_id, tree, system.main.count(*) AS members, system.main.min(name) AS least_name
        FROM (
            SELECT name, old_id, tree FROM "g"._rooted
        ) AS vertices
        GROUP BY old_id, tree
    ),
    shares AS (SELECT * FROM parts WHERE old_id IS NOT NULL),
    taken AS MATERIALIZED (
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
    )
    SELECT tree, id FROM taken
    UNION ALL
    SELECT tree, "g"._fresh_cluster(row_number() OVER (ORDER BY tree ASC))
    FROM (SELECT tree FROM parts EXCEPT SELECT tree FROM taken) AS others
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The vertices whose cluster has another id now. (bulk)
CREATE TRIGGER dynfo_delete_010_note_many_moves AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    SELECT name, old_id, id FROM "g"._rooted JOIN "g"._heir USING (tree) WHERE old_id <> id
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Each node knows the one before it, and doubling that step counts the rows since the first. (bulk)
CREATE TRIGGER dynfo_delete_011_order_pieces AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._piece_rows (cluster_id, low, high, shift, x, y, new_id, total)
FROM (
    WITH RECURSIVE
    ports AS MATERIALIZED (
        SELECT v, old_id, unit, tree, spot, total,
            row_number() OVER (PARTITION BY unit ORDER BY spot ASC) AS turn,
            system.main.count(*) OVER (PARTITION BY unit) AS turns
        FROM (
            SELECT * FROM "g"._rooted WHERE total = 1
            UNION ALL
            SELECT * FROM "g"._rooted WHERE total > 1 AND v IN (SELECT unnest([a, b]) FROM "g"._hook)
        ) AS ports
    ),
    around AS MATERIALIZED (
        SELECT x, y, row_number() OVER (PARTITION BY x ORDER BY x <> y ASC, y ASC) AS turn,
            system.main.count(*) OVER (PARTITION BY x) AS turns
        FROM (
            SELECT v AS x, v AS y FROM ports
            UNION ALL
            SELECT unnest([a, b]), unnest([b, a]) FROM "g"._hook
        ) AS nodes
    ),
    nodes AS MATERIALIZED (
        SELECT own.v AS x, own.v AS y, final.y AS back_x, final.x AS back_y, own.tree,
            own.spot - prior.spot + CASE WHEN own.turn = 1 THEN own.total ELSE 0 END AS span,
            own.unit = own.tree AND own.turn = 1 AS is_head
        FROM ports AS own
        JOIN ports AS prior ON prior.unit = own.unit
            AND prior.turn = CASE WHEN own.turn = 1 THEN own.turns ELSE own.turn - 1 END
        JOIN around AS final ON final.x = prior.v AND final.turn = final.turns
        UNION ALL
        SELECT own.x, own.y, prior.y, own.x, tree, 1, false
        FROM around AS own
        JOIN around AS prior ON prior.x = own.x AND prior.turn = own.turn - 1
        JOIN ports ON v = own.x
    ),
    ranked(x, y, back_x, back_y, since, stride, others) AS (
        SELECT x, y, CASE WHEN is_head THEN x ELSE back_x END,
            CASE WHEN is_head THEN y ELSE back_y END, CASE WHEN is_head THEN 0 ELSE span END,
            1, CAST(system.main.count(*) OVER (PARTITION BY tree) - 1 AS INTEGER)
        FROM nodes
        UNION ALL
        SELECT own.x, own.y, back.back_x, back.back_y, own.since + back.since, 2 * own.stride,
            own.others
        FROM ranked AS own
        JOIN ranked AS back ON back.x = own.back_x AND back.y = own.back_y
        WHERE own.stride < own.others
    ),
    tours AS MATERIALIZED (
        SELECT tree, id, system.main.sum(span) AS new_total, system.main.max(CASE WHEN is_head THEN span END) AS first
        FROM nodes JOIN "g"._heir USING (tree)
        GROUP BY tree, id
    ),
    placed AS MATERIALIZED (
        SELECT x, y, old_id, CASE WHEN x = y THEN total ELSE 1 END AS old_total, spot, span,
            first + since - 1 AS new_spot, id, new_total
        FROM ranked
        JOIN nodes USING (x, y)
        JOIN tours USING (tree)
        JOIN ports ON v = x
        WHERE stride >= others
    )
    SELECT NULL, NULL, NULL, new_spot, x, y, id, new_total FROM placed WHERE old_total = 1
    UNION ALL
    -- The rows of a unit's first port may run round the end of its old tour.
    SELECT old_id, spot + lap - span + 1, spot + lap, new_spot - spot - lap, NULL, NULL, id,
        new_total
    FROM (SELECT *, unnest([0, old_total]) AS lap FROM placed WHERE old_total > 1) AS laps
    WHERE spot + lap - span + 1 < old_total
    UNION ALL
    -- An empty piece dissolves the blocks of a tour that is taken apart.
    SELECT DISTINCT old_id, 0, -1, 0, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), old_id, 0
    FROM ports
    WHERE total = 1 AND old_id IS NOT NULL
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- No id is given out twice. (bulk)
CREATE TRIGGER dynfo_delete_012_count_heirs AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(id) AS id FROM "g"._heir
    HAVING system.main.max(id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Later steps start afresh. (bulk)
CREATE TRIGGER dynfo_delete_013_clear_heirs AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Only a new edge between two clusters, or a lost edge of the forest, changes a tour.
CREATE TRIGGER dynfo_delete_014_find_splice AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._splice_rows (a, b, a_cluster, b_cluster, a_at, b_at, a_total, b_total)
WITH
wanted AS MATERIALIZED (
    SELECT a, b, unnest([a, b]) AS x, unnest([b, a]) AS y
    FROM "g".link
    WHERE NOT EXISTS (SELECT 1 FROM "g".latest WHERE many)
),
found AS MATERIALIZED (
    SELECT a, b, x, block, place FROM "g"._tour JOIN wanted USING (x, y)
)
SELECT a, b,
    system.main.min(CASE WHEN x = a THEN cluster_id END), system.main.min(CASE WHEN x = b THEN cluster_id END),
    system.main.min(CASE WHEN x = a THEN low + place END), system.main.min(CASE WHEN x = b THEN low + place END),
    system.main.min(CASE WHEN x = a THEN total END), system.main.min(CASE WHEN x = b THEN total END)
FROM "g"._block JOIN found USING (block)
GROUP BY a, b;

-- The vertices of the smaller of the two parts.
CREATE TRIGGER dynfo_delete_015_find_smaller_part AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._minor_rows (v, name, cluster_id, spot, is_first)
WITH
blocks AS MATERIALIZED (
    SELECT block, cluster_id, low, i, j, inner_total, outer_total
    FROM "g"._block JOIN (
        SELECT a_cluster AS cluster_id, a_total AS total, system.main.least(a_at, b_at) AS i,
            system.main.greatest(a_at, b_at) AS j, system.main.abs(a_at - b_at) - 1 AS inner_total,
            a_total - system.main.abs(a_at - b_at) - 1 AS outer_total
        FROM "g"._splice
        WHERE a_cluster = b_cluster
    ) AS cut USING (cluster_id)
    WHERE inner_total <= outer_total AND i < high AND low < j
        OR outer_total <= inner_total AND (low < i OR j < high)
),
found AS MATERIALIZED (
    SELECT x, cluster_id, low + place AS spot, low + place BETWEEN i AND j AS is_first
    FROM "g"._tour JOIN blocks USING (block)
    WHERE x = y AND CASE
        WHEN low + place BETWEEN i AND j THEN inner_total <= outer_total
        ELSE outer_total <= inner_total
    END
)
SELECT x, name, cluster_id, spot, is_first FROM "g".universe JOIN found ON id = x;

-- If some edge leaves the smaller part, hang the inner tour on the least such edge uw. Otherwise the smaller part gets a new id.
CREATE TRIGGER dynfo_delete_016_cut_tour AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._piece_rows (cluster_id, low, high, shift, x, y, new_id, total)
WITH
cut AS MATERIALIZED (
    SELECT a_cluster AS cluster_id, a_total AS total, system.main.least(a_at, b_at) AS i,
        system.main.greatest(a_at, b_at) AS j, system.main.abs(a_at - b_at) - 1 AS inner_total,
        a_total - system.main.abs(a_at - b_at) - 1 AS outer_total
    FROM "g"._splice
    WHERE a_cluster = b_cluster
),
leaving AS MATERIALIZED (
    SELECT v AS near, y AS far, spot, is_first FROM "g".arc JOIN "g"._minor ON v = x
),
spare AS MATERIALIZED (
    SELECT near, far, spot AS near_at, is_first
    FROM leaving
    LEFT JOIN (SELECT v, is_first AS far_is_first FROM "g"._minor) AS side ON v = far
    WHERE far_is_first IS DISTINCT FROM is_first
    ORDER BY near ASC, far ASC
    LIMIT 1
),
far_row AS MATERIALIZED (
    SELECT near, far, near_at, is_first, block, place
    FROM "g"._tour JOIN spare ON x = far AND y = far
),
mended AS MATERIALIZED (
    SELECT CASE WHEN is_first THEN near ELSE far END AS u,
        CASE WHEN is_first THEN far ELSE near END AS w,
        CASE WHEN is_first THEN near_at ELSE low + place END AS u_at,
        CASE WHEN is_first THEN low + place ELSE near_at END AS w_at
    FROM "g"._block JOIN far_row USING (block)
),
parted AS MATERIALIZED (
    SELECT cut.*, first_is_larger, "g"._fresh_cluster(1) AS fresh
    FROM cut,
        (
            SELECT CASE
                WHEN system.main.bool_and(is_first) = system.main.bool_or(is_first) THEN NOT system.main.bool_or(is_first)
                ELSE system.main.arg_min(is_first, name)
            END AS first_is_larger
            FROM "g"._minor
        ) AS larger
    WHERE NOT EXISTS (SELECT 1 FROM spare)
)
SELECT unnest([cut.cluster_id, cut.cluster_id, NULL, cut.cluster_id, cut.cluster_id, NULL, cut.cluster_id, cut.cluster_id]) AS cluster_id,
unnest([-1000000000, j + 1, NULL, u_at, i + 1, NULL, w_at + 1, system.main.greatest(w_at, j) + 1]) AS low,
unnest([system.main.least(w_at, i - 1), w_at, NULL, j - 1, u_at - 1, NULL, i - 1, 1000000000]) AS high,
unnest([0, -inner_total - 2, w_spot + 1, w_spot + 2 - u_at, w_spot + 2 - u_at + inner_total, w_spot + 2 + inner_total, inner_total + 2, 0]) AS shift,
unnest([CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), w, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), u, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER)]) AS x,
unnest([CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), u, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), w, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER)]) AS y,
    cluster_id AS new_id, total
FROM (
    SELECT *, CASE WHEN w_at < i THEN w_at ELSE w_at - inner_total - 2 END AS w_spot
    FROM cut, mended
) AS cut
UNION ALL
SELECT unnest([cut.cluster_id, cut.cluster_id, cut.cluster_id]) AS cluster_id,
unnest([-1000000000, i + 1, j + 1]) AS low,
unnest([i - 1, j - 1, 1000000000]) AS high,
unnest([0, -i - 1, -inner_total - 2]) AS shift,
unnest([CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), CAST(NULL AS INTEGER)]) AS x,
unnest([CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), CAST(NULL AS INTEGER)]) AS y,
    unnest([outer_id, inner_id, outer_id]), unnest([outer_total, inner_total, outer_total])
FROM (
    SELECT *, CASE WHEN first_is_larger THEN cluster_id ELSE fresh END AS inner_id,
        CASE WHEN first_is_larger THEN fresh ELSE cluster_id END AS outer_id
    FROM parted
) AS cut;

-- Only vertices of the smaller side can change their cluster.
CREATE TRIGGER dynfo_delete_017_note_moves AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
SELECT name, cluster_id, new_id
FROM "g"._minor JOIN "g"._piece USING (cluster_id)
WHERE spot BETWEEN low AND high AND new_id <> cluster_id;

-- No id is given out twice.
CREATE TRIGGER dynfo_delete_018_count_ids_in_piece AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(new_id) AS id FROM "g"._piece
    HAVING system.main.max(new_id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step;

-- A block that lies well within a piece moves as a whole.
CREATE TRIGGER dynfo_delete_019_shift_blocks AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._shifted_rows (block, cluster_id, low, high, shift, new_id, total)
WITH blocks AS MATERIALIZED (
    SELECT block, cluster_id, low, high FROM "g"._block
    WHERE cluster_id IN (SELECT cluster_id FROM "g"._piece)
)
SELECT block, blocks.cluster_id, blocks.low, blocks.high, shift, new_id, total
FROM blocks
LEFT JOIN "g"._piece AS piece ON piece.cluster_id = blocks.cluster_id
    AND piece.low + 128 <= blocks.low AND blocks.high + 128 <= piece.high;

-- The rows of the other blocks move one by one, and so do the new rows.
CREATE TRIGGER dynfo_delete_020_place_rows AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._placed_rows (x, y, cluster_id, spot, total)
WITH loose AS MATERIALIZED (
    SELECT x, y, cluster_id, low + place AS spot
    FROM "g"._tour JOIN "g"._shifted USING (block)
    WHERE shift IS NULL
)
SELECT loose.x, loose.y, new_id, spot + shift, total
FROM loose JOIN "g"._piece AS piece USING (cluster_id)
WHERE spot BETWEEN low AND high
UNION ALL
SELECT x, y, new_id, shift, total FROM "g"._piece WHERE cluster_id IS NULL;

-- The other blocks keep their rows.
CREATE TRIGGER dynfo_delete_021_move_blocks AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g"._block AS kept SET cluster_id = step.cluster_id, low = step.low, high = step.high, total = step.total FROM (
    SELECT block, new_id AS cluster_id, low + shift AS low, high + shift AS high, total
    FROM "g"._shifted
    WHERE shift IS NOT NULL
) AS step
WHERE kept.block = step.block;

-- These are written anew.
CREATE TRIGGER dynfo_delete_022_drop_rows AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._tour AS kept USING (
    SELECT block FROM "g"._shifted WHERE shift IS NULL
) AS step
WHERE kept.block = step.block;

-- So are their blocks.
CREATE TRIGGER dynfo_delete_023_drop_blocks AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._block AS kept USING (
    SELECT block FROM "g"._shifted WHERE shift IS NULL
) AS step
WHERE kept.block = step.block;

-- Each 128 positions of a tour make a block.
CREATE TRIGGER dynfo_delete_024_add_blocks AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._block (block, cluster_id, low, high, total)
SELECT system.main.min(CAST(x AS BIGINT) * 10000000 + y) AS block, cluster_id, system.main.min(spot) AS low,
    system.main.max(spot) AS high, total
FROM "g"._placed
GROUP BY cluster_id, total, spot - spot % 128;

-- Each row joins its block.
CREATE TRIGGER dynfo_delete_025_add_rows AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g"._tour (x, y, block, place)
SELECT x, y, block, spot - low
FROM "g"._placed AS placed
JOIN (
    SELECT system.main.min(CAST(x AS BIGINT) * 10000000 + y) AS block, cluster_id, system.main.min(spot) AS low,
        system.main.max(spot) AS high, total
    FROM "g"._placed
    GROUP BY cluster_id, total, spot - spot % 128
) AS blocks ON blocks.cluster_id = placed.cluster_id
    AND low - low % 128 = spot - spot % 128;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_026_clear_link AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_027_clear__relinked AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._relinked_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_028_clear__wire AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._wire_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_029_clear__hook AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._hook_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_030_clear__rooted AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._rooted_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_031_clear__heir AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_032_clear__piece AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._piece_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_033_clear__splice AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._splice_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_034_clear__minor AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._minor_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_035_clear__shifted AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._shifted_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_036_clear__placed AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g"._placed_rows AS kept
WHERE NOT kept.padding;

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_037_refuse_unseen AFTER DELETE ON "g".edge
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

-- Forget the previous statement, unless this write is a part of it.
CREATE TRIGGER dynfo_update_001_forget_cluster_move AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._cluster_move AS kept USING (
    SELECT 1 AS is_new WHERE NOT EXISTS (SELECT 1 FROM "g"._open_write)
) AS step;

-- The graph is simple: no NULL end, no loop, and each edge once.
CREATE TRIGGER dynfo_update_002_refuse_bad_edges AFTER UPDATE ON "g".edge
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
CREATE TRIGGER dynfo_update_003_refuse_ambiguous_update AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo InvalidInput: ' || message) FROM (
    SELECT 'the UPDATE gives one edge several new values, such as ' || source || ' - ' || target
        AS message
    FROM inserted ANTI JOIN "g".edge USING (source, target)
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
CREATE TRIGGER dynfo_update_008_describe AFTER UPDATE ON "g".edge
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
CREATE TRIGGER dynfo_update_009_remove_arcs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".arc AS kept USING (
    SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link
) AS step
WHERE kept.x = step.x AND kept.y = step.y;

-- Each new edge.
CREATE TRIGGER dynfo_update_010_add_arcs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".arc (x, y)
SELECT unnest([a, b]) AS x, unnest([b, a]) AS y FROM "g".link WHERE w IS NOT NULL;

-- The vertices of the clusters that are linked or cut. (bulk)
CREATE TRIGGER dynfo_update_011_find_units AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._relinked_rows (v, name, old_id, unit, spot, total)
FROM (
    WITH
    clusters AS MATERIALIZED (
        WITH
        wanted AS MATERIALIZED (
            SELECT a, b, w IS NULL AS is_gone, unnest([a, b]) AS x,
                unnest(CASE WHEN w IS NULL THEN [b, a] ELSE [a, b] END) AS y
            FROM "g".link
            WHERE EXISTS (SELECT 1 FROM "g".latest WHERE many) AND (w IS NULL OR old_w IS NULL)
        ),
        found AS MATERIALIZED (SELECT a, b, is_gone, block FROM "g"._tour JOIN wanted USING (x, y)),
        ends AS (
            SELECT system.main.min(cluster_id) AS one, system.main.max(cluster_id) AS other, is_gone
            FROM "g"._block JOIN found USING (block)
            GROUP BY a, b, is_gone
        )
        SELECT cluster_id, NOT system.main.bool_or(is_gone) AND system.main.count(*) <= 100 AS stays_whole
        FROM (
            SELECT unnest([one, other]) AS cluster_id, is_gone FROM ends WHERE is_gone OR one < other
        ) AS seams
        GROUP BY cluster_id
    ),
    blocks AS MATERIALIZED (
        SELECT block, cluster_id, low, total, stays_whole
        FROM "g"._block JOIN clusters USING (cluster_id)
    ),
    found AS MATERIALIZED (
        -- If damaged tables repeated a vertex, each round below would double its rows.
        SELECT x, system.main.min(cluster_id) AS cluster_id,
            system.main.min(CASE WHEN stays_whole THEN low + place ELSE 0 END) AS spot,
            system.main.min(CASE WHEN stays_whole THEN total ELSE 1 END) AS total
        FROM "g"._tour JOIN blocks USING (block)
        WHERE x = y
        GROUP BY x
    )
    SELECT x, name, cluster_id,
        CASE WHEN total = 1 THEN x ELSE system.main.min(x) OVER (PARTITION BY cluster_id) END, spot, total
    FROM "g".universe JOIN found ON id = x
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The edges between units. (bulk)
CREATE TRIGGER dynfo_update_012_find_wires AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._wire_rows (tail, head, a, b)
FROM (
    WITH leaving AS MATERIALIZED (
        SELECT unit AS tail, x, y FROM "g".arc JOIN "g"._relinked ON v = x WHERE x < y
    )
    SELECT tail, unit, x, y FROM leaving JOIN "g"._relinked ON v = y WHERE tail <> unit
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- In each round every tree tosses a coin. One with tails hooks on to a neighbour with heads. (bulk)
CREATE TRIGGER dynfo_update_013_span_forest AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._hook_rows (tail, head, a, b)
FROM (
    WITH RECURSIVE round(tail, head, a, b, multiplier, is_hook) AS (
        SELECT tail, head, a, b, CAST(1234567891 AS BIGINT), false FROM "g"._wire
        UNION ALL
        (
            WITH
            wires AS (SELECT * FROM round WHERE NOT is_hook),
            tossed AS (
                SELECT *, tail * multiplier % 2147483647 % 2 AS tail_coin,
                    head * multiplier % 2147483647 % 2 AS head_coin
                FROM wires
            ),
            offers AS (
                SELECT CASE WHEN tail_coin = 0 THEN tail ELSE head END AS tail,
                    CASE WHEN tail_coin = 0 THEN head ELSE tail END AS head, a, b, multiplier
                FROM tossed
                WHERE tail_coin <> head_coin
            ),
            hooks AS (
                SELECT tail, head, a, b, multiplier
                FROM (
                    SELECT *, row_number() OVER (PARTITION BY tail ORDER BY a, b) AS choice
                    FROM offers
                ) AS ranked
                WHERE choice = 1
            )
            SELECT tail, head, a, b, multiplier, true FROM hooks
            UNION ALL
            SELECT coalesce(one.head, wires.tail), coalesce(other.head, wires.head),
                wires.a, wires.b, wires.multiplier * 48271 % 2147483647, false
            FROM wires
            LEFT JOIN hooks AS one ON one.tail = wires.tail
            LEFT JOIN hooks AS other ON other.tail = wires.head
            WHERE coalesce(one.head, wires.tail) <> coalesce(other.head, wires.head)
        )
    )
    SELECT tail, head, a, b FROM round WHERE is_hook
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The root of a tree is its one unit that was never hooked. (bulk)
CREATE TRIGGER dynfo_update_014_root_trees AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._rooted_rows (v, name, old_id, unit, spot, total, tree)
FROM (
    WITH RECURSIVE below(unit, tree) AS (
        SELECT unit, unit FROM "g"._relinked AS relinked ANTI JOIN "g"._hook AS hook ON tail = unit
        WHERE v = unit
        UNION ALL
        SELECT tail, tree FROM below JOIN "g"._hook AS hook ON head = unit
    )
    SELECT v, name, old_id, unit, spot, total, tree
    FROM "g"._relinked AS relinked JOIN below USING (unit)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Each old id goes to the tree that has most of its vertices. (bulk)
CREATE TRIGGER dynfo_update_015_inherit_ids AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._heir_rows (tree, id)
FROM (
    WITH
    parts AS MATERIALIZED (
        SELECT old_id, tree, system.main.count(*) AS members, system.main.min(name) AS least_name
        FROM (
            SELECT name, old_id, tree FROM "g"._rooted
        ) AS vertices
        GROUP BY old_id, tree
    ),
    shares AS (SELECT * FROM parts WHERE old_id IS NOT NULL),
    taken AS MATERIALIZED (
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
    )
    SELECT tree, id FROM taken
    UNION ALL
    SELECT tree, "g"._fresh_cluster(row_number() OVER (ORDER BY tree ASC))
    FROM (SELECT tree FROM parts EXCEPT SELECT tree FROM taken) AS others
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The vertices whose cluster has another id now. (bulk)
CREATE TRIGGER dynfo_update_016_note_many_moves AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    SELECT name, old_id, id FROM "g"._rooted JOIN "g"._heir USING (tree) WHERE old_id <> id
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Each node knows the one before it, and doubling that step counts the rows since the first. (bulk)
CREATE TRIGGER dynfo_update_017_order_pieces AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._piece_rows (cluster_id, low, high, shift, x, y, new_id, total)
FROM (
    WITH RECURSIVE
    ports AS MATERIALIZED (
        SELECT v, old_id, unit, tree, spot, total,
            row_number() OVER (PARTITION BY unit ORDER BY spot ASC) AS turn,
            system.main.count(*) OVER (PARTITION BY unit) AS turns
        FROM (
            SELECT * FROM "g"._rooted WHERE total = 1
            UNION ALL
            SELECT * FROM "g"._rooted WHERE total > 1 AND v IN (SELECT unnest([a, b]) FROM "g"._hook)
        ) AS ports
    ),
    around AS MATERIALIZED (
        SELECT x, y, row_number() OVER (PARTITION BY x ORDER BY x <> y ASC, y ASC) AS turn,
            system.main.count(*) OVER (PARTITION BY x) AS turns
        FROM (
            SELECT v AS x, v AS y FROM ports
            UNION ALL
            SELECT unnest([a, b]), unnest([b, a]) FROM "g"._hook
        ) AS nodes
    ),
    nodes AS MATERIALIZED (
        SELECT own.v AS x, own.v AS y, final.y AS back_x, final.x AS back_y, own.tree,
            own.spot - prior.spot + CASE WHEN own.turn = 1 THEN own.total ELSE 0 END AS span,
            own.unit = own.tree AND own.turn = 1 AS is_head
        FROM ports AS own
        JOIN ports AS prior ON prior.unit = own.unit
            AND prior.turn = CASE WHEN own.turn = 1 THEN own.turns ELSE own.turn - 1 END
        JOIN around AS final ON final.x = prior.v AND final.turn = final.turns
        UNION ALL
        SELECT own.x, own.y, prior.y, own.x, tree, 1, false
        FROM around AS own
        JOIN around AS prior ON prior.x = own.x AND prior.turn = own.turn - 1
        JOIN ports ON v = own.x
    ),
    ranked(x, y, back_x, back_y, since, stride, others) AS (
        SELECT x, y, CASE WHEN is_head THEN x ELSE back_x END,
            CASE WHEN is_head THEN y ELSE back_y END, CASE WHEN is_head THEN 0 ELSE span END,
            1, CAST(system.main.count(*) OVER (PARTITION BY tree) - 1 AS INTEGER)
        FROM nodes
        UNION ALL
        SELECT own.x, own.y, back.back_x, back.back_y, own.since + back.since, 2 * own.stride,
            own.others
        FROM ranked AS own
        JOIN ranked AS back ON back.x = own.back_x AND back.y = own.back_y
        WHERE own.stride < own.others
    ),
    tours AS MATERIALIZED (
        SELECT tree, id, system.main.sum(span) AS new_total, system.main.max(CASE WHEN is_head THEN span END) AS first
        FROM nodes JOIN "g"._heir USING (tree)
        GROUP BY tree, id
    ),
    placed AS MATERIALIZED (
        SELECT x, y, old_id, CASE WHEN x = y THEN total ELSE 1 END AS old_total, spot, span,
            first + since - 1 AS new_spot, id, new_total
        FROM ranked
        JOIN nodes USING (x, y)
        JOIN tours USING (tree)
        JOIN ports ON v = x
        WHERE stride >= others
    )
    SELECT NULL, NULL, NULL, new_spot, x, y, id, new_total FROM placed WHERE old_total = 1
    UNION ALL
    -- The rows of a unit's first port may run round the end of its old tour.
    SELECT old_id, spot + lap - span + 1, spot + lap, new_spot - spot - lap, NULL, NULL, id,
        new_total
    FROM (SELECT *, unnest([0, old_total]) AS lap FROM placed WHERE old_total > 1) AS laps
    WHERE spot + lap - span + 1 < old_total
    UNION ALL
    -- An empty piece dissolves the blocks of a tour that is taken apart.
    SELECT DISTINCT old_id, 0, -1, 0, CAST(NULL AS INTEGER), CAST(NULL AS INTEGER), old_id, 0
    FROM ports
    WHERE total = 1 AND old_id IS NOT NULL
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- No id is given out twice. (bulk)
CREATE TRIGGER dynfo_update_018_count_heirs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(id) AS id FROM "g"._heir
    HAVING system.main.max(id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Later steps start afresh. (bulk)
CREATE TRIGGER dynfo_update_019_clear_heirs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- A block that lies well within a piece moves as a whole.
CREATE TRIGGER dynfo_update_020_shift_blocks AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._shifted_rows (block, cluster_id, low, high, shift, new_id, total)
WITH blocks AS MATERIALIZED (
    SELECT block, cluster_id, low, high FROM "g"._block
    WHERE cluster_id IN (SELECT cluster_id FROM "g"._piece)
)
SELECT block, blocks.cluster_id, blocks.low, blocks.high, shift, new_id, total
FROM blocks
LEFT JOIN "g"._piece AS piece ON piece.cluster_id = blocks.cluster_id
    AND piece.low + 128 <= blocks.low AND blocks.high + 128 <= piece.high;

-- The rows of the other blocks move one by one, and so do the new rows.
CREATE TRIGGER dynfo_update_021_place_rows AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._placed_rows (x, y, cluster_id, spot, total)
WITH loose AS MATERIALIZED (
    SELECT x, y, cluster_id, low + place AS spot
    FROM "g"._tour JOIN "g"._shifted USING (block)
    WHERE shift IS NULL
)
SELECT loose.x, loose.y, new_id, spot + shift, total
FROM loose JOIN "g"._piece AS piece USING (cluster_id)
WHERE spot BETWEEN low AND high
UNION ALL
SELECT x, y, new_id, shift, total FROM "g"._piece WHERE cluster_id IS NULL;

-- The other blocks keep their rows.
CREATE TRIGGER dynfo_update_022_move_blocks AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._block AS kept SET cluster_id = step.cluster_id, low = step.low, high = step.high, total = step.total FROM (
    SELECT block, new_id AS cluster_id, low + shift AS low, high + shift AS high, total
    FROM "g"._shifted
    WHERE shift IS NOT NULL
) AS step
WHERE kept.block = step.block;

-- These are written anew.
CREATE TRIGGER dynfo_update_023_drop_rows AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._tour AS kept USING (
    SELECT block FROM "g"._shifted WHERE shift IS NULL
) AS step
WHERE kept.block = step.block;

-- So are their blocks.
CREATE TRIGGER dynfo_update_024_drop_blocks AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._block AS kept USING (
    SELECT block FROM "g"._shifted WHERE shift IS NULL
) AS step
WHERE kept.block = step.block;

-- Each 128 positions of a tour make a block.
CREATE TRIGGER dynfo_update_025_add_blocks AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._block (block, cluster_id, low, high, total)
SELECT system.main.min(CAST(x AS BIGINT) * 10000000 + y) AS block, cluster_id, system.main.min(spot) AS low,
    system.main.max(spot) AS high, total
FROM "g"._placed
GROUP BY cluster_id, total, spot - spot % 128;

-- Each row joins its block.
CREATE TRIGGER dynfo_update_026_add_rows AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._tour (x, y, block, place)
SELECT x, y, block, spot - low
FROM "g"._placed AS placed
JOIN (
    SELECT system.main.min(CAST(x AS BIGINT) * 10000000 + y) AS block, cluster_id, system.main.min(spot) AS low,
        system.main.max(spot) AS high, total
    FROM "g"._placed
    GROUP BY cluster_id, total, spot - spot % 128
) AS blocks ON blocks.cluster_id = placed.cluster_id
    AND low - low % 128 = spot - spot % 128;

-- The clusters to which the rule, for the statement as a whole, gives another id. (bulk)
CREATE TRIGGER dynfo_update_027_settle_ids AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._heir_rows (tree, id)
FROM (
    WITH
    net AS MATERIALIZED (
        SELECT name, system.main.max(CASE WHEN sign < 0 THEN id END) AS old_id,
            system.main.max(CASE WHEN sign > 0 THEN id END) AS new_id
        FROM (
            SELECT name COLLATE "binary" AS name, id, system.main.sum(sign) AS sign
            FROM (
                SELECT name, unnest([old_id, new_id]) AS id, unnest([-1, 1]) AS sign
                FROM "g"._cluster_move
            ) AS ends
            WHERE id IS NOT NULL
            GROUP BY 1, 2
        ) AS net
        WHERE sign <> 0
        GROUP BY name
    ),
    moved AS MATERIALIZED (
        SELECT old_id, new_id AS tree, 3 * system.main.count(*) AS members, system.main.min(name) AS least_name
        FROM net
        WHERE EXISTS (SELECT 1 FROM "g"._cluster_move WHERE old_id IS NULL)
        GROUP BY old_id, new_id
    ),
    blocks AS MATERIALIZED (
        SELECT block, cluster_id, total FROM "g"._block
        WHERE cluster_id IN (SELECT unnest([old_id, tree]) FROM moved)
    ),
    stayed AS MATERIALIZED (
        SELECT tree, system.main.sum(members) AS members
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
        WITH found AS MATERIALIZED (
            SELECT x, cluster_id FROM "g"._tour JOIN close USING (block) WHERE x = y
        )
        SELECT name, cluster_id FROM "g".universe JOIN found ON universe.id = x
    ),
    shares AS MATERIALIZED (
        SELECT * FROM moved WHERE old_id IS NOT NULL AND tree IS NOT NULL
        UNION ALL
        SELECT tree, tree, members, least_name
        FROM stayed
        LEFT JOIN (
            SELECT cluster_id, system.main.min(name) AS least_name
            FROM (SELECT name, cluster_id FROM named EXCEPT SELECT name, new_id FROM net) AS own
            GROUP BY cluster_id
        ) AS names ON cluster_id = tree
        WHERE members > 0
    ),
    taken AS MATERIALIZED (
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
    )
    SELECT tree, id FROM taken WHERE tree <> id
    UNION ALL
    SELECT tree, "g"._fresh_cluster(row_number() OVER (ORDER BY tree ASC))
    FROM (
        SELECT tree FROM stayed WHERE members > 0 OR tree IN (SELECT old_id FROM moved)
        EXCEPT
        SELECT tree FROM taken
    ) AS others
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Their vertices move once more. (bulk)
CREATE TRIGGER dynfo_update_028_note_settled AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g"._cluster_move (name, old_id, new_id)
FROM (
    WITH renamed AS MATERIALIZED (
        SELECT block, tree, id AS new_id FROM "g"._block JOIN "g"._heir ON tree = cluster_id
    )
    SELECT * FROM (
        WITH found AS MATERIALIZED (
            SELECT x, tree, new_id FROM "g"._tour JOIN renamed USING (block) WHERE x = y
        )
        SELECT name, tree, new_id FROM "g".universe JOIN found ON universe.id = x
    ) AS moves
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The blocks of those clusters take the ids. (bulk)
CREATE TRIGGER dynfo_update_029_relabel_blocks AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._block AS kept SET cluster_id = step.cluster_id FROM (
    SELECT block, id AS cluster_id FROM "g"._block JOIN "g"._heir ON tree = cluster_id WHERE tree <> id
) AS step
WHERE kept.block = step.block AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- No id is given out twice. (bulk)
CREATE TRIGGER dynfo_update_030_count_heirs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._last_cluster AS kept SET id = step.id FROM (
    SELECT system.main.max(id) AS id FROM "g"._heir
    HAVING system.main.max(id) > (SELECT system.main.max(id) FROM "g"._last_cluster)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Later steps start afresh. (bulk)
CREATE TRIGGER dynfo_update_031_clear_heirs AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_032_clear__mention AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_033_clear_link AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_034_clear__relinked AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._relinked_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_035_clear__wire AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._wire_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_036_clear__hook AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._hook_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_037_clear__rooted AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._rooted_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_038_clear__heir AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._heir_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_039_clear__piece AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._piece_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_040_clear__shifted AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._shifted_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_041_clear__placed AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._placed_rows AS kept
WHERE NOT kept.padding;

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
    ('revision', 'abdb87fb47a92027', NULL, NULL),
    ('edition', 'universe 1', NULL, NULL),
    ('edition', 'clusters 1', NULL, NULL),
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
    ('table', 'order', NULL, NULL),
    ('table', 'sum', NULL, NULL),
    ('table', '_tour', NULL, NULL),
    ('table', '_block', NULL, NULL),
    ('table', '_cluster_move', NULL, NULL),
    ('table', '_last_cluster', NULL, NULL),
    ('table', '_former_cluster', NULL, NULL),
    ('table', '_splice_rows', NULL, NULL),
    ('view', '_splice', NULL, NULL),
    ('table', '_minor_rows', NULL, NULL),
    ('view', '_minor', NULL, NULL),
    ('table', '_piece_rows', NULL, NULL),
    ('view', '_piece', NULL, NULL),
    ('table', '_shifted_rows', NULL, NULL),
    ('view', '_shifted', NULL, NULL),
    ('table', '_placed_rows', NULL, NULL),
    ('view', '_placed', NULL, NULL),
    ('table', '_heir_rows', NULL, NULL),
    ('view', '_heir', NULL, NULL),
    ('table', '_relinked_rows', NULL, NULL),
    ('view', '_relinked', NULL, NULL),
    ('table', '_wire_rows', NULL, NULL),
    ('view', '_wire', NULL, NULL),
    ('table', '_hook_rows', NULL, NULL),
    ('view', '_hook', NULL, NULL),
    ('table', '_rooted_rows', NULL, NULL),
    ('view', '_rooted', NULL, NULL),
    ('table', '_open_write_rows', NULL, NULL),
    ('view', '_open_write', NULL, NULL),
    ('view', 'status', NULL, NULL),
    ('view', 'line_edge', NULL, NULL),
    ('macro', 'vertex_id', NULL, NULL),
    ('macro', '_fresh_cluster', NULL, NULL),
    ('view', 'cluster', NULL, NULL),
    ('view', 'cluster_change', NULL, NULL),
    ('view', 'forest', NULL, NULL),
    ('macro', 'forest_path', NULL, NULL),
    ('macro', 'reaches', NULL, NULL),
    ('trigger', 'dynfo_insert_000_find_due', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_999_forget_request', 'g', '_due_rows'),
    ('trigger', 'dynfo_insert_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_001_forget_cluster_move', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_002_refuse_bad_vertices', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_003_take_turn', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_004_mention_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_005_mention_many_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_006_number_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_007_number_many_names', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_008_find_members', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_009_add_live', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_010_weigh_vertices', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_011_leave_vertices', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_012_refuse_size', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_013_retract_order', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_014_derive_order', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_015_retract_sum', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_016_derive_sum', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_017_name_clusters', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_018_add_own_blocks', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_019_add_own_rows', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_020_note_arrivals', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_021_count_ids_in_heir', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_022_clear__mention', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_023_clear_member', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_024_clear__heir', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_insert_025_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_001_forget_cluster_move', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_002_remove_edges', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_003_find_members', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_004_remove_live', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_005_note_departures', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_006_drop_own_blocks', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_007_drop_own_rows', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_008_settle_ids', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_009_note_settled', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_010_relabel_blocks', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_011_count_heirs', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_012_clear_heirs', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_013_clear_member', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_014_clear__heir', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_delete_015_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_update_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_update_001_forget_cluster_move', 'g', 'vertex'),
    ('trigger', 'dynfo_update_002_refuse_renaming', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_update_003_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_insert_001_forget_cluster_move', 'g', 'edge'),
    ('trigger', 'dynfo_insert_002_refuse_bad_edges', 'g', 'edge'),
    ('trigger', 'dynfo_insert_003_mention_names', 'g', 'edge'),
    ('trigger', 'dynfo_insert_004_mention_many_names', 'g', 'edge'),
    ('trigger', 'dynfo_insert_005_add_ends', 'g', 'edge'),
    ('trigger', 'dynfo_insert_006_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_insert_007_describe', 'g', 'edge'),
    ('trigger', 'dynfo_insert_008_add_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_009_find_units', 'g', 'edge'),
    ('trigger', 'dynfo_insert_010_find_wires', 'g', 'edge'),
    ('trigger', 'dynfo_insert_011_span_forest', 'g', 'edge'),
    ('trigger', 'dynfo_insert_012_root_trees', 'g', 'edge'),
    ('trigger', 'dynfo_insert_013_inherit_ids', 'g', 'edge'),
    ('trigger', 'dynfo_insert_014_note_many_moves', 'g', 'edge'),
    ('trigger', 'dynfo_insert_015_order_pieces', 'g', 'edge'),
    ('trigger', 'dynfo_insert_016_count_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_017_clear_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_018_find_splice', 'g', 'edge'),
    ('trigger', 'dynfo_insert_019_find_smaller_cluster', 'g', 'edge'),
    ('trigger', 'dynfo_insert_020_link_tours', 'g', 'edge'),
    ('trigger', 'dynfo_insert_021_note_moves', 'g', 'edge'),
    ('trigger', 'dynfo_insert_022_shift_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_insert_023_place_rows', 'g', 'edge'),
    ('trigger', 'dynfo_insert_024_move_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_insert_025_drop_rows', 'g', 'edge'),
    ('trigger', 'dynfo_insert_026_drop_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_insert_027_add_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_insert_028_add_rows', 'g', 'edge'),
    ('trigger', 'dynfo_insert_029_settle_ids', 'g', 'edge'),
    ('trigger', 'dynfo_insert_030_note_settled', 'g', 'edge'),
    ('trigger', 'dynfo_insert_031_relabel_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_insert_032_count_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_033_clear_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_insert_034_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_insert_035_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_insert_036_clear__relinked', 'g', 'edge'),
    ('trigger', 'dynfo_insert_037_clear__wire', 'g', 'edge'),
    ('trigger', 'dynfo_insert_038_clear__hook', 'g', 'edge'),
    ('trigger', 'dynfo_insert_039_clear__rooted', 'g', 'edge'),
    ('trigger', 'dynfo_insert_040_clear__heir', 'g', 'edge'),
    ('trigger', 'dynfo_insert_041_clear__piece', 'g', 'edge'),
    ('trigger', 'dynfo_insert_042_clear__splice', 'g', 'edge'),
    ('trigger', 'dynfo_insert_043_clear__minor', 'g', 'edge'),
    ('trigger', 'dynfo_insert_044_clear__shifted', 'g', 'edge'),
    ('trigger', 'dynfo_insert_045_clear__placed', 'g', 'edge'),
    ('trigger', '􏿿dynfo_insert_046_refuse_unseen', 'g', 'edge'),
    ('trigger', 'dynfo_delete_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_delete_001_forget_cluster_move', 'g', 'edge'),
    ('trigger', 'dynfo_delete_002_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_delete_003_describe', 'g', 'edge'),
    ('trigger', 'dynfo_delete_004_remove_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_delete_005_find_units', 'g', 'edge'),
    ('trigger', 'dynfo_delete_006_find_wires', 'g', 'edge'),
    ('trigger', 'dynfo_delete_007_span_forest', 'g', 'edge'),
    ('trigger', 'dynfo_delete_008_root_trees', 'g', 'edge'),
    ('trigger', 'dynfo_delete_009_inherit_ids', 'g', 'edge'),
    ('trigger', 'dynfo_delete_010_note_many_moves', 'g', 'edge'),
    ('trigger', 'dynfo_delete_011_order_pieces', 'g', 'edge'),
    ('trigger', 'dynfo_delete_012_count_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_delete_013_clear_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_delete_014_find_splice', 'g', 'edge'),
    ('trigger', 'dynfo_delete_015_find_smaller_part', 'g', 'edge'),
    ('trigger', 'dynfo_delete_016_cut_tour', 'g', 'edge'),
    ('trigger', 'dynfo_delete_017_note_moves', 'g', 'edge'),
    ('trigger', 'dynfo_delete_018_count_ids_in_piece', 'g', 'edge'),
    ('trigger', 'dynfo_delete_019_shift_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_delete_020_place_rows', 'g', 'edge'),
    ('trigger', 'dynfo_delete_021_move_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_delete_022_drop_rows', 'g', 'edge'),
    ('trigger', 'dynfo_delete_023_drop_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_delete_024_add_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_delete_025_add_rows', 'g', 'edge'),
    ('trigger', 'dynfo_delete_026_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_delete_027_clear__relinked', 'g', 'edge'),
    ('trigger', 'dynfo_delete_028_clear__wire', 'g', 'edge'),
    ('trigger', 'dynfo_delete_029_clear__hook', 'g', 'edge'),
    ('trigger', 'dynfo_delete_030_clear__rooted', 'g', 'edge'),
    ('trigger', 'dynfo_delete_031_clear__heir', 'g', 'edge'),
    ('trigger', 'dynfo_delete_032_clear__piece', 'g', 'edge'),
    ('trigger', 'dynfo_delete_033_clear__splice', 'g', 'edge'),
    ('trigger', 'dynfo_delete_034_clear__minor', 'g', 'edge'),
    ('trigger', 'dynfo_delete_035_clear__shifted', 'g', 'edge'),
    ('trigger', 'dynfo_delete_036_clear__placed', 'g', 'edge'),
    ('trigger', '􏿿dynfo_delete_037_refuse_unseen', 'g', 'edge'),
    ('trigger', 'dynfo_update_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_update_001_forget_cluster_move', 'g', 'edge'),
    ('trigger', 'dynfo_update_002_refuse_bad_edges', 'g', 'edge'),
    ('trigger', 'dynfo_update_003_refuse_ambiguous_update', 'g', 'edge'),
    ('trigger', 'dynfo_update_004_mention_names', 'g', 'edge'),
    ('trigger', 'dynfo_update_005_mention_many_names', 'g', 'edge'),
    ('trigger', 'dynfo_update_006_add_ends', 'g', 'edge'),
    ('trigger', 'dynfo_update_007_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_update_008_describe', 'g', 'edge'),
    ('trigger', 'dynfo_update_009_remove_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_update_010_add_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_update_011_find_units', 'g', 'edge'),
    ('trigger', 'dynfo_update_012_find_wires', 'g', 'edge'),
    ('trigger', 'dynfo_update_013_span_forest', 'g', 'edge'),
    ('trigger', 'dynfo_update_014_root_trees', 'g', 'edge'),
    ('trigger', 'dynfo_update_015_inherit_ids', 'g', 'edge'),
    ('trigger', 'dynfo_update_016_note_many_moves', 'g', 'edge'),
    ('trigger', 'dynfo_update_017_order_pieces', 'g', 'edge'),
    ('trigger', 'dynfo_update_018_count_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_update_019_clear_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_update_020_shift_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_update_021_place_rows', 'g', 'edge'),
    ('trigger', 'dynfo_update_022_move_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_update_023_drop_rows', 'g', 'edge'),
    ('trigger', 'dynfo_update_024_drop_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_update_025_add_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_update_026_add_rows', 'g', 'edge'),
    ('trigger', 'dynfo_update_027_settle_ids', 'g', 'edge'),
    ('trigger', 'dynfo_update_028_note_settled', 'g', 'edge'),
    ('trigger', 'dynfo_update_029_relabel_blocks', 'g', 'edge'),
    ('trigger', 'dynfo_update_030_count_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_update_031_clear_heirs', 'g', 'edge'),
    ('trigger', 'dynfo_update_032_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_update_033_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_update_034_clear__relinked', 'g', 'edge'),
    ('trigger', 'dynfo_update_035_clear__wire', 'g', 'edge'),
    ('trigger', 'dynfo_update_036_clear__hook', 'g', 'edge'),
    ('trigger', 'dynfo_update_037_clear__rooted', 'g', 'edge'),
    ('trigger', 'dynfo_update_038_clear__heir', 'g', 'edge'),
    ('trigger', 'dynfo_update_039_clear__piece', 'g', 'edge'),
    ('trigger', 'dynfo_update_040_clear__shifted', 'g', 'edge'),
    ('trigger', 'dynfo_update_041_clear__placed', 'g', 'edge'),
    ('trigger', '􏿿dynfo_update_042_refuse_unseen', 'g', 'edge');

COMMIT;
