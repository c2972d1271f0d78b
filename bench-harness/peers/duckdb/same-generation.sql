WITH RECURSIVE same(x, y) AS (
    SELECT a.y, b.y FROM edge a JOIN edge b ON a.x = b.x WHERE a.y <> b.y
    UNION
    SELECT below.x, edge.y
    FROM (SELECT DISTINCT edge.y AS x, same.y FROM same JOIN edge ON same.x = edge.x) below
    JOIN edge ON below.y = edge.x
)
SELECT 'same', count(*) FROM same;
