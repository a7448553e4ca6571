-- dynfo, format 1: line_graph; layout tables. Written by `dynfo sql`; do not edit.
-- Write to the tables vertex and edge. The triggers below keep all else true.
-- The variable dynfo_routine is the driver's: it lets DuckDB drop idle steps.

BEGIN;

CREATE SCHEMA "g";

-- Marks this schema as a graph. revision identifies the text of its steps, and tiled_rows says how much of level lies in tiles.
CREATE TABLE "g".dynfo_graph (format INTEGER, revision VARCHAR, layout VARCHAR, auto BOOLEAN, names VARCHAR, tiled_rows BIGINT);

INSERT INTO "g".dynfo_graph VALUES
    (1, '933edb64fd0282c3', 'tables', false, 'text', 0);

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

-- x <= y.
CREATE TABLE "g"."order" (x INTEGER, y INTEGER);

-- t = x + y.
CREATE TABLE "g".sum (t INTEGER, x INTEGER, y INTEGER);

-- Vertex id has prelabel pre and is the core edge (ep0, ep1). End i has degree nn_i, and nx_i is the next prelabel, in ascending order, in the circular list of its edges.
CREATE TABLE "g".line_label (id INTEGER, pre INTEGER, ep0 INTEGER, ep1 INTEGER, nn0 INTEGER, nn1 INTEGER, nx0 INTEGER, nx1 INTEGER);

-- Free core numbers and prelabels.
CREATE TABLE "g".spare (core BOOLEAN, number INTEGER);

-- The old label of the centre, and four free core numbers.
CREATE TABLE "g".centre_rows (id INTEGER, pre INTEGER, ep0 INTEGER, ep1 INTEGER, nn0 INTEGER, nn1 INTEGER, nx0 INTEGER, nx1 INTEGER, free INTEGER[], padding BOOLEAN DEFAULT false);
INSERT INTO "g".centre_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".centre AS SELECT * EXCLUDE (padding) FROM "g".centre_rows WHERE NOT padding;

-- The old labels of the centre's new neighbours.
CREATE TABLE "g".beside_rows (id INTEGER, pre INTEGER, ep0 INTEGER, ep1 INTEGER, nn0 INTEGER, nn1 INTEGER, nx0 INTEGER, nx1 INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g".beside_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".beside AS SELECT * EXCLUDE (padding) FROM "g".beside_rows WHERE NOT padding;

-- The vertices of each core component of three or four that the centre will touch.
CREATE TABLE "g".family_rows (word INTEGER[], padding BOOLEAN DEFAULT false);
INSERT INTO "g".family_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".family AS SELECT * EXCLUDE (padding) FROM "g".family_rows WHERE NOT padding;

-- The labels that may change, without the centre. alt is an edge in its family's other core.
CREATE TABLE "g".draft_rows (id INTEGER, pre INTEGER, ep0 INTEGER, ep1 INTEGER, nn0 INTEGER, nn1 INTEGER, nx0 INTEGER, nx1 INTEGER, old INTEGER[], adjacent BOOLEAN, family INTEGER, alt INTEGER[], padding BOOLEAN DEFAULT false);
INSERT INTO "g".draft_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".draft AS SELECT * EXCLUDE (padding) FROM "g".draft_rows WHERE NOT padding;

-- The centre's new ends c0 and c1, and the families low and high that change core (or -1).
CREATE TABLE "g".place_rows (low INTEGER, high INTEGER, c0 INTEGER, c1 INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g".place_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g".place AS SELECT * EXCLUDE (padding) FROM "g".place_rows WHERE NOT padding;

-- The vertices that induce one of Beineke's graphs.
CREATE TABLE "g"._forbidden_rows (id INTEGER, padding BOOLEAN DEFAULT false);
INSERT INTO "g"._forbidden_rows (padding) SELECT true FROM system.main.range(1);
CREATE OR REPLACE VIEW "g"._forbidden AS SELECT * EXCLUDE (padding) FROM "g"._forbidden_rows WHERE NOT padding;

INSERT INTO "g".program VALUES
    ('line_graph', 'holds', NULL, NULL, false);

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
        WHERE schema_name = 'g' AND view_name = 'status' AND system.main.contains(sql, '933edb64fd0282c3')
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

-- Each label, seen from each end c of its core edge.
CREATE OR REPLACE VIEW "g"._incidence AS
SELECT ep0 AS c, nn0 AS nn, ep1 AS far, nn1 AS far_nn, * FROM "g".line_label
UNION ALL
SELECT ep1, nn1, ep0, nn0, * FROM "g".line_label;

-- The root graph: each vertex with the two root vertices that it joins.
CREATE OR REPLACE VIEW "g".root_edge AS
SELECT name, ep0 AS source, ep1 AS target FROM "g".line_label JOIN "g".universe USING (id);

-- The cliques that partition the edges, each named by its root vertex.
CREATE OR REPLACE VIEW "g".clique AS
SELECT root_vertex, name
FROM (SELECT id, unnest([ep0, ep1]) AS root_vertex, unnest([nn0, nn1]) AS nn
    FROM "g".line_label)
JOIN "g".universe USING (id)
WHERE nn > 1;

-- Whether two rows of line_label stand for adjacent vertices.
CREATE OR REPLACE MACRO "g".labels_adjacent(one, two) AS
one['pre'] <> two['pre']
AND (one['ep0'] IN (two['ep0'], two['ep1']) OR one['ep1'] IN (two['ep0'], two['ep1']));

-- Whether two vertices are adjacent, from their labels alone.
CREATE OR REPLACE MACRO "g".adjacent(one_name, other_name) AS
(
    SELECT p.id <> q.id AND (p.ep0 IN (q.ep0, q.ep1) OR p.ep1 IN (q.ep0, q.ep1))
    FROM (
        SELECT (
            SELECT CASE dynfo_state
                WHEN 'holds' THEN coalesce(
                    (
                        SELECT system.main.min(dynfo_id)
                        FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                            AS dynfo_known(dynfo_id, dynfo_name)
                        WHERE dynfo_name COLLATE "binary" = CAST(one_name AS VARCHAR)
                    ),
                    system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || one_name, 'NULL'))
                )
                ELSE system.main.error('dynfo NotInClass: there are no labels: ' || dynfo_reason)
            END
            FROM (SELECT state, reason FROM "g".program WHERE name = 'line_graph')
                AS dynfo_status(dynfo_state, dynfo_reason)
        ),
        (
            SELECT CASE dynfo_state
                WHEN 'holds' THEN coalesce(
                    (
                        SELECT system.main.min(dynfo_id)
                        FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                            AS dynfo_known(dynfo_id, dynfo_name)
                        WHERE dynfo_name COLLATE "binary" = CAST(other_name AS VARCHAR)
                    ),
                    system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || other_name, 'NULL'))
                )
                ELSE system.main.error('dynfo NotInClass: there are no labels: ' || dynfo_reason)
            END
            FROM (SELECT state, reason FROM "g".program WHERE name = 'line_graph')
                AS dynfo_status(dynfo_state, dynfo_reason)
        )
    ) AS ids(one, two)
    JOIN "g".line_label AS p ON p.id = ids.one
    JOIN "g".line_label AS q ON q.id = ids.two
);

-- The neighbours of a vertex, by walking its two circular lists.
CREATE OR REPLACE MACRO "g".neighbors(vertex_name) AS TABLE
WITH RECURSIVE
half AS NOT MATERIALIZED (
    SELECT ep0 AS c, pre, nx0 AS nx, id FROM "g".line_label
    UNION ALL
    SELECT ep1, pre, nx1, id FROM "g".line_label
),
own AS MATERIALIZED (
    SELECT half.*
    FROM (
        SELECT (
            SELECT CASE dynfo_state
                WHEN 'holds' THEN coalesce(
                    (
                        SELECT system.main.min(dynfo_id)
                        FROM (SELECT * FROM "g".universe SEMI JOIN "g".vertex ON universe.name COLLATE "binary" = vertex.name)
                            AS dynfo_known(dynfo_id, dynfo_name)
                        WHERE dynfo_name COLLATE "binary" = CAST(vertex_name AS VARCHAR)
                    ),
                    system.main.error('dynfo NotFound: no vertex is named ' || coalesce('' || vertex_name, 'NULL'))
                )
                ELSE system.main.error('dynfo NotInClass: there are no labels: ' || dynfo_reason)
            END
            FROM (SELECT state, reason FROM "g".program WHERE name = 'line_graph')
                AS dynfo_status(dynfo_state, dynfo_reason)
        )
    ) AS given(id)
    JOIN half USING (id)
),
listed AS MATERIALIZED (SELECT * FROM half SEMI JOIN own USING (c)),
walk(c, start, nx, id) AS (
    SELECT c, pre, nx, CAST(NULL AS INTEGER) FROM own
    UNION ALL
    SELECT walk.c, start, listed.nx, listed.id
    FROM walk JOIN listed ON listed.c = walk.c AND listed.pre = walk.nx
    WHERE walk.nx <> start
)
SELECT name FROM walk JOIN "g".universe USING (id) ORDER BY id ASC;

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
SELECT name FROM "g".program WHERE name = 'line_graph' AND (state = 'stale' OR state = 'violated' AND witness IS NULL);

-- One transaction at a time writes to a graph.
CREATE TRIGGER dynfo_insert_002_take_turn AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
UPDATE "g".latest AS kept SET statements = step.statements FROM (
    SELECT statements + 1 AS statements FROM "g".latest WHERE EXISTS (SELECT 1 FROM "g"._due)
) AS step;

-- Each clique is a vertex of the root. A vertex in fewer than two has ends of its own. (bulk)
CREATE TRIGGER dynfo_insert_003_label_by_cliques AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g".line_label (id, pre, ep0, ep1, nn0, nn1, nx0, nx1)
WITH
part AS MATERIALIZED (SELECT x, y FROM "g".arc WHERE EXISTS (SELECT 1 FROM "g"._due WHERE name = 'line_graph')),
degree AS MATERIALIZED (SELECT x, system.main.count(*) AS degree FROM part GROUP BY x),
-- Half of a vertex's neighbours are in its larger clique. Hubs that fail this are not expanded.
pivoted AS MATERIALIZED (
    SELECT part.x, system.main.min([-far.degree, y])[2] AS p,
        2 * system.main.count(*) FILTER (2 * far.degree >= own.degree) < system.main.count(*) AS is_hub
    FROM part JOIN degree AS own USING (x) JOIN degree AS far ON far.x = y
    GROUP BY part.x
),
common AS MATERIALIZED (
    SELECT x, p, y
    FROM part JOIN pivoted USING (x)
    SEMI JOIN part AS link ON link.x = p AND link.y = part.y
    WHERE NOT (SELECT system.main.bool_or(is_hub) FROM pivoted)
),
-- Of any two common neighbours, one is in the pivot's clique.
triangle AS MATERIALIZED (
    SELECT x, p, w, system.main.bool_or(seen <> 2) AS is_odd
    FROM (
        SELECT corners.x, p, w, system.main.count(*) AS seen
        FROM (
            SELECT x, p, w, unnest([x, p, w]) AS corner
            FROM (SELECT x, p, unnest(system.main.min(y, 2)) AS w FROM common GROUP BY x, p) AS tried
        ) AS corners
        JOIN part ON part.x = corner
        GROUP BY corners.x, p, w, y
    ) AS onlookers
    GROUP BY x, p, w
),
-- Two even triangles share an edge only in three small graphs, which have two roots each.
-- There one triangle is made a clique, and with it those that share just one of its corners.
chosen AS (
    SELECT y AS x, system.main.min(corners) AS corners
    FROM (
        SELECT x, [system.main.least(x, p), system.main.greatest(x, p), system.main.min(w)] AS corners
        FROM triangle WHERE NOT is_odd GROUP BY x, p HAVING system.main.count(*) = 2
    ) AS twins
    JOIN part USING (x)
    GROUP BY y
),
third AS (
    SELECT x, system.main.min(w) AS w
    FROM triangle LEFT JOIN chosen USING (x)
    WHERE is_odd OR system.main.length(system.main.list_intersect(corners, [x, p, w])) % 2 = 1
    GROUP BY x
),
with_pivot AS (
    SELECT x, p AS y FROM pivoted
    UNION ALL
    SELECT x, w FROM third
    UNION ALL
    SELECT x, y
    FROM common JOIN third USING (x)
    SEMI JOIN part AS link ON link.x = w AND link.y = common.y
),
split AS MATERIALIZED (
    SELECT x, y, with_pivot.x IS NOT NULL AS is_first
    FROM part LEFT JOIN with_pivot USING (x, y)
),
-- No two cliques share an edge, so its least and its greatest vertex name a clique.
side AS MATERIALIZED (
    SELECT x, is_first, system.main.least(x, system.main.min(y)) AS low, system.main.greatest(x, system.main.max(y)) AS high
    FROM split
    GROUP BY x, is_first
),
-- The ends of each edge must name the same clique, and the cliques must hold no other pair.
fault AS (
    SELECT 1 FROM split JOIN side USING (x, is_first)
    GROUP BY system.main.least(x, y), system.main.greatest(x, y)
    HAVING system.main.min(low) < system.main.max(low) OR system.main.min(high) < system.main.max(high)
    UNION ALL
    SELECT 1 FROM (SELECT system.main.count(*) AS size FROM side GROUP BY low, high) AS cliques
    HAVING system.main.sum(size * (size - 1)) <> (SELECT system.main.sum(degree) FROM degree)
),
ends AS (
    SELECT x, pre, is_first, dense_rank() OVER (
        ORDER BY coalesce(low, x) ASC, high ASC, (high IS NULL AND is_first) ASC
    ) - 1 AS ep
    FROM (
        SELECT x, pre, unnest([true, false]) AS is_first
        FROM (
            SELECT id AS x, row_number() OVER (ORDER BY id ASC) - 1 AS pre FROM "g"._live
            WHERE EXISTS (SELECT 1 FROM "g"._due WHERE name = 'line_graph') AND NOT EXISTS (SELECT 1 FROM fault)
        ) AS numbered
    ) AS halves
    LEFT JOIN side USING (x, is_first)
),
listed AS MATERIALIZED (
    SELECT *, system.main.count(*) OVER (PARTITION BY ep) AS nn,
        coalesce(
            lead(pre) OVER (PARTITION BY ep ORDER BY pre ASC),
            system.main.min(pre) OVER (PARTITION BY ep)
        ) AS nx
    FROM ends
)
SELECT x, pre, one.ep, two.ep, one.nn, two.nn, one.nx, two.nx
FROM listed AS one JOIN listed AS two USING (x, pre)
WHERE one.is_first AND NOT two.is_first
ORDER BY x ASC;

-- Drop ever smaller blocks of vertices, as long as the rest is no line graph. (bulk)
CREATE TRIGGER dynfo_insert_004_shrink_to_witness AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
INSERT INTO "g"._forbidden_rows (id)
WITH RECURSIVE shrinking(width, needed, untried) AS (
    SELECT CAST(system.main.pow(2, system.main.length(system.main.bin(system.main.max(id)))) AS INTEGER), [0], CAST([] AS INTEGER[])
    FROM "g"._live
    WHERE EXISTS (SELECT 1 FROM "g"._due WHERE name = 'line_graph') AND NOT EXISTS (SELECT 1 FROM "g".line_label)
    HAVING system.main.count(*) > 0
    UNION ALL
    (
        WITH
        trial AS MATERIALIZED (
            SELECT width, needed, untried FROM shrinking WHERE untried <> []
            UNION ALL
            SELECT width // 2, [],
                system.main.flatten(system.main.list_transform(needed, lambda k: [2 * k, 2 * k + 1]))
            FROM shrinking
            WHERE untried = [] AND width > 1
        ),
        rest AS MATERIALIZED (
            SELECT id
            FROM (
                SELECT unnest(system.main.range(k * width, (k + 1) * width)) AS id
                FROM (SELECT width, unnest(needed || untried[2:]) AS k FROM trial) AS blocks
            ) AS ids
        ),
        part AS MATERIALIZED (
            SELECT x, y FROM "g".arc WHERE x IN (FROM rest) AND y IN (FROM rest)
        ),
        degree AS MATERIALIZED (SELECT x, system.main.count(*) AS degree FROM part GROUP BY x),
        -- Half of a vertex's neighbours are in its larger clique. Hubs that fail this are not expanded.
        pivoted AS MATERIALIZED (
            SELECT part.x, system.main.min([-far.degree, y])[2] AS p,
                2 * system.main.count(*) FILTER (2 * far.degree >= own.degree) < system.main.count(*) AS is_hub
            FROM part JOIN degree AS own USING (x) JOIN degree AS far ON far.x = y
            GROUP BY part.x
        ),
        common AS MATERIALIZED (
            SELECT x, p, y
            FROM part JOIN pivoted USING (x)
            SEMI JOIN part AS link ON link.x = p AND link.y = part.y
            WHERE NOT (SELECT system.main.bool_or(is_hub) FROM pivoted)
        ),
        -- Of any two common neighbours, one is in the pivot's clique.
        triangle AS MATERIALIZED (
            SELECT x, p, w, system.main.bool_or(seen <> 2) AS is_odd
            FROM (
                SELECT corners.x, p, w, system.main.count(*) AS seen
                FROM (
                    SELECT x, p, w, unnest([x, p, w]) AS corner
                    FROM (SELECT x, p, unnest(system.main.min(y, 2)) AS w FROM common GROUP BY x, p) AS tried
                ) AS corners
                JOIN part ON part.x = corner
                GROUP BY corners.x, p, w, y
            ) AS onlookers
            GROUP BY x, p, w
        ),
        -- Two even triangles share an edge only in three small graphs, which have two roots each.
        -- There one triangle is made a clique, and with it those that share just one of its corners.
        chosen AS (
            SELECT y AS x, system.main.min(corners) AS corners
            FROM (
                SELECT x, [system.main.least(x, p), system.main.greatest(x, p), system.main.min(w)] AS corners
                FROM triangle WHERE NOT is_odd GROUP BY x, p HAVING system.main.count(*) = 2
            ) AS twins
            JOIN part USING (x)
            GROUP BY y
        ),
        third AS (
            SELECT x, system.main.min(w) AS w
            FROM triangle LEFT JOIN chosen USING (x)
            WHERE is_odd OR system.main.length(system.main.list_intersect(corners, [x, p, w])) % 2 = 1
            GROUP BY x
        ),
        with_pivot AS (
            SELECT x, p AS y FROM pivoted
            UNION ALL
            SELECT x, w FROM third
            UNION ALL
            SELECT x, y
            FROM common JOIN third USING (x)
            SEMI JOIN part AS link ON link.x = w AND link.y = common.y
        ),
        split AS MATERIALIZED (
            SELECT x, y, with_pivot.x IS NOT NULL AS is_first
            FROM part LEFT JOIN with_pivot USING (x, y)
        ),
        -- No two cliques share an edge, so its least and its greatest vertex name a clique.
        side AS MATERIALIZED (
            SELECT x, is_first, system.main.least(x, system.main.min(y)) AS low, system.main.greatest(x, system.main.max(y)) AS high
            FROM split
            GROUP BY x, is_first
        ),
        -- The ends of each edge must name the same clique, and the cliques must hold no other pair.
        fault AS (
            SELECT 1 FROM split JOIN side USING (x, is_first)
            GROUP BY system.main.least(x, y), system.main.greatest(x, y)
            HAVING system.main.min(low) < system.main.max(low) OR system.main.min(high) < system.main.max(high)
            UNION ALL
            SELECT 1 FROM (SELECT system.main.count(*) AS size FROM side GROUP BY low, high) AS cliques
            HAVING system.main.sum(size * (size - 1)) <> (SELECT system.main.sum(degree) FROM degree)
        )
        -- They are counted, as DuckDB 2.0.1 gets EXISTS wrong in later rounds.
        SELECT width, CASE faults WHEN 0 THEN needed || untried[:1] ELSE needed END,
            untried[2:]
        FROM trial, (SELECT system.main.count(*) AS faults FROM fault) AS verdict
    )
)
SELECT unnest(needed) AS id FROM shrinking WHERE width = 1 AND untried = [];

-- With no witness the graph is a line graph. The degrees within one tell which graph it is. (bulk)
CREATE TRIGGER dynfo_insert_005_judge_witness AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name, CASE WHEN witness IS NULL THEN 'holds' ELSE 'violated' END AS state,
        CASE
            WHEN witness IS NULL THEN NULL
            WHEN degrees = [1, 1, 1, 3] THEN 'not a line graph: the witness induces Beineke''s graph 1, the claw K1,3'
            WHEN degrees = [2, 3, 3, 3, 3] THEN 'not a line graph: the witness induces Beineke''s graph 2, a diamond whose tips have a further common neighbour'
            WHEN degrees = [3, 3, 4, 4, 4] THEN 'not a line graph: the witness induces Beineke''s graph 3, K5 less an edge'
            WHEN degrees = [1, 1, 3, 3, 3, 3] THEN 'not a line graph: the witness induces Beineke''s graph 4, a diamond with a pendant edge at each tip'
            WHEN degrees = [2, 2, 3, 3, 3, 3] THEN 'not a line graph: the witness induces Beineke''s graph 5, a diamond whose tips are joined by a path of three edges'
            WHEN degrees = [1, 3, 3, 3, 4, 4] THEN 'not a line graph: the witness induces Beineke''s graph 6, K4 and a triangle on one edge, with a pendant edge at the triangle''s tip'
            WHEN degrees = [2, 2, 3, 3, 4, 4] THEN 'not a line graph: the witness induces Beineke''s graph 7, a strip of four triangles'
            WHEN degrees = [3, 3, 3, 3, 3, 5] THEN 'not a line graph: the witness induces Beineke''s graph 8, the wheel with five spokes'
            WHEN degrees = [3, 3, 3, 3, 5, 5] THEN 'not a line graph: the witness induces Beineke''s graph 9, two K4 on one edge'
            ELSE system.main.error('dynfo StorageError: no witness was found; run dynfo check --repair')
        END AS reason,
        witness
    FROM "g"._due, (
        SELECT system.main.list(x ORDER BY x ASC) AS witness, system.main.list(degree ORDER BY degree ASC) AS degrees
        FROM (
            SELECT x, system.main.count(*) AS degree FROM "g".arc
            WHERE x IN (FROM "g"._forbidden) AND y IN (FROM "g"._forbidden)
            GROUP BY x
        ) AS induced
    ) AS summary
    WHERE name = 'line_graph'
) AS step
WHERE kept.name = step.name;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_006_clear__due AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g"._due_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_007_clear__forbidden AFTER INSERT ON "g".refresh
FOR EACH STATEMENT
DELETE FROM "g"._forbidden_rows AS kept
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

-- Too many new vertices for the layout tables overdraw the driver's budget.
CREATE TRIGGER dynfo_insert_009_weigh_vertices AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g"._budget_rows AS kept SET pairs = step.pairs FROM (
    SELECT -1 AS pairs FROM "g"._budget WHERE ids <= (SELECT system.main.max(id) FROM "g".member)
) AS step
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Once the budget is overdrawn, hide the new vertices from the later steps.
CREATE TRIGGER dynfo_insert_010_leave_vertices AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept USING (
    SELECT id FROM "g".member, "g"._budget WHERE pairs < 0
) AS step
WHERE kept.id = step.id AND NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Refuse a vertex past the limit of the graph's programs and layout.
CREATE TRIGGER dynfo_insert_011_refuse_size AFTER INSERT ON "g".vertex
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
CREATE TRIGGER dynfo_insert_012_retract_order AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"."order" AS kept USING (
    SELECT id AS y FROM "g".member
) AS step
WHERE kept.y = step.y AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Compute order from its definition, for the touched keys alone.
CREATE TRIGGER dynfo_insert_013_derive_order AFTER INSERT ON "g".vertex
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
CREATE TRIGGER dynfo_insert_014_retract_sum AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".sum AS kept USING (
    SELECT id AS t FROM "g".member
) AS step
WHERE kept.t = step.t AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Compute sum from its definition, for the touched keys alone.
CREATE TRIGGER dynfo_insert_015_derive_sum AFTER INSERT ON "g".vertex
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

-- Numbering more than two new vertices would need counting, so the labels become stale.
CREATE TRIGGER dynfo_insert_016_judge_arrival AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name, 'stale' AS state, 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES' AS reason, witness
    FROM "g".program
    WHERE name = 'line_graph' AND state = 'holds' AND (SELECT system.main.length(system.main.min(id, 3)) FROM "g".member) > 2
) AS step
WHERE kept.name = step.name AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Where line_graph is enforced, it must still hold.
CREATE TRIGGER dynfo_insert_017_enforce_line_graph AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'line_graph is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".member
    WHERE name = 'line_graph' AND enforced AND state <> 'holds'
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Each of at most two new vertices is an isolated edge of the root graph.
CREATE TRIGGER dynfo_insert_018_label_lone_vertices AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".line_label (id, pre, ep0, ep1, nn0, nn1, nx0, nx1)
FROM (
    SELECT id, pres[k], cores[k + k - 1], cores[k + k], 1, 1, pres[k], pres[k]
    FROM (
        SELECT id, system.main.list_position((SELECT system.main.min(id, 2) FROM "g".member), id) AS k,
            (
                SELECT system.main.min(number, 4)
                FROM (
                    SELECT number FROM "g".spare WHERE NOT core
                    UNION ALL
                    SELECT unnest([1, 2, 3, 4]) + coalesce(system.main.max(number), -1)
                    FROM (
                        SELECT number FROM "g".spare WHERE NOT core
                        UNION ALL
                        SELECT pre FROM "g".line_label
                    ) AS known
                ) AS free
            ) AS pres,
            (
                SELECT system.main.min(number, 4)
                FROM (
                    SELECT number FROM "g".spare WHERE core
                    UNION ALL
                    SELECT unnest([1, 2, 3, 4]) + coalesce(system.main.max(number), -1)
                    FROM (
                        SELECT number FROM "g".spare WHERE core
                        UNION ALL
                        SELECT system.main.greatest(ep0, ep1) FROM "g".line_label
                    ) AS known
                ) AS free
            ) AS cores
        FROM "g".member
    ) AS arrival
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The numbers of the new vertices are no longer free.
CREATE TRIGGER dynfo_insert_019_take_numbers AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT unnest([false, true, true]) AS core, unnest([pre, ep0, ep1]) AS number
    FROM "g".line_label JOIN "g".member USING (id)
) AS step
WHERE kept.core = step.core AND kept.number = step.number AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_020_withdraw_line_label AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".line_label AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_021_withdraw_spare AFTER INSERT ON "g".vertex
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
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

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_insert_024_refuse_unseen AFTER INSERT ON "g".vertex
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

-- A removed vertex has no edges by now, so all its numbers become free.
CREATE TRIGGER dynfo_delete_004_free_numbers AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".spare (core, number)
FROM (
    SELECT unnest([false, true, true]) AS core, unnest([pre, ep0, ep1]) AS number
    FROM "g".line_label JOIN "g".member USING (id)
) AS step
WHERE (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Delete the label of a removed vertex.
CREATE TRIGGER dynfo_delete_005_drop_labels AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".line_label AS kept USING (
    SELECT id FROM "g".member
) AS step
WHERE kept.id = step.id AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_006_clear_member AFTER DELETE ON "g".vertex
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".member_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- The steps have seen every change of vertex. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_007_refuse_unseen AFTER DELETE ON "g".vertex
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

-- Find the centre: a vertex that is an end of every changed edge.
CREATE TRIGGER dynfo_insert_008_find_centre AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".centre_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1, free)
SELECT line_label.*,
    (
        SELECT system.main.min(number, 4)
        FROM (
            SELECT number FROM "g".spare WHERE core
            UNION ALL
            SELECT unnest([1, 2, 3, 4]) + coalesce(system.main.max(number), -1)
            FROM (
                SELECT number FROM "g".spare WHERE core
                UNION ALL
                SELECT system.main.greatest(ep0, ep1) FROM "g".line_label
            ) AS known
        ) AS free
    ) AS free
FROM "g".line_label
JOIN (
    SELECT CASE
        WHEN system.main.min(ends[1] IN (a, b)) THEN system.main.min(ends[1])
        WHEN system.main.min(ends[2] IN (a, b)) THEN system.main.min(ends[2])
    END AS id
    FROM "g".link, (SELECT system.main.min([a, b]) AS ends FROM "g".link) AS any_link
) AS shared USING (id);

-- Read the labels of the neighbours that the centre has now.
CREATE TRIGGER dynfo_insert_009_find_beside AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".beside_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1)
SELECT line_label.*
FROM "g".centre JOIN "g".arc ON arc.x = centre.id JOIN "g".line_label ON line_label.id = arc.y;

-- A component has at most four vertices if walks of three edges reach no fifth.
CREATE TRIGGER dynfo_insert_010_find_families AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".family_rows (word)
SELECT DISTINCT system.main.min(DISTINCT three.far, 5) AS word
FROM (
    SELECT beside.id, centre.id AS gone, unnest([beside.ep0, beside.ep1]) AS c
    FROM "g".beside, "g".centre
) AS seed
-- With the centre, a vertex of such a component has at most four edges. The joins are
-- outer ones so that they run in this order, outwards from the seeds.
LEFT JOIN "g"._incidence AS one ON one.c = seed.c AND one.id <> gone AND one.nn <= 4
LEFT JOIN "g"._incidence AS two ON two.c = one.far AND two.id <> gone AND two.nn <= 4
LEFT JOIN "g"._incidence AS three ON three.c = two.far AND three.id <> gone AND three.nn <= 4
GROUP BY seed.id
HAVING system.main.max(three.far_nn) <= 4 AND system.main.length(system.main.min(DISTINCT three.far, 5)) IN (3, 4);

-- Copy the labels that may change, with the centre removed from their circular lists.
CREATE TRIGGER dynfo_insert_011_take_out AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".draft_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1, old, adjacent, family, alt)
WITH near AS (
    SELECT DISTINCT id, pre, ep0, ep1, nn0, nn1, nx0, nx1
    FROM "g"._incidence
    WHERE c IN (
        SELECT unnest([ep0, ep1]) FROM "g".centre
        UNION ALL SELECT unnest([ep0, ep1]) FROM "g".beside
        UNION ALL SELECT unnest(word) FROM "g".family
    )
)
SELECT near.id, near.pre, near.ep0, near.ep1,
    near.nn0 - CAST(near.ep0 IN (centre.ep0, centre.ep1) AS INTEGER) AS nn0,
    near.nn1 - CAST(near.ep1 IN (centre.ep0, centre.ep1) AS INTEGER) AS nn1,
    CASE
        WHEN near.nx0 <> centre.pre THEN near.nx0
        WHEN near.ep0 = centre.ep0 THEN centre.nx0
        ELSE centre.nx1
    END AS nx0,
    CASE
        WHEN near.nx1 <> centre.pre THEN near.nx1
        WHEN near.ep1 = centre.ep0 THEN centre.nx0
        ELSE centre.nx1
    END AS nx1,
    [near.ep0, near.ep1, near.nn0, near.nn1, near.nx0, near.nx1] AS old,
    near.id IN (SELECT id FROM "g".beside) AS adjacent,
    word[1] AS family,
    -- The two of the four that the edge does not have. A missing fourth is NULL.
    [
        CASE WHEN word[1] NOT IN (near.ep0, near.ep1) THEN word[1]
            WHEN word[2] NOT IN (near.ep0, near.ep1) THEN word[2] ELSE word[3] END,
        CASE WHEN coalesce(word[4] NOT IN (near.ep0, near.ep1), true) THEN word[4]
            WHEN word[3] NOT IN (near.ep0, near.ep1) THEN word[3] ELSE word[2] END
    ] AS alt
FROM "g".centre, near
LEFT JOIN (SELECT word, unnest(word) AS c FROM "g".family) AS kin ON kin.c = near.ep0
WHERE near.id <> centre.id;

-- Morgan's valid set: two core vertices whose edges are the neighbours, each once.
CREATE TRIGGER dynfo_insert_012_find_place AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".place_rows (low, high, c0, c1)
WITH
world AS (
    SELECT unnest([0, 1, 2, 3]) AS w,
        unnest([-1, system.main.min(family), -1, system.main.min(family)]) AS low,
        unnest([-1, -1, system.main.max(family), system.main.max(family)]) AS high
    FROM "g".draft
),
seen AS (
    SELECT w, low, high, adjacent, free, CASE
        WHEN family IN (low, high) THEN [alt[1], coalesce(alt[2], CASE family WHEN low THEN free[3] ELSE free[4] END)]
        ELSE [draft.ep0, draft.ep1]
    END AS ends
    FROM "g".draft, world, "g".centre
    WHERE low IS NOT NULL AND high IS NOT NULL
),
-- One end lies on any one neighbour, and the other on any neighbour that is left.
one_end AS (SELECT w, unnest(system.main.min(ends)) AS c0 FROM seen WHERE adjacent GROUP BY w),
both_ends AS (
    SELECT w, c0, unnest(coalesce(
        system.main.min(CASE WHEN adjacent AND c0 NOT IN (ends[1], ends[2]) THEN ends END),
        [system.main.min(free[1])]
    )) AS c1
    FROM one_end JOIN seen USING (w)
    GROUP BY w, c0
),
valid AS (
    SELECT w, low, high, c0, c1
    FROM both_ends JOIN seen USING (w)
    GROUP BY w, low, high, c0, c1
    HAVING system.main.min(
        CAST(system.main.list_contains(ends, c0) AS INTEGER) + CAST(system.main.list_contains(ends, c1) AS INTEGER)
            = CAST(adjacent AS INTEGER)
    )
    UNION ALL
    SELECT 0, -1, -1, free[1], free[2] FROM "g".centre
    WHERE NOT EXISTS (SELECT 1 FROM "g".beside)
)
-- Prefer the core as it is, and the ends that the centre had.
SELECT best[3] AS low, best[4] AS high, best[5] AS c0, best[6] AS c1
FROM (
    SELECT system.main.min([
        w,
        CAST(c0 NOT IN (ep0, ep1) AS INTEGER) + CAST(c1 NOT IN (ep0, ep1) AS INTEGER),
        low, high, c0, c1
    ]) AS best
    FROM valid, "g".centre
) AS preferred
WHERE best IS NOT NULL;

-- If no root edge fits, this is no line graph. That stays so while the witness is unchanged.
CREATE TRIGGER dynfo_insert_013_judge_edges AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name,
        CASE WHEN centred THEN 'violated' ELSE 'stale' END AS state,
        CASE
            WHEN centred THEN 'not a line graph: no edge of the root fits the changed vertex'
            ELSE 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES'
        END AS reason,
        NULL AS witness
    FROM "g".program, (
        SELECT
            EXISTS (SELECT 1 FROM "g".centre) AS centred, EXISTS (SELECT 1 FROM "g".place) AS placed
    ) AS search, (
        SELECT system.main.max(system.main.list_contains(witness, a) AND system.main.list_contains(witness, b) OR witness IS NULL)
            AS unsure
        FROM "g".link, "g".program
        WHERE name = 'line_graph'
    ) AS doubt
    WHERE name = 'line_graph' AND unsure AND NOT placed
) AS step
WHERE kept.name = step.name;

-- Where line_graph is enforced, it must still hold.
CREATE TRIGGER dynfo_insert_014_enforce_line_graph AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'line_graph is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".link
    WHERE name = 'line_graph' AND enforced AND state <> 'holds'
) AS step;

-- In a family that changes its core, each edge moves to the other two of four vertices.
CREATE TRIGGER dynfo_insert_015_change_core AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".draft_rows AS kept SET ep0 = step.ep0, ep1 = step.ep1, nn0 = step.nn0, nn1 = step.nn1, nx0 = step.nx0, nx1 = step.nx1 FROM (
    WITH
    turned AS (
        SELECT draft.id, draft.pre, [alt[1], coalesce(alt[2], CASE family WHEN low THEN free[3] ELSE free[4] END)] AS ends
        FROM "g".draft, "g".place, "g".centre
        WHERE family IN (low, high)
    ),
    ring AS (
        SELECT c, system.main.min(pre, 3) AS pres
        FROM (SELECT pre, unnest(ends) AS c FROM turned) AS half
        GROUP BY c
    )
    SELECT id,
        ring0.c AS ep0, system.main.length(ring0.pres) AS nn0,
        coalesce(ring0.pres[system.main.list_position(ring0.pres, pre) + 1], ring0.pres[1]) AS nx0,
        ring1.c AS ep1, system.main.length(ring1.pres) AS nn1,
        coalesce(ring1.pres[system.main.list_position(ring1.pres, pre) + 1], ring1.pres[1]) AS nx1
    FROM turned JOIN ring AS ring0 ON ring0.c = ends[1] JOIN ring AS ring1 ON ring1.c = ends[2]
) AS step
WHERE kept.id = step.id AND NOT kept.padding;

-- The centre enters the lists of its ends. Only the labels that differ are written.
CREATE TRIGGER dynfo_insert_016_put_back AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".line_label AS kept SET ep0 = step.ep0, ep1 = step.ep1, nn0 = step.nn0, nn1 = step.nn1, nx0 = step.nx0, nx1 = step.nx1 FROM (
    -- At each end it follows the greatest prelabel below its own, or else the greatest.
    WITH spot AS (
        SELECT
            system.main.max(CASE c0
                WHEN draft.ep0
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn0, draft.nx0]
                WHEN draft.ep1
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn1, draft.nx1]
            END) AS before0,
            system.main.max(CASE c1
                WHEN draft.ep0
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn0, draft.nx0]
                WHEN draft.ep1
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn1, draft.nx1]
            END) AS before1
        FROM "g".draft, "g".place, "g".centre
    ),
    label AS (
        SELECT draft.id, draft.ep0, draft.ep1,
            draft.nn0 + CAST(draft.ep0 IN (c0, c1) AS INTEGER) AS nn0,
            CASE
                WHEN draft.ep0 = c0 AND draft.pre = before0[2] THEN centre.pre
                WHEN draft.ep0 = c1 AND draft.pre = before1[2] THEN centre.pre
                ELSE draft.nx0
            END AS nx0,
            draft.nn1 + CAST(draft.ep1 IN (c0, c1) AS INTEGER) AS nn1,
            CASE
                WHEN draft.ep1 = c0 AND draft.pre = before0[2] THEN centre.pre
                WHEN draft.ep1 = c1 AND draft.pre = before1[2] THEN centre.pre
                ELSE draft.nx1
            END AS nx1,
            old
        FROM "g".draft, "g".place, "g".centre, spot
        UNION ALL
        SELECT id, c0, c1,
            coalesce(before0[3], 0) + 1, coalesce(before0[4], pre),
            coalesce(before1[3], 0) + 1, coalesce(before1[4], pre),
            [ep0, ep1, nn0, nn1, nx0, nx1]
        FROM "g".centre, "g".place, spot
    )
    SELECT id, ep0, ep1, nn0, nn1, nx0, nx1 FROM label
    WHERE [ep0, ep1, nn0, nn1, nx0, nx1] <> old
) AS step
WHERE kept.id = step.id;

-- Take every core number that the update may use or release off the free list.
CREATE TRIGGER dynfo_insert_017_take_numbers AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT true AS core, unnest(free || [ep0, ep1]) AS number FROM "g".centre
    UNION ALL
    SELECT true, unnest(word) FROM "g".family
) AS step
WHERE kept.core = step.core AND kept.number = step.number;

-- Put those that no edge of the core uses back on the free list.
CREATE TRIGGER dynfo_insert_018_free_numbers AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".spare (core, number)
(
    SELECT true AS core, unnest(free || [ep0, ep1]) AS number FROM "g".centre
    UNION ALL
    SELECT true, unnest(word) FROM "g".family
)
EXCEPT
(
    SELECT true, unnest([ep0, ep1]) FROM "g".draft
    UNION ALL
    SELECT true, unnest([c0, c1]) FROM "g".place
);

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_019_withdraw_line_label AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".line_label AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_insert_020_withdraw_spare AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
) AS step;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_021_clear__mention AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_022_clear_link AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_023_clear_centre AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".centre_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_024_clear_beside AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".beside_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_025_clear_family AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".family_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_026_clear_draft AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".draft_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_insert_027_clear_place AFTER INSERT ON "g".edge
REFERENCING NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".place_rows AS kept
WHERE NOT kept.padding;

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_insert_028_refuse_unseen AFTER INSERT ON "g".edge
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

-- Find the centre: a vertex that is an end of every changed edge.
CREATE TRIGGER dynfo_delete_004_find_centre AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".centre_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1, free)
SELECT line_label.*,
    (
        SELECT system.main.min(number, 4)
        FROM (
            SELECT number FROM "g".spare WHERE core
            UNION ALL
            SELECT unnest([1, 2, 3, 4]) + coalesce(system.main.max(number), -1)
            FROM (
                SELECT number FROM "g".spare WHERE core
                UNION ALL
                SELECT system.main.greatest(ep0, ep1) FROM "g".line_label
            ) AS known
        ) AS free
    ) AS free
FROM "g".line_label
JOIN (
    SELECT CASE
        WHEN system.main.min(ends[1] IN (a, b)) THEN system.main.min(ends[1])
        WHEN system.main.min(ends[2] IN (a, b)) THEN system.main.min(ends[2])
    END AS id
    FROM "g".link, (SELECT system.main.min([a, b]) AS ends FROM "g".link) AS any_link
) AS shared USING (id);

-- Read the labels of the neighbours that the centre has now.
CREATE TRIGGER dynfo_delete_005_find_beside AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".beside_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1)
SELECT line_label.*
FROM "g".centre JOIN "g".arc ON arc.x = centre.id JOIN "g".line_label ON line_label.id = arc.y;

-- A component has at most four vertices if walks of three edges reach no fifth.
CREATE TRIGGER dynfo_delete_006_find_families AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".family_rows (word)
SELECT DISTINCT system.main.min(DISTINCT three.far, 5) AS word
FROM (
    SELECT beside.id, centre.id AS gone, unnest([beside.ep0, beside.ep1]) AS c
    FROM "g".beside, "g".centre
) AS seed
-- With the centre, a vertex of such a component has at most four edges. The joins are
-- outer ones so that they run in this order, outwards from the seeds.
LEFT JOIN "g"._incidence AS one ON one.c = seed.c AND one.id <> gone AND one.nn <= 4
LEFT JOIN "g"._incidence AS two ON two.c = one.far AND two.id <> gone AND two.nn <= 4
LEFT JOIN "g"._incidence AS three ON three.c = two.far AND three.id <> gone AND three.nn <= 4
GROUP BY seed.id
HAVING system.main.max(three.far_nn) <= 4 AND system.main.length(system.main.min(DISTINCT three.far, 5)) IN (3, 4);

-- Copy the labels that may change, with the centre removed from their circular lists.
CREATE TRIGGER dynfo_delete_007_take_out AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".draft_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1, old, adjacent, family, alt)
WITH near AS (
    SELECT DISTINCT id, pre, ep0, ep1, nn0, nn1, nx0, nx1
    FROM "g"._incidence
    WHERE c IN (
        SELECT unnest([ep0, ep1]) FROM "g".centre
        UNION ALL SELECT unnest([ep0, ep1]) FROM "g".beside
        UNION ALL SELECT unnest(word) FROM "g".family
    )
)
SELECT near.id, near.pre, near.ep0, near.ep1,
    near.nn0 - CAST(near.ep0 IN (centre.ep0, centre.ep1) AS INTEGER) AS nn0,
    near.nn1 - CAST(near.ep1 IN (centre.ep0, centre.ep1) AS INTEGER) AS nn1,
    CASE
        WHEN near.nx0 <> centre.pre THEN near.nx0
        WHEN near.ep0 = centre.ep0 THEN centre.nx0
        ELSE centre.nx1
    END AS nx0,
    CASE
        WHEN near.nx1 <> centre.pre THEN near.nx1
        WHEN near.ep1 = centre.ep0 THEN centre.nx0
        ELSE centre.nx1
    END AS nx1,
    [near.ep0, near.ep1, near.nn0, near.nn1, near.nx0, near.nx1] AS old,
    near.id IN (SELECT id FROM "g".beside) AS adjacent,
    word[1] AS family,
    -- The two of the four that the edge does not have. A missing fourth is NULL.
    [
        CASE WHEN word[1] NOT IN (near.ep0, near.ep1) THEN word[1]
            WHEN word[2] NOT IN (near.ep0, near.ep1) THEN word[2] ELSE word[3] END,
        CASE WHEN coalesce(word[4] NOT IN (near.ep0, near.ep1), true) THEN word[4]
            WHEN word[3] NOT IN (near.ep0, near.ep1) THEN word[3] ELSE word[2] END
    ] AS alt
FROM "g".centre, near
LEFT JOIN (SELECT word, unnest(word) AS c FROM "g".family) AS kin ON kin.c = near.ep0
WHERE near.id <> centre.id;

-- Morgan's valid set: two core vertices whose edges are the neighbours, each once.
CREATE TRIGGER dynfo_delete_008_find_place AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".place_rows (low, high, c0, c1)
WITH
world AS (
    SELECT unnest([0, 1, 2, 3]) AS w,
        unnest([-1, system.main.min(family), -1, system.main.min(family)]) AS low,
        unnest([-1, -1, system.main.max(family), system.main.max(family)]) AS high
    FROM "g".draft
),
seen AS (
    SELECT w, low, high, adjacent, free, CASE
        WHEN family IN (low, high) THEN [alt[1], coalesce(alt[2], CASE family WHEN low THEN free[3] ELSE free[4] END)]
        ELSE [draft.ep0, draft.ep1]
    END AS ends
    FROM "g".draft, world, "g".centre
    WHERE low IS NOT NULL AND high IS NOT NULL
),
-- One end lies on any one neighbour, and the other on any neighbour that is left.
one_end AS (SELECT w, unnest(system.main.min(ends)) AS c0 FROM seen WHERE adjacent GROUP BY w),
both_ends AS (
    SELECT w, c0, unnest(coalesce(
        system.main.min(CASE WHEN adjacent AND c0 NOT IN (ends[1], ends[2]) THEN ends END),
        [system.main.min(free[1])]
    )) AS c1
    FROM one_end JOIN seen USING (w)
    GROUP BY w, c0
),
valid AS (
    SELECT w, low, high, c0, c1
    FROM both_ends JOIN seen USING (w)
    GROUP BY w, low, high, c0, c1
    HAVING system.main.min(
        CAST(system.main.list_contains(ends, c0) AS INTEGER) + CAST(system.main.list_contains(ends, c1) AS INTEGER)
            = CAST(adjacent AS INTEGER)
    )
    UNION ALL
    SELECT 0, -1, -1, free[1], free[2] FROM "g".centre
    WHERE NOT EXISTS (SELECT 1 FROM "g".beside)
)
-- Prefer the core as it is, and the ends that the centre had.
SELECT best[3] AS low, best[4] AS high, best[5] AS c0, best[6] AS c1
FROM (
    SELECT system.main.min([
        w,
        CAST(c0 NOT IN (ep0, ep1) AS INTEGER) + CAST(c1 NOT IN (ep0, ep1) AS INTEGER),
        low, high, c0, c1
    ]) AS best
    FROM valid, "g".centre
) AS preferred
WHERE best IS NOT NULL;

-- If no root edge fits, this is no line graph. That stays so while the witness is unchanged.
CREATE TRIGGER dynfo_delete_009_judge_edges AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name,
        CASE WHEN centred THEN 'violated' ELSE 'stale' END AS state,
        CASE
            WHEN centred THEN 'not a line graph: no edge of the root fits the changed vertex'
            ELSE 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES'
        END AS reason,
        NULL AS witness
    FROM "g".program, (
        SELECT
            EXISTS (SELECT 1 FROM "g".centre) AS centred, EXISTS (SELECT 1 FROM "g".place) AS placed
    ) AS search, (
        SELECT system.main.max(system.main.list_contains(witness, a) AND system.main.list_contains(witness, b) OR witness IS NULL)
            AS unsure
        FROM "g".link, "g".program
        WHERE name = 'line_graph'
    ) AS doubt
    WHERE name = 'line_graph' AND unsure AND NOT placed
) AS step
WHERE kept.name = step.name;

-- Where line_graph is enforced, it must still hold.
CREATE TRIGGER dynfo_delete_010_enforce_line_graph AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'line_graph is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".link
    WHERE name = 'line_graph' AND enforced AND state <> 'holds'
) AS step;

-- In a family that changes its core, each edge moves to the other two of four vertices.
CREATE TRIGGER dynfo_delete_011_change_core AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".draft_rows AS kept SET ep0 = step.ep0, ep1 = step.ep1, nn0 = step.nn0, nn1 = step.nn1, nx0 = step.nx0, nx1 = step.nx1 FROM (
    WITH
    turned AS (
        SELECT draft.id, draft.pre, [alt[1], coalesce(alt[2], CASE family WHEN low THEN free[3] ELSE free[4] END)] AS ends
        FROM "g".draft, "g".place, "g".centre
        WHERE family IN (low, high)
    ),
    ring AS (
        SELECT c, system.main.min(pre, 3) AS pres
        FROM (SELECT pre, unnest(ends) AS c FROM turned) AS half
        GROUP BY c
    )
    SELECT id,
        ring0.c AS ep0, system.main.length(ring0.pres) AS nn0,
        coalesce(ring0.pres[system.main.list_position(ring0.pres, pre) + 1], ring0.pres[1]) AS nx0,
        ring1.c AS ep1, system.main.length(ring1.pres) AS nn1,
        coalesce(ring1.pres[system.main.list_position(ring1.pres, pre) + 1], ring1.pres[1]) AS nx1
    FROM turned JOIN ring AS ring0 ON ring0.c = ends[1] JOIN ring AS ring1 ON ring1.c = ends[2]
) AS step
WHERE kept.id = step.id AND NOT kept.padding;

-- The centre enters the lists of its ends. Only the labels that differ are written.
CREATE TRIGGER dynfo_delete_012_put_back AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
UPDATE "g".line_label AS kept SET ep0 = step.ep0, ep1 = step.ep1, nn0 = step.nn0, nn1 = step.nn1, nx0 = step.nx0, nx1 = step.nx1 FROM (
    -- At each end it follows the greatest prelabel below its own, or else the greatest.
    WITH spot AS (
        SELECT
            system.main.max(CASE c0
                WHEN draft.ep0
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn0, draft.nx0]
                WHEN draft.ep1
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn1, draft.nx1]
            END) AS before0,
            system.main.max(CASE c1
                WHEN draft.ep0
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn0, draft.nx0]
                WHEN draft.ep1
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn1, draft.nx1]
            END) AS before1
        FROM "g".draft, "g".place, "g".centre
    ),
    label AS (
        SELECT draft.id, draft.ep0, draft.ep1,
            draft.nn0 + CAST(draft.ep0 IN (c0, c1) AS INTEGER) AS nn0,
            CASE
                WHEN draft.ep0 = c0 AND draft.pre = before0[2] THEN centre.pre
                WHEN draft.ep0 = c1 AND draft.pre = before1[2] THEN centre.pre
                ELSE draft.nx0
            END AS nx0,
            draft.nn1 + CAST(draft.ep1 IN (c0, c1) AS INTEGER) AS nn1,
            CASE
                WHEN draft.ep1 = c0 AND draft.pre = before0[2] THEN centre.pre
                WHEN draft.ep1 = c1 AND draft.pre = before1[2] THEN centre.pre
                ELSE draft.nx1
            END AS nx1,
            old
        FROM "g".draft, "g".place, "g".centre, spot
        UNION ALL
        SELECT id, c0, c1,
            coalesce(before0[3], 0) + 1, coalesce(before0[4], pre),
            coalesce(before1[3], 0) + 1, coalesce(before1[4], pre),
            [ep0, ep1, nn0, nn1, nx0, nx1]
        FROM "g".centre, "g".place, spot
    )
    SELECT id, ep0, ep1, nn0, nn1, nx0, nx1 FROM label
    WHERE [ep0, ep1, nn0, nn1, nx0, nx1] <> old
) AS step
WHERE kept.id = step.id;

-- Take every core number that the update may use or release off the free list.
CREATE TRIGGER dynfo_delete_013_take_numbers AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT true AS core, unnest(free || [ep0, ep1]) AS number FROM "g".centre
    UNION ALL
    SELECT true, unnest(word) FROM "g".family
) AS step
WHERE kept.core = step.core AND kept.number = step.number;

-- Put those that no edge of the core uses back on the free list.
CREATE TRIGGER dynfo_delete_014_free_numbers AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
INSERT INTO "g".spare (core, number)
(
    SELECT true AS core, unnest(free || [ep0, ep1]) AS number FROM "g".centre
    UNION ALL
    SELECT true, unnest(word) FROM "g".family
)
EXCEPT
(
    SELECT true, unnest([ep0, ep1]) FROM "g".draft
    UNION ALL
    SELECT true, unnest([c0, c1]) FROM "g".place
);

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_delete_015_withdraw_line_label AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".line_label AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_delete_016_withdraw_spare AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
) AS step;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_017_clear_link AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_018_clear_centre AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".centre_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_019_clear_beside AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".beside_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_020_clear_family AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".family_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_021_clear_draft AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".draft_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_delete_022_clear_place AFTER DELETE ON "g".edge
REFERENCING OLD TABLE AS deleted FOR EACH STATEMENT
DELETE FROM "g".place_rows AS kept
WHERE NOT kept.padding;

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_delete_023_refuse_unseen AFTER DELETE ON "g".edge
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

-- Find the centre: a vertex that is an end of every changed edge.
CREATE TRIGGER dynfo_update_010_find_centre AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".centre_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1, free)
SELECT line_label.*,
    (
        SELECT system.main.min(number, 4)
        FROM (
            SELECT number FROM "g".spare WHERE core
            UNION ALL
            SELECT unnest([1, 2, 3, 4]) + coalesce(system.main.max(number), -1)
            FROM (
                SELECT number FROM "g".spare WHERE core
                UNION ALL
                SELECT system.main.greatest(ep0, ep1) FROM "g".line_label
            ) AS known
        ) AS free
    ) AS free
FROM "g".line_label
JOIN (
    SELECT CASE
        WHEN system.main.min(ends[1] IN (a, b)) THEN system.main.min(ends[1])
        WHEN system.main.min(ends[2] IN (a, b)) THEN system.main.min(ends[2])
    END AS id
    FROM "g".link, (SELECT system.main.min([a, b]) AS ends FROM "g".link) AS any_link
) AS shared USING (id);

-- Read the labels of the neighbours that the centre has now.
CREATE TRIGGER dynfo_update_011_find_beside AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".beside_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1)
SELECT line_label.*
FROM "g".centre JOIN "g".arc ON arc.x = centre.id JOIN "g".line_label ON line_label.id = arc.y;

-- A component has at most four vertices if walks of three edges reach no fifth.
CREATE TRIGGER dynfo_update_012_find_families AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".family_rows (word)
SELECT DISTINCT system.main.min(DISTINCT three.far, 5) AS word
FROM (
    SELECT beside.id, centre.id AS gone, unnest([beside.ep0, beside.ep1]) AS c
    FROM "g".beside, "g".centre
) AS seed
-- With the centre, a vertex of such a component has at most four edges. The joins are
-- outer ones so that they run in this order, outwards from the seeds.
LEFT JOIN "g"._incidence AS one ON one.c = seed.c AND one.id <> gone AND one.nn <= 4
LEFT JOIN "g"._incidence AS two ON two.c = one.far AND two.id <> gone AND two.nn <= 4
LEFT JOIN "g"._incidence AS three ON three.c = two.far AND three.id <> gone AND three.nn <= 4
GROUP BY seed.id
HAVING system.main.max(three.far_nn) <= 4 AND system.main.length(system.main.min(DISTINCT three.far, 5)) IN (3, 4);

-- Copy the labels that may change, with the centre removed from their circular lists.
CREATE TRIGGER dynfo_update_013_take_out AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".draft_rows (id, pre, ep0, ep1, nn0, nn1, nx0, nx1, old, adjacent, family, alt)
WITH near AS (
    SELECT DISTINCT id, pre, ep0, ep1, nn0, nn1, nx0, nx1
    FROM "g"._incidence
    WHERE c IN (
        SELECT unnest([ep0, ep1]) FROM "g".centre
        UNION ALL SELECT unnest([ep0, ep1]) FROM "g".beside
        UNION ALL SELECT unnest(word) FROM "g".family
    )
)
SELECT near.id, near.pre, near.ep0, near.ep1,
    near.nn0 - CAST(near.ep0 IN (centre.ep0, centre.ep1) AS INTEGER) AS nn0,
    near.nn1 - CAST(near.ep1 IN (centre.ep0, centre.ep1) AS INTEGER) AS nn1,
    CASE
        WHEN near.nx0 <> centre.pre THEN near.nx0
        WHEN near.ep0 = centre.ep0 THEN centre.nx0
        ELSE centre.nx1
    END AS nx0,
    CASE
        WHEN near.nx1 <> centre.pre THEN near.nx1
        WHEN near.ep1 = centre.ep0 THEN centre.nx0
        ELSE centre.nx1
    END AS nx1,
    [near.ep0, near.ep1, near.nn0, near.nn1, near.nx0, near.nx1] AS old,
    near.id IN (SELECT id FROM "g".beside) AS adjacent,
    word[1] AS family,
    -- The two of the four that the edge does not have. A missing fourth is NULL.
    [
        CASE WHEN word[1] NOT IN (near.ep0, near.ep1) THEN word[1]
            WHEN word[2] NOT IN (near.ep0, near.ep1) THEN word[2] ELSE word[3] END,
        CASE WHEN coalesce(word[4] NOT IN (near.ep0, near.ep1), true) THEN word[4]
            WHEN word[3] NOT IN (near.ep0, near.ep1) THEN word[3] ELSE word[2] END
    ] AS alt
FROM "g".centre, near
LEFT JOIN (SELECT word, unnest(word) AS c FROM "g".family) AS kin ON kin.c = near.ep0
WHERE near.id <> centre.id;

-- Morgan's valid set: two core vertices whose edges are the neighbours, each once.
CREATE TRIGGER dynfo_update_014_find_place AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".place_rows (low, high, c0, c1)
WITH
world AS (
    SELECT unnest([0, 1, 2, 3]) AS w,
        unnest([-1, system.main.min(family), -1, system.main.min(family)]) AS low,
        unnest([-1, -1, system.main.max(family), system.main.max(family)]) AS high
    FROM "g".draft
),
seen AS (
    SELECT w, low, high, adjacent, free, CASE
        WHEN family IN (low, high) THEN [alt[1], coalesce(alt[2], CASE family WHEN low THEN free[3] ELSE free[4] END)]
        ELSE [draft.ep0, draft.ep1]
    END AS ends
    FROM "g".draft, world, "g".centre
    WHERE low IS NOT NULL AND high IS NOT NULL
),
-- One end lies on any one neighbour, and the other on any neighbour that is left.
one_end AS (SELECT w, unnest(system.main.min(ends)) AS c0 FROM seen WHERE adjacent GROUP BY w),
both_ends AS (
    SELECT w, c0, unnest(coalesce(
        system.main.min(CASE WHEN adjacent AND c0 NOT IN (ends[1], ends[2]) THEN ends END),
        [system.main.min(free[1])]
    )) AS c1
    FROM one_end JOIN seen USING (w)
    GROUP BY w, c0
),
valid AS (
    SELECT w, low, high, c0, c1
    FROM both_ends JOIN seen USING (w)
    GROUP BY w, low, high, c0, c1
    HAVING system.main.min(
        CAST(system.main.list_contains(ends, c0) AS INTEGER) + CAST(system.main.list_contains(ends, c1) AS INTEGER)
            = CAST(adjacent AS INTEGER)
    )
    UNION ALL
    SELECT 0, -1, -1, free[1], free[2] FROM "g".centre
    WHERE NOT EXISTS (SELECT 1 FROM "g".beside)
)
-- Prefer the core as it is, and the ends that the centre had.
SELECT best[3] AS low, best[4] AS high, best[5] AS c0, best[6] AS c1
FROM (
    SELECT system.main.min([
        w,
        CAST(c0 NOT IN (ep0, ep1) AS INTEGER) + CAST(c1 NOT IN (ep0, ep1) AS INTEGER),
        low, high, c0, c1
    ]) AS best
    FROM valid, "g".centre
) AS preferred
WHERE best IS NOT NULL;

-- If no root edge fits, this is no line graph. That stays so while the witness is unchanged.
CREATE TRIGGER dynfo_update_015_judge_edges AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".program AS kept SET state = step.state, reason = step.reason, witness = step.witness FROM (
    SELECT name,
        CASE WHEN centred THEN 'violated' ELSE 'stale' END AS state,
        CASE
            WHEN centred THEN 'not a line graph: no edge of the root fits the changed vertex'
            ELSE 'precomputation is due: run dynfo refresh, or ' || 'INSERT INTO "g".refresh DEFAULT VALUES'
        END AS reason,
        NULL AS witness
    FROM "g".program, (
        SELECT
            EXISTS (SELECT 1 FROM "g".centre) AS centred, EXISTS (SELECT 1 FROM "g".place) AS placed
    ) AS search, (
        SELECT system.main.max(system.main.list_contains(witness, a) AND system.main.list_contains(witness, b) OR witness IS NULL)
            AS unsure
        FROM "g".link, "g".program
        WHERE name = 'line_graph'
    ) AS doubt
    WHERE name = 'line_graph' AND unsure AND NOT placed
) AS step
WHERE kept.name = step.name;

-- Where line_graph is enforced, it must still hold.
CREATE TRIGGER dynfo_update_016_enforce_line_graph AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".refusal
SELECT system.main.error('dynfo NotInClass: ' || message) FROM (
    SELECT 'line_graph is enforced, and ' || CASE state
        WHEN 'violated' THEN 'the graph would leave that class (' || reason || ')'
        ELSE 'SQL alone cannot tell if this statement keeps it; make smaller changes, '
            || 'or use a batch of the driver'
    END AS message
    FROM "g".program, "g".link
    WHERE name = 'line_graph' AND enforced AND state <> 'holds'
) AS step;

-- In a family that changes its core, each edge moves to the other two of four vertices.
CREATE TRIGGER dynfo_update_017_change_core AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".draft_rows AS kept SET ep0 = step.ep0, ep1 = step.ep1, nn0 = step.nn0, nn1 = step.nn1, nx0 = step.nx0, nx1 = step.nx1 FROM (
    WITH
    turned AS (
        SELECT draft.id, draft.pre, [alt[1], coalesce(alt[2], CASE family WHEN low THEN free[3] ELSE free[4] END)] AS ends
        FROM "g".draft, "g".place, "g".centre
        WHERE family IN (low, high)
    ),
    ring AS (
        SELECT c, system.main.min(pre, 3) AS pres
        FROM (SELECT pre, unnest(ends) AS c FROM turned) AS half
        GROUP BY c
    )
    SELECT id,
        ring0.c AS ep0, system.main.length(ring0.pres) AS nn0,
        coalesce(ring0.pres[system.main.list_position(ring0.pres, pre) + 1], ring0.pres[1]) AS nx0,
        ring1.c AS ep1, system.main.length(ring1.pres) AS nn1,
        coalesce(ring1.pres[system.main.list_position(ring1.pres, pre) + 1], ring1.pres[1]) AS nx1
    FROM turned JOIN ring AS ring0 ON ring0.c = ends[1] JOIN ring AS ring1 ON ring1.c = ends[2]
) AS step
WHERE kept.id = step.id AND NOT kept.padding;

-- The centre enters the lists of its ends. Only the labels that differ are written.
CREATE TRIGGER dynfo_update_018_put_back AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
UPDATE "g".line_label AS kept SET ep0 = step.ep0, ep1 = step.ep1, nn0 = step.nn0, nn1 = step.nn1, nx0 = step.nx0, nx1 = step.nx1 FROM (
    -- At each end it follows the greatest prelabel below its own, or else the greatest.
    WITH spot AS (
        SELECT
            system.main.max(CASE c0
                WHEN draft.ep0
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn0, draft.nx0]
                WHEN draft.ep1
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn1, draft.nx1]
            END) AS before0,
            system.main.max(CASE c1
                WHEN draft.ep0
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn0, draft.nx0]
                WHEN draft.ep1
                THEN [CAST(draft.pre < centre.pre AS INTEGER), draft.pre, draft.nn1, draft.nx1]
            END) AS before1
        FROM "g".draft, "g".place, "g".centre
    ),
    label AS (
        SELECT draft.id, draft.ep0, draft.ep1,
            draft.nn0 + CAST(draft.ep0 IN (c0, c1) AS INTEGER) AS nn0,
            CASE
                WHEN draft.ep0 = c0 AND draft.pre = before0[2] THEN centre.pre
                WHEN draft.ep0 = c1 AND draft.pre = before1[2] THEN centre.pre
                ELSE draft.nx0
            END AS nx0,
            draft.nn1 + CAST(draft.ep1 IN (c0, c1) AS INTEGER) AS nn1,
            CASE
                WHEN draft.ep1 = c0 AND draft.pre = before0[2] THEN centre.pre
                WHEN draft.ep1 = c1 AND draft.pre = before1[2] THEN centre.pre
                ELSE draft.nx1
            END AS nx1,
            old
        FROM "g".draft, "g".place, "g".centre, spot
        UNION ALL
        SELECT id, c0, c1,
            coalesce(before0[3], 0) + 1, coalesce(before0[4], pre),
            coalesce(before1[3], 0) + 1, coalesce(before1[4], pre),
            [ep0, ep1, nn0, nn1, nx0, nx1]
        FROM "g".centre, "g".place, spot
    )
    SELECT id, ep0, ep1, nn0, nn1, nx0, nx1 FROM label
    WHERE [ep0, ep1, nn0, nn1, nx0, nx1] <> old
) AS step
WHERE kept.id = step.id;

-- Take every core number that the update may use or release off the free list.
CREATE TRIGGER dynfo_update_019_take_numbers AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT true AS core, unnest(free || [ep0, ep1]) AS number FROM "g".centre
    UNION ALL
    SELECT true, unnest(word) FROM "g".family
) AS step
WHERE kept.core = step.core AND kept.number = step.number;

-- Put those that no edge of the core uses back on the free list.
CREATE TRIGGER dynfo_update_020_free_numbers AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
INSERT INTO "g".spare (core, number)
(
    SELECT true AS core, unnest(free || [ep0, ep1]) AS number FROM "g".centre
    UNION ALL
    SELECT true, unnest(word) FROM "g".family
)
EXCEPT
(
    SELECT true, unnest([ep0, ep1]) FROM "g".draft
    UNION ALL
    SELECT true, unnest([c0, c1]) FROM "g".place
);

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_update_021_withdraw_line_label AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".line_label AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
) AS step;

-- This relation is emptied when the graph leaves the program's class.
CREATE TRIGGER dynfo_update_022_withdraw_spare AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".spare AS kept USING (
    SELECT name FROM "g".program WHERE name = 'line_graph' AND state <> 'holds'
) AS step;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_023_clear__mention AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g"._mention_rows AS kept
WHERE NOT kept.padding AND (getvariable('dynfo_routine') IS NULL OR getvariable('dynfo_graph') IS DISTINCT FROM 'g');

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_024_clear_link AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".link_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_025_clear_centre AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".centre_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_026_clear_beside AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".beside_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_027_clear_family AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".family_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_028_clear_draft AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".draft_rows AS kept
WHERE NOT kept.padding;

-- Scratch is left empty.
CREATE TRIGGER dynfo_update_029_clear_place AFTER UPDATE ON "g".edge
REFERENCING OLD TABLE AS deleted NEW TABLE AS inserted FOR EACH STATEMENT
DELETE FROM "g".place_rows AS kept
WHERE NOT kept.padding;

-- The steps have seen every change of edge. (catalog)
CREATE TRIGGER 􏿿dynfo_update_030_refuse_unseen AFTER UPDATE ON "g".edge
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
    ('revision', '933edb64fd0282c3', NULL, NULL),
    ('edition', 'universe 1', NULL, NULL),
    ('edition', 'line_graph 1', NULL, NULL),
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
    ('table', 'line_label', NULL, NULL),
    ('table', 'spare', NULL, NULL),
    ('table', 'centre_rows', NULL, NULL),
    ('view', 'centre', NULL, NULL),
    ('table', 'beside_rows', NULL, NULL),
    ('view', 'beside', NULL, NULL),
    ('table', 'family_rows', NULL, NULL),
    ('view', 'family', NULL, NULL),
    ('table', 'draft_rows', NULL, NULL),
    ('view', 'draft', NULL, NULL),
    ('table', 'place_rows', NULL, NULL),
    ('view', 'place', NULL, NULL),
    ('table', '_forbidden_rows', NULL, NULL),
    ('view', '_forbidden', NULL, NULL),
    ('view', 'status', NULL, NULL),
    ('view', 'line_edge', NULL, NULL),
    ('macro', 'vertex_id', NULL, NULL),
    ('view', '_incidence', NULL, NULL),
    ('view', 'root_edge', NULL, NULL),
    ('view', 'clique', NULL, NULL),
    ('macro', 'labels_adjacent', NULL, NULL),
    ('macro', 'adjacent', NULL, NULL),
    ('macro', 'neighbors', NULL, NULL),
    ('trigger', 'dynfo_insert_000_refuse_session', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_001_find_due', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_002_take_turn', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_003_label_by_cliques', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_004_shrink_to_witness', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_005_judge_witness', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_006_clear__due', 'g', 'refresh'),
    ('trigger', 'dynfo_insert_007_clear__forbidden', 'g', 'refresh'),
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
    ('trigger', 'dynfo_insert_009_weigh_vertices', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_010_leave_vertices', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_011_refuse_size', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_012_retract_order', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_013_derive_order', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_014_retract_sum', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_015_derive_sum', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_016_judge_arrival', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_017_enforce_line_graph', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_018_label_lone_vertices', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_019_take_numbers', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_020_withdraw_line_label', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_021_withdraw_spare', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_022_clear__mention', 'g', 'vertex'),
    ('trigger', 'dynfo_insert_023_clear_member', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_insert_024_refuse_unseen', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_000_refuse_session', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_001_remove_edges', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_002_find_members', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_003_remove_live', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_004_free_numbers', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_005_drop_labels', 'g', 'vertex'),
    ('trigger', 'dynfo_delete_006_clear_member', 'g', 'vertex'),
    ('trigger', '􏿿dynfo_delete_007_refuse_unseen', 'g', 'vertex'),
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
    ('trigger', 'dynfo_insert_008_find_centre', 'g', 'edge'),
    ('trigger', 'dynfo_insert_009_find_beside', 'g', 'edge'),
    ('trigger', 'dynfo_insert_010_find_families', 'g', 'edge'),
    ('trigger', 'dynfo_insert_011_take_out', 'g', 'edge'),
    ('trigger', 'dynfo_insert_012_find_place', 'g', 'edge'),
    ('trigger', 'dynfo_insert_013_judge_edges', 'g', 'edge'),
    ('trigger', 'dynfo_insert_014_enforce_line_graph', 'g', 'edge'),
    ('trigger', 'dynfo_insert_015_change_core', 'g', 'edge'),
    ('trigger', 'dynfo_insert_016_put_back', 'g', 'edge'),
    ('trigger', 'dynfo_insert_017_take_numbers', 'g', 'edge'),
    ('trigger', 'dynfo_insert_018_free_numbers', 'g', 'edge'),
    ('trigger', 'dynfo_insert_019_withdraw_line_label', 'g', 'edge'),
    ('trigger', 'dynfo_insert_020_withdraw_spare', 'g', 'edge'),
    ('trigger', 'dynfo_insert_021_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_insert_022_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_insert_023_clear_centre', 'g', 'edge'),
    ('trigger', 'dynfo_insert_024_clear_beside', 'g', 'edge'),
    ('trigger', 'dynfo_insert_025_clear_family', 'g', 'edge'),
    ('trigger', 'dynfo_insert_026_clear_draft', 'g', 'edge'),
    ('trigger', 'dynfo_insert_027_clear_place', 'g', 'edge'),
    ('trigger', '􏿿dynfo_insert_028_refuse_unseen', 'g', 'edge'),
    ('trigger', 'dynfo_delete_000_refuse_session', 'g', 'edge'),
    ('trigger', 'dynfo_delete_001_find_links', 'g', 'edge'),
    ('trigger', 'dynfo_delete_002_describe', 'g', 'edge'),
    ('trigger', 'dynfo_delete_003_remove_arcs', 'g', 'edge'),
    ('trigger', 'dynfo_delete_004_find_centre', 'g', 'edge'),
    ('trigger', 'dynfo_delete_005_find_beside', 'g', 'edge'),
    ('trigger', 'dynfo_delete_006_find_families', 'g', 'edge'),
    ('trigger', 'dynfo_delete_007_take_out', 'g', 'edge'),
    ('trigger', 'dynfo_delete_008_find_place', 'g', 'edge'),
    ('trigger', 'dynfo_delete_009_judge_edges', 'g', 'edge'),
    ('trigger', 'dynfo_delete_010_enforce_line_graph', 'g', 'edge'),
    ('trigger', 'dynfo_delete_011_change_core', 'g', 'edge'),
    ('trigger', 'dynfo_delete_012_put_back', 'g', 'edge'),
    ('trigger', 'dynfo_delete_013_take_numbers', 'g', 'edge'),
    ('trigger', 'dynfo_delete_014_free_numbers', 'g', 'edge'),
    ('trigger', 'dynfo_delete_015_withdraw_line_label', 'g', 'edge'),
    ('trigger', 'dynfo_delete_016_withdraw_spare', 'g', 'edge'),
    ('trigger', 'dynfo_delete_017_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_delete_018_clear_centre', 'g', 'edge'),
    ('trigger', 'dynfo_delete_019_clear_beside', 'g', 'edge'),
    ('trigger', 'dynfo_delete_020_clear_family', 'g', 'edge'),
    ('trigger', 'dynfo_delete_021_clear_draft', 'g', 'edge'),
    ('trigger', 'dynfo_delete_022_clear_place', 'g', 'edge'),
    ('trigger', '􏿿dynfo_delete_023_refuse_unseen', 'g', 'edge'),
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
    ('trigger', 'dynfo_update_010_find_centre', 'g', 'edge'),
    ('trigger', 'dynfo_update_011_find_beside', 'g', 'edge'),
    ('trigger', 'dynfo_update_012_find_families', 'g', 'edge'),
    ('trigger', 'dynfo_update_013_take_out', 'g', 'edge'),
    ('trigger', 'dynfo_update_014_find_place', 'g', 'edge'),
    ('trigger', 'dynfo_update_015_judge_edges', 'g', 'edge'),
    ('trigger', 'dynfo_update_016_enforce_line_graph', 'g', 'edge'),
    ('trigger', 'dynfo_update_017_change_core', 'g', 'edge'),
    ('trigger', 'dynfo_update_018_put_back', 'g', 'edge'),
    ('trigger', 'dynfo_update_019_take_numbers', 'g', 'edge'),
    ('trigger', 'dynfo_update_020_free_numbers', 'g', 'edge'),
    ('trigger', 'dynfo_update_021_withdraw_line_label', 'g', 'edge'),
    ('trigger', 'dynfo_update_022_withdraw_spare', 'g', 'edge'),
    ('trigger', 'dynfo_update_023_clear__mention', 'g', 'edge'),
    ('trigger', 'dynfo_update_024_clear_link', 'g', 'edge'),
    ('trigger', 'dynfo_update_025_clear_centre', 'g', 'edge'),
    ('trigger', 'dynfo_update_026_clear_beside', 'g', 'edge'),
    ('trigger', 'dynfo_update_027_clear_family', 'g', 'edge'),
    ('trigger', 'dynfo_update_028_clear_draft', 'g', 'edge'),
    ('trigger', 'dynfo_update_029_clear_place', 'g', 'edge'),
    ('trigger', '􏿿dynfo_update_030_refuse_unseen', 'g', 'edge');

COMMIT;
