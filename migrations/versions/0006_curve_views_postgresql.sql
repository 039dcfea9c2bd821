-- The last steps of 0005_curve_views_postgresql.sql, with the nozzle's thrust. Each replaces its namesake.

-- Internal: those polynomials at every 0.01 of J.
CREATE VIEW propcat_points AS
SELECT name, series, blades, area_ratio, pitch_ratio, variant, preferred, reynolds, caution, basis, citation, own,
       j, kt, kq, CASE WHEN kq > 0 THEN j * kt / (6.283185307179586 * kq) END AS eta, kt_uncertainty, kq_uncertainty,
       CASE WHEN ducted THEN n0 + j * (n1 + j * (n2 + j * (n3 + j * (n4 + j * (n5 + j * (n6 + j * (n7 + j * n8))))))) END AS ktn
FROM propcat_curves
-- Once for each curve. A subquery at each point would raise the planner's costs to where it compiles the query (JIT).
CROSS JOIN LATERAL (
    SELECT count(*) > 0 AS ducted,
           coalesce(sum(value) FILTER (WHERE j_power = 0), 0) AS n0,
           coalesce(sum(value) FILTER (WHERE j_power = 1), 0) AS n1,
           coalesce(sum(value) FILTER (WHERE j_power = 2), 0) AS n2,
           coalesce(sum(value) FILTER (WHERE j_power = 3), 0) AS n3,
           coalesce(sum(value) FILTER (WHERE j_power = 4), 0) AS n4,
           coalesce(sum(value) FILTER (WHERE j_power = 5), 0) AS n5,
           coalesce(sum(value) FILTER (WHERE j_power = 6), 0) AS n6,
           coalesce(sum(value) FILTER (WHERE j_power = 7), 0) AS n7,
           coalesce(sum(value) FILTER (WHERE j_power = 8), 0) AS n8
    FROM (
        SELECT j_power, coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power) AS value
        FROM regression_term WHERE regression_id = curve AND regression_id BETWEEN curve AND curve AND quantity = 'ktn'
        OFFSET 0
    ) terms
) nozzle
CROSS JOIN LATERAL (
    SELECT j,
           t0 + j * (t1 + j * (t2 + j * (t3 + j * (t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))))))) AS kt,
           q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) AS kq,
           nullif(ut0 + j * (ut1 + j * (ut2 + j * (ut3 + j * (ut4 + j * (ut5 + j * (ut6 + j * (ut7 + j * ut8))))))), 0) AS kt_uncertainty,
           nullif(uq0 + j * (uq1 + j * (uq2 + j * (uq3 + j * (uq4 + j * (uq5 + j * (uq6 + j * (uq7 + j * uq8))))))), 0) AS kq_uncertainty
    -- LIMIT changes no row. It has the planner expect 100 points and not 1,000, which would call for seconds of JIT.
    FROM (SELECT generate_series(first_step, last_step) / 100::float8 AS j LIMIT greatest(last_step + 1, 0)) steps
    OFFSET 0
) points;


-- Internal: the point of highest efficiency on each preferred curve.
CREATE VIEW propcat_peaks AS
SELECT name, series, blades, area_ratio, pitch_ratio, reynolds, caution, basis, citation, own, j, kt, kq, eta,
       nullif(ut0 + j * (ut1 + j * (ut2 + j * (ut3 + j * (ut4 + j * (ut5 + j * (ut6 + j * (ut7 + j * ut8))))))), 0) AS kt_uncertainty,
       nullif(uq0 + j * (uq1 + j * (uq2 + j * (uq3 + j * (uq4 + j * (uq5 + j * (uq6 + j * (uq7 + j * uq8))))))), 0) AS kq_uncertainty,
       j > first_j AND j < last_j AS is_peak,
       (SELECT sum(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power) * power(j, j_power))
        FROM regression_term WHERE regression_id = curve AND regression_id BETWEEN curve AND curve AND quantity = 'ktn') AS ktn
FROM propcat_curves
CROSS JOIN LATERAL (
    SELECT j, kt, kq, j * kt / (6.283185307179586 * kq) AS eta, min(j) OVER () AS first_j, max(j) OVER () AS last_j
    FROM (
        SELECT j,
               t0 + j * (t1 + j * (t2 + j * (t3 + j * (t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))))))) AS kt,
               q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) AS kq
        FROM (SELECT generate_series(first_step, last_step) / 100::float8 AS j) steps
        OFFSET 0
    ) points
    WHERE kq > 0
    ORDER BY eta DESC, j
    LIMIT 1
) peak
WHERE preferred
