-- What the views of curves rest on in SQLite. 21_curve_points.postgresql.sql gives the same rows.
--
-- A window, GROUP BY or UNION over the catalogue would work through all of it before the first row. So each step here is a
-- plain join, with subqueries on one curve. DISTINCT keeps SQLite from copying a step's subqueries into every place that uses
-- them, yet passes rows up as they come and filters down. CROSS JOIN fixes the order of the loops: the step before must
-- be the outermost, or SQLite stores all its rows first.


-- Internal: every 0.01 of J.
CREATE VIEW propcat_steps AS
-- As an inner loop, the list is made once and not for each curve. SQLite 3.35 would ignore MATERIALIZED here.
SELECT j FROM (SELECT 1) once CROSS JOIN (SELECT DISTINCT n / 100 AS j FROM propcat_numbers) steps;


-- Internal: each propeller at its pitch ratios, for a group at every 0.05 and wherever tested.
CREATE VIEW propcat_pitches AS
WITH kinds (kind) AS (VALUES ('least'), ('step'), ('greatest'), ('tested')),
steps AS (SELECT DISTINCT n / 20 AS pitch_ratio FROM propcat_numbers WHERE n <= 80)
SELECT DISTINCT p.id, p.name, p.series, p.blades, p.area_ratio, p.caution, p.systematic, p.seeded, p.pitch_ratio_min, p.pitch_ratio_max,
       -- Unlike CASE, a subquery keeps the column's declared type, which clients read. It is NULL where a kind has none.
       (SELECT p.pitch_ratio_min WHERE kind = 'least'
        UNION ALL SELECT s.pitch_ratio WHERE kind = 'step'
        UNION ALL SELECT p.pitch_ratio_max WHERE kind = 'greatest'
        UNION ALL SELECT t.pitch_ratio WHERE kind = 'tested') AS pitch_ratio
-- For the sake of DISTINCT, SQLite would walk the table through an index, which takes several times as long.
FROM propeller p NOT INDEXED
CROSS JOIN kinds
LEFT JOIN steps s ON kind = 'step' AND p.pitch_ratio_max > p.pitch_ratio_min AND s.pitch_ratio BETWEEN p.pitch_ratio_min AND p.pitch_ratio_max
LEFT JOIN open_water_test t ON kind = 'tested' AND t.propeller_id = p.id;


-- Internal: each curve that applies to a propeller at one of those pitch ratios.
CREATE VIEW propcat_applying AS
SELECT p.name, p.series, p.blades, p.area_ratio, p.pitch_ratio, p.caution,
       r.id AS curve, r.label AS variant, r.basis, r.source, r.reynolds, NOT r.seeded AS own,
       max(r.j_min, coalesce(r.j_min_per_pitch * p.pitch_ratio, 0)) AS j_min, r.j_max,
       r.id = (
           -- The order of `rank_by_name` in catalogue/store/regressions.py. ORDER BY cannot see p, so q stands in.
           SELECT r.id
           FROM propeller q
           CROSS JOIN regression r ON r.propeller_id = q.id OR (r.propeller_id IS NULL AND r.series = q.series AND q.systematic)
           WHERE q.id = p.id
             AND q.blades BETWEEN r.blades_min AND r.blades_max
             AND q.area_ratio BETWEEN r.area_ratio_min - 1e-6 AND r.area_ratio_max + 1e-6
             AND p.pitch_ratio BETWEEN r.pitch_ratio_min - 1e-6 AND r.pitch_ratio_max + 1e-6
           ORDER BY CASE WHEN q.seeded THEN NOT (r.seeded AND r.basis = 'published') ELSE r.propeller_id IS NULL END,
                    r.seeded AND NOT q.seeded,
                    CASE r.basis WHEN 'fitted' THEN 1 WHEN 'estimated' THEN 3 ELSE CASE WHEN q.seeded THEN 0 ELSE 2 END END,
                    coalesce(r.method, '') = 'Bayesian polynomial' AND CASE WHEN q.seeded
                        THEN r.test_id IS NOT NULL AND q.pitch_ratio_max > q.pitch_ratio_min ELSE r.test_id IS NULL END,
                    r.propeller_id IS NULL, r.seeded,
                    coalesce(r.reynolds, 0) DESC, coalesce(r.correction, '') <> 'blades-only', r.id DESC
           LIMIT 1
       )
       -- A test of the company's adds no pitch ratio to the preferred curves of a published group.
       AND NOT (
           p.seeded AND r.seeded AND r.basis = 'published'
           AND p.pitch_ratio NOT IN (p.pitch_ratio_min, p.pitch_ratio_max, round(p.pitch_ratio * 20) / 20)
       ) AS preferred
FROM propcat_pitches p
CROSS JOIN regression r ON r.propeller_id = p.id OR (r.propeller_id IS NULL AND r.series = p.series AND p.systematic)
WHERE p.blades BETWEEN r.blades_min AND r.blades_max
  AND p.area_ratio BETWEEN r.area_ratio_min - 1e-6 AND r.area_ratio_max + 1e-6
  AND p.pitch_ratio BETWEEN r.pitch_ratio_min - 1e-6 AND r.pitch_ratio_max + 1e-6
  -- A curve that is out of date leaves here but is ranked above, so that no other becomes preferred in its place.
  AND r.outdated_by IS NULL
  AND EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'kt')
  AND EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'kq')
  -- Without the nozzle's terms, the curve of a ducted propeller would pass for an open one's.
  AND (NOT (SELECT ducted FROM propeller WHERE id = p.id)
       OR EXISTS (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn'));


-- Internal: those curves as polynomials in J, with the limits of J.
CREATE VIEW propcat_sums AS
-- A subquery gives one value, so each power of J has its own: t for KT, q for KQ, ut and uq for their uncertainties.
SELECT DISTINCT name, series, blades, area_ratio, pitch_ratio, caution, curve, variant, basis, source, reynolds, own, preferred,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 0) AS t0,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 1) AS t1,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 2) AS t2,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 3) AS t3,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 4) AS t4,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 5) AS t5,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 6) AS t6,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 7) AS t7,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt' AND j_power = 8) AS t8,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 0) AS q0,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 1) AS q1,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 2) AS q2,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 3) AS q3,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 4) AS q4,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 5) AS q5,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 6) AS q6,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 7) AS q7,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq' AND j_power = 8) AS q8,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 0) AS ut0,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 1) AS ut1,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 2) AS ut2,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 3) AS ut3,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 4) AS ut4,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 5) AS ut5,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 6) AS ut6,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 7) AS ut7,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kt_uncertainty' AND j_power = 8) AS ut8,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 0) AS uq0,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 1) AS uq1,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 2) AS uq2,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 3) AS uq3,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 4) AS uq4,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 5) AS uq5,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 6) AS uq6,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 7) AS uq7,
       (SELECT total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power))
        FROM regression_term WHERE regression_id = curve AND quantity = 'kq_uncertainty' AND j_power = 8) AS uq8,
       -- Most curves stop at J⁴, which lets the searches along J below skip half of each sum.
       NOT EXISTS (SELECT 1 FROM regression_term WHERE regression_id = curve AND quantity IN ('kt', 'kq') AND j_power > 4) AS quartic,
       (SELECT max(total(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power)), j_min)
        FROM regression_term WHERE regression_id = curve AND quantity = 'j_min') - 1e-6 AS lowest,
       (SELECT min(coalesce(sum(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power)),
                            j_max, 1.3 * pitch_ratio + 0.2), coalesce(j_max, 5))
        FROM regression_term WHERE regression_id = curve AND quantity = 'j_max') + 1e-6 AS highest
FROM propcat_applying;


-- Internal: those polynomials with the J at which they end, at their limit or before the first zero of thrust.
CREATE VIEW propcat_curves AS
SELECT DISTINCT *, coalesce((
    SELECT min(j) - 1e-6 FROM propcat_steps
    WHERE j <= highest AND j >= lowest
      AND t0 + j * (t1 + j * (t2 + j * (t3 + j * CASE WHEN quartic THEN t4 ELSE t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))) END))) < 0
), highest) AS last_j
FROM propcat_sums;


-- Internal: those polynomials at every 0.01 of J.
CREATE VIEW propcat_points AS
SELECT *, CASE WHEN kq > 0 THEN j * kt / (6.283185307179586 * kq) END AS eta
FROM (
    SELECT name, series, blades, area_ratio, pitch_ratio, variant, preferred, reynolds, caution, basis, citation, own, j,
           t0 + j * (t1 + j * (t2 + j * (t3 + j * (t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))))))) AS kt,
           q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) AS kq,
           nullif(ut0 + j * (ut1 + j * (ut2 + j * (ut3 + j * (ut4 + j * (ut5 + j * (ut6 + j * (ut7 + j * ut8))))))), 0) AS kt_uncertainty,
           nullif(uq0 + j * (uq1 + j * (uq2 + j * (uq3 + j * (uq4 + j * (uq5 + j * (uq6 + j * (uq7 + j * uq8))))))), 0) AS kq_uncertainty,
           CASE WHEN ducted_curve IS NOT NULL THEN (
               SELECT sum(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power) * power(j, j_power))
               FROM regression_term WHERE regression_id = curve AND quantity = 'ktn'
           ) END AS ktn
    FROM propcat_curves c
    CROSS JOIN source s ON s.key = c.source
    -- As a join, this is asked once for each curve, and not at each point.
    LEFT JOIN (SELECT id AS ducted_curve FROM regression) nozzle
        ON ducted_curve = (SELECT regression_id FROM regression_term WHERE regression_id = curve AND quantity = 'ktn')
    CROSS JOIN propcat_steps
    WHERE j <= last_j AND j >= lowest
);


-- Internal: the point of highest efficiency on each preferred curve.
CREATE VIEW propcat_peaks AS
SELECT *, j * kt / (6.283185307179586 * kq) AS eta
FROM (
    SELECT name, series, blades, area_ratio, pitch_ratio, reynolds, caution, basis, citation, own, j,
           t0 + j * (t1 + j * (t2 + j * (t3 + j * (t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))))))) AS kt,
           q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) AS kq,
           nullif(ut0 + j * (ut1 + j * (ut2 + j * (ut3 + j * (ut4 + j * (ut5 + j * (ut6 + j * (ut7 + j * ut8))))))), 0) AS kt_uncertainty,
           nullif(uq0 + j * (uq1 + j * (uq2 + j * (uq3 + j * (uq4 + j * (uq5 + j * (uq6 + j * (uq7 + j * uq8))))))), 0) AS kq_uncertainty,
           EXISTS (SELECT 1 FROM propcat_steps WHERE j < c.j AND j >= lowest AND q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) > 0)
           AND EXISTS (SELECT 1 FROM propcat_steps WHERE j > c.j AND j <= last_j AND q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) > 0) AS is_peak,
           (SELECT sum(coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power) * power(j, j_power))
            FROM regression_term WHERE regression_id = curve AND quantity = 'ktn') AS ktn
    FROM (
        SELECT DISTINCT *, (
            -- Beside max(), SQLite gives the J of the row that has it. Where KQ is not positive, dividing by zero gives NULL.
            SELECT j FROM (
                SELECT j, max(
                    j * (t0 + j * (t1 + j * (t2 + j * (t3 + j * CASE WHEN quartic THEN t4 ELSE t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))) END))))
                    / (6.283185307179586 * max(0, q0 + j * (q1 + j * (q2 + j * (q3 + j * CASE WHEN quartic THEN q4 ELSE q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))) END)))))
                ) AS eta
                FROM propcat_steps WHERE j <= last_j AND j >= lowest
            ) WHERE eta IS NOT NULL
        ) AS j
        FROM propcat_curves WHERE preferred
    ) c
    -- A curve with no efficiency has no peak. In WHERE, that test would be passed down and search for the peak twice.
    CROSS JOIN source s ON s.key = CASE WHEN j IS NOT NULL THEN c.source END
);
