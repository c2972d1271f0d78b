-- SQL has no mutual recursion, so one relation holds all predicates, and the seminaive rules are
-- spelled out: `fact` is the last round's rows, and `recurring.fact` is all rows so far.
CREATE TYPE predicate AS ENUM ('step', 'flows', 'sameCell', 'sameValue');

WITH RECURSIVE fact(p, x, y) AS (
    SELECT p::predicate, v, v
    FROM (SELECT x FROM assign UNION SELECT y FROM assign) variable(v), (VALUES ('flows'), ('sameCell')) seeded(p)
    UNION
    (
        WITH
            new_step AS (SELECT x, y FROM fact WHERE p = 'step'),
            new_flows AS (SELECT x, y FROM fact WHERE p = 'flows'),
            new_cell AS (SELECT x, y FROM fact WHERE p = 'sameCell'),
            new_value AS (SELECT x, y FROM fact WHERE p = 'sameValue'),
            step AS (SELECT x, y FROM recurring.fact WHERE p = 'step'),
            flows AS (SELECT x, y FROM recurring.fact WHERE p = 'flows'),
            cell AS (SELECT x, y FROM recurring.fact WHERE p = 'sameCell')
        SELECT 'step'::predicate, a.x, c.y FROM assign a JOIN new_cell c ON c.x = a.y
        UNION ALL
        SELECT 'flows'::predicate, f.x, s.y FROM new_flows f JOIN step s ON s.x = f.y
        UNION ALL
        SELECT 'flows'::predicate, f.x, s.y FROM flows f JOIN new_step s ON s.x = f.y
        UNION ALL
        SELECT 'sameValue'::predicate, f.y, g.y FROM new_flows f JOIN flows g ON g.x = f.x
        UNION ALL
        SELECT 'sameValue'::predicate, f.y, g.y FROM flows f JOIN new_flows g ON g.x = f.x
        UNION ALL
        SELECT 'sameValue'::predicate, f.y, g.y FROM new_cell c JOIN flows f ON f.x = c.x JOIN flows g ON g.x = c.y
        UNION ALL
        SELECT 'sameValue'::predicate, f.y, g.y FROM cell c JOIN new_flows f ON f.x = c.x JOIN flows g ON g.x = c.y
        UNION ALL
        SELECT 'sameValue'::predicate, f.y, g.y FROM cell c JOIN flows f ON f.x = c.x JOIN new_flows g ON g.x = c.y
        UNION ALL
        SELECT 'sameCell'::predicate, d.y, e.y
        FROM new_value v JOIN dereference d ON d.x = v.x JOIN dereference e ON e.x = v.y
    )
)
SELECT p, count(*) FROM fact GROUP BY p;
