WITH RECURSIVE alias(x, y) AS (
    (SELECT x, x FROM assign UNION SELECT x, x FROM dereference UNION SELECT x, x FROM field)
    UNION
    (
        SELECT assign.y, alias.y FROM alias JOIN assign ON assign.x = alias.x
        UNION ALL
        SELECT alias.x, assign.y FROM alias JOIN assign ON assign.x = alias.y
        UNION ALL
        SELECT u.y, v.y FROM alias JOIN dereference u ON u.x = alias.x JOIN dereference v ON v.x = alias.y
        UNION ALL
        SELECT u.y, v.y FROM alias JOIN field u ON u.x = alias.x JOIN field v ON v.x = alias.y AND v.f = u.f
    )
)
SELECT 'alias', count(*) FROM alias;
