-- What the views of curves rest on in PostgreSQL. 21_curve_points.sqlite.sql gives the same rows.
--
-- Every step is a LATERAL subquery on one propeller, so nothing sorts or groups the whole catalogue, with or without
-- statistics, and the first rows come at once. OFFSET 0 keeps the planner from copying a subquery's formulas into
-- every place that uses them.


-- Internal: each curve that applies to a propeller, for a group at every 0.05 of pitch ratio and wherever tested.
CREATE VIEW propcat_applying AS
SELECT p.name, p.series, p.blades, p.area_ratio, r.pitch_ratio, p.caution,
       r.id AS curve, r.label AS variant, r.basis, r.citation, r.reynolds, NOT r.seeded AS own,
       greatest(r.j_min, r.j_min_per_pitch * r.pitch_ratio) AS j_min, r.j_max,
       -- A test of the company's adds no pitch ratio to the preferred curves of a published group.
       r.place = 1 AND NOT (
           p.seeded AND r.seeded AND r.basis = 'published'
           AND r.pitch_ratio NOT IN (p.pitch_ratio_min, p.pitch_ratio_max, round(r.pitch_ratio * 20) / 20)
       ) AS preferred
FROM propeller p
CROSS JOIN LATERAL (
    SELECT at.pitch_ratio, r.id, r.label, r.basis, r.reynolds, r.seeded, r.j_min, r.j_min_per_pitch, r.j_max, r.outdated_by,
           (SELECT citation FROM source WHERE key = r.source) AS citation,
           -- The order of `rank_by_name` in catalogue/store/regressions.py.
           row_number() OVER (
               PARTITION BY at.pitch_ratio
               ORDER BY CASE WHEN p.seeded THEN NOT (r.seeded AND r.basis = 'published') ELSE r.propeller_id IS NULL END,
                        r.seeded AND NOT p.seeded,
                        CASE r.basis WHEN 'fitted' THEN 1 WHEN 'estimated' THEN 3 ELSE CASE WHEN p.seeded THEN 0 ELSE 2 END END,
                        coalesce(r.method, '') = 'Bayesian polynomial' AND CASE WHEN p.seeded
                            THEN r.test_id IS NOT NULL AND p.pitch_ratio_max > p.pitch_ratio_min ELSE r.test_id IS NULL END,
                        r.propeller_id IS NULL, r.seeded,
                        coalesce(r.reynolds, 0) DESC, coalesce(r.correction, '') <> 'blades-only', r.id DESC
           ) AS place
    FROM regression r
    JOIN (
        SELECT p.pitch_ratio_min
        UNION
        SELECT p.pitch_ratio_max
        UNION
        SELECT n / 20::float8 FROM generate_series(0, 80) n
        WHERE p.pitch_ratio_max > p.pitch_ratio_min AND n / 20::float8 BETWEEN p.pitch_ratio_min AND p.pitch_ratio_max
        UNION
        SELECT pitch_ratio FROM open_water_test WHERE propeller_id = p.id
    ) at (pitch_ratio) ON at.pitch_ratio BETWEEN r.pitch_ratio_min - 1e-6 AND r.pitch_ratio_max + 1e-6
    WHERE (r.propeller_id = p.id OR (r.propeller_id IS NULL AND r.series = p.series AND p.systematic))
      AND p.blades BETWEEN r.blades_min AND r.blades_max
      AND p.area_ratio BETWEEN r.area_ratio_min - 1e-6 AND r.area_ratio_max + 1e-6
) r
-- A curve that is out of date leaves only after the ranking, so that no other becomes preferred in its place.
WHERE r.outdated_by IS NULL
  -- Without the nozzle's terms, the curve of a ducted propeller would pass for an open one's.
  AND (NOT p.ducted OR (SELECT true FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn' LIMIT 1));


-- Internal: those curves as polynomials in J, with their first and last step of 0.01 in J, up to the first zero of thrust.
CREATE VIEW propcat_curves AS
SELECT a.*, c.*, limits.first_step, coalesce(thrust.lost_at - 1, limits.last_step) AS last_step
FROM propcat_applying a
CROSS JOIN LATERAL (
    SELECT coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 0), 0) AS t0,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 1), 0) AS t1,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 2), 0) AS t2,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 3), 0) AS t3,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 4), 0) AS t4,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 5), 0) AS t5,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 6), 0) AS t6,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 7), 0) AS t7,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 8), 0) AS t8,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 0), 0) AS q0,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 1), 0) AS q1,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 2), 0) AS q2,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 3), 0) AS q3,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 4), 0) AS q4,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 5), 0) AS q5,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 6), 0) AS q6,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 7), 0) AS q7,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq' AND j_power = 8), 0) AS q8,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 0), 0) AS ut0,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 1), 0) AS ut1,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 2), 0) AS ut2,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 3), 0) AS ut3,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 4), 0) AS ut4,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 5), 0) AS ut5,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 6), 0) AS ut6,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 7), 0) AS ut7,
           coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 8), 0) AS ut8,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 0), 0) AS uq0,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 1), 0) AS uq1,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 2), 0) AS uq2,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 3), 0) AS uq3,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 4), 0) AS uq4,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 5), 0) AS uq5,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 6), 0) AS uq6,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 7), 0) AS uq7,
           coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 8), 0) AS uq8,
           coalesce(sum(value) FILTER (WHERE quantity = 'j_min'), 0) AS lowest,
           coalesce(sum(value) FILTER (WHERE quantity = 'j_max'), a.j_max, 1.3 * a.pitch_ratio + 0.2) AS highest
    FROM (
        SELECT quantity, j_power,
               coefficient * power(a.pitch_ratio, pitch_power) * power(a.area_ratio, area_power) * power(a.blades, blades_power) AS value
        FROM regression_term
        -- BETWEEN changes no row. Without fresh statistics the planner would expect a curve to have a share of all terms,
        -- and at that cost would compile the query (JIT), which takes longer than hundreds of curves do.
        WHERE regression_id = a.curve AND regression_id BETWEEN a.curve AND a.curve
        OFFSET 0
    ) terms
    -- Without terms for both KT and KQ, a curve is out of date too.
    HAVING bool_or(quantity = 'kt') AND bool_or(quantity = 'kq')
) c
CROSS JOIN LATERAL (
    SELECT ceil(100 * (least(greatest(c.lowest, a.j_min), 5) - 1e-6))::int AS first_step,
           floor(100 * (greatest(least(c.highest, a.j_max, 4.99), -1) + 1e-6))::int AS last_step
    OFFSET 0
) limits
CROSS JOIN LATERAL (
    SELECT min(step) AS lost_at
    FROM (SELECT step, step / 100::float8 AS j FROM generate_series(limits.first_step, limits.last_step) step OFFSET 0) steps
    WHERE t0 + j * (t1 + j * (t2 + j * (t3 + j * (t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))))))) < 0
) thrust;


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
WHERE preferred;
