-- SQLite has no generate_series, so its views of curves count along this one.


-- Internal: the whole numbers from 0 to 499.
CREATE VIEW propcat_numbers AS
WITH digits (d) AS (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9))
SELECT CAST(100 * a.d + 10 * b.d + c.d AS double precision) AS n FROM digits a, digits b, digits c WHERE a.d < 5;
