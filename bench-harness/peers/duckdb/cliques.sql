-- The edges are distinct, so the rows of these joins are too.
CREATE TABLE triangle AS
SELECT ab.x AS a, ab.y AS b, bc.y AS c
FROM edge ab JOIN edge bc ON bc.x = ab.y JOIN edge ac ON ac.x = ab.x AND ac.y = bc.y;

CREATE TABLE clique AS
SELECT a, b, c, cd.y AS d
FROM triangle
JOIN edge cd ON cd.x = c
SEMI JOIN edge ad ON ad.x = a AND ad.y = cd.y
SEMI JOIN edge bd ON bd.x = b AND bd.y = cd.y;

SELECT 'triangle', count(*) FROM triangle
UNION ALL
SELECT 'clique', count(*) FROM clique;
