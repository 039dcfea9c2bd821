-- The last steps of 0005_curve_views_sqlite.sql, with the nozzle's thrust. Each replaces its namesake.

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
)
