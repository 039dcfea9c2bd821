-- The views of curves, in SQL that SQLite and PostgreSQL both take. Each replaces its namesake.

-- Internal: each propeller's curves as polynomials in J, for a group at every 0.05 of pitch ratio and wherever tested.
CREATE VIEW propcat_polynomials AS
WITH pitches AS (
    SELECT id, name, pitch_ratio_min AS pitch_ratio FROM propeller
    UNION
    SELECT id, name, pitch_ratio_max FROM propeller WHERE pitch_ratio_max > pitch_ratio_min
    UNION
    SELECT p.id, p.name, n / 20 FROM propeller p, propcat_numbers
    WHERE n <= 80 AND p.pitch_ratio_max > p.pitch_ratio_min AND n / 20 BETWEEN p.pitch_ratio_min AND p.pitch_ratio_max
    UNION
    SELECT p.id, p.name, t.pitch_ratio FROM propeller p JOIN open_water_test t ON t.propeller_id = p.id
),
applying AS (
    SELECT p.name, p.series, p.blades, p.area_ratio, at.pitch_ratio, p.caution,
           r.id AS regression_id, r.label AS variant, r.basis, r.source, r.reynolds, r.j_min, r.j_max,
           NOT r.seeded AS own,
           -- The order of `_rank_by_name` in catalogue/store/regressions.py.
           row_number() OVER (
               PARTITION BY p.name, at.pitch_ratio
               ORDER BY CASE WHEN p.seeded THEN NOT (r.seeded AND r.basis = 'published') ELSE r.propeller_id IS NULL END,
                        r.seeded AND NOT p.seeded,
                        CASE r.basis WHEN 'fitted' THEN 1 WHEN 'estimated' THEN 3 ELSE CASE WHEN p.seeded THEN 0 ELSE 2 END END,
                        coalesce(r.method, '') = 'Bayesian polynomial' AND CASE WHEN p.seeded
                            THEN r.test_id IS NOT NULL AND p.pitch_ratio_max > p.pitch_ratio_min ELSE r.test_id IS NULL END,
                        r.propeller_id IS NULL, r.seeded,
                        coalesce(r.reynolds, 0) DESC, coalesce(r.correction, '') <> 'blades-only', r.id DESC
           )
           -- A test of the company's adds no pitch ratio to the preferred curves of a published group.
           + max(CASE WHEN p.seeded AND r.seeded AND r.basis = 'published'
                           AND at.pitch_ratio NOT IN (p.pitch_ratio_min, p.pitch_ratio_max, round(at.pitch_ratio * 20) / 20)
                      THEN 1 ELSE 0 END) OVER (PARTITION BY p.name, at.pitch_ratio) AS preference
    FROM propeller p
    JOIN pitches at ON at.id = p.id AND at.name = p.name
    JOIN regression r ON r.propeller_id = p.id OR (r.propeller_id IS NULL AND r.series = p.series AND p.systematic)
    WHERE p.blades BETWEEN r.blades_min AND r.blades_max
      AND p.area_ratio BETWEEN r.area_ratio_min - 1e-6 AND r.area_ratio_max + 1e-6
      AND at.pitch_ratio BETWEEN r.pitch_ratio_min - 1e-6 AND r.pitch_ratio_max + 1e-6
),
terms AS (
    SELECT a.*, quantity, j_power,
           coefficient * power(pitch_ratio, pitch_power) * power(area_ratio, area_power) * power(blades, blades_power) AS value
    FROM applying a JOIN regression_term t ON t.regression_id = a.regression_id
)
SELECT name, series, blades, area_ratio, pitch_ratio, caution, variant, basis, source, reynolds, j_min, j_max, preference,
       coalesce(sum(value) FILTER (WHERE quantity = 'kt' AND j_power = 0), 0) AS t0,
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
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 0), 0) AS uq0,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 1), 0) AS uq1,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 2), 0) AS uq2,
       coalesce(sum(value) FILTER (WHERE quantity = 'j_min'), 0) AS lowest,
       coalesce(sum(value) FILTER (WHERE quantity = 'j_max'), j_max, 1.3 * pitch_ratio + 0.2) AS highest,
       coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 3), 0) AS ut3,
       coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 4), 0) AS ut4,
       coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 5), 0) AS ut5,
       coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 6), 0) AS ut6,
       coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 7), 0) AS ut7,
       coalesce(sum(value) FILTER (WHERE quantity = 'kt_uncertainty' AND j_power = 8), 0) AS ut8,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 3), 0) AS uq3,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 4), 0) AS uq4,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 5), 0) AS uq5,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 6), 0) AS uq6,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 7), 0) AS uq7,
       coalesce(sum(value) FILTER (WHERE quantity = 'kq_uncertainty' AND j_power = 8), 0) AS uq8,
       own
FROM terms
GROUP BY name, series, blades, area_ratio, pitch_ratio, caution, variant, basis, source, reynolds, j_min, j_max, preference, own;


-- Internal: those polynomials at every 0.01 of J, as far as their limits and the first zero of thrust.
CREATE VIEW propcat_tabulated AS
WITH summed AS (
    SELECT name, series, blades, area_ratio, pitch_ratio, caution, variant, basis, source, reynolds, preference, j,
           t0 + j * (t1 + j * (t2 + j * (t3 + j * (t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))))))) AS kt,
           q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) AS kq,
           nullif(ut0 + j * (ut1 + j * (ut2 + j * (ut3 + j * (ut4 + j * (ut5 + j * (ut6 + j * (ut7 + j * ut8))))))), 0) AS kt_uncertainty,
           nullif(uq0 + j * (uq1 + j * (uq2 + j * (uq3 + j * (uq4 + j * (uq5 + j * (uq6 + j * (uq7 + j * uq8))))))), 0) AS kq_uncertainty,
           own
    FROM propcat_polynomials CROSS JOIN (SELECT n / 100 AS j FROM propcat_numbers) steps
    WHERE j BETWEEN lowest - 1e-6 AND highest + 1e-6 AND j BETWEEN j_min - 1e-6 AND coalesce(j_max, 5) + 1e-6
),
limited AS (
    SELECT *, min(kt) OVER (PARTITION BY name, series, pitch_ratio, preference ORDER BY j) AS least_kt FROM summed
)
SELECT name, series, blades, area_ratio, pitch_ratio, caution, variant, basis, source, reynolds, preference, j, kt, kq,
       kt_uncertainty, kq_uncertainty, least_kt, CASE WHEN kq > 0 THEN j * kt / (6.283185307179586 * kq) END AS eta, own
FROM limited WHERE least_kt >= 0;


-- Every curve of every propeller at each 0.01 of J. A group appears at each 0.05 of pitch ratio.
CREATE VIEW curve_variants AS
SELECT
    c.name                                  AS name,                 -- The propeller
    c.series                                AS series,               -- Key of its series
    c.blades                                AS blades,               -- Number of blades
    c.area_ratio                            AS area_ratio,           -- Nominal blade area ratio
    c.pitch_ratio                           AS pitch_ratio,          -- Nominal pitch ratio
    c.variant                               AS variant,              -- Name of the curve
    c.preference = 1                        AS preferred,            -- True for the curve that look-ups give
    c.j                                     AS j,                    -- Advance ratio
    c.kt                                    AS kt,                   -- Thrust coefficient
    c.kq                                    AS kq,                   -- Torque coefficient KQ, not 10 KQ
    c.eta                                   AS eta,                  -- Open-water efficiency
    c.kt_uncertainty                        AS kt_uncertainty,       -- 95 % half-width of KT; NULL where none is known
    c.kq_uncertainty                        AS kq_uncertainty,       -- 95 % half-width of KQ; NULL where none is known
    c.reynolds                              AS reynolds,             -- Reynolds number that it stands for
    c.caution                               AS caution,              -- A warning that goes with every answer
    c.basis                                 AS basis,                -- published, fitted or estimated
    s.citation                              AS citation,             -- Where it comes from
    c.own                                   AS own                   -- True if the curve rests on the company's data
FROM propcat_tabulated c
JOIN source s ON s.key = c.source;


-- The curve that look-ups give for each propeller, at each 0.01 of J. A group appears at each 0.05 of pitch ratio.
CREATE VIEW curves AS
SELECT
    name                                    AS name,                 -- The propeller
    series                                  AS series,               -- Key of its series
    blades                                  AS blades,               -- Number of blades
    area_ratio                              AS area_ratio,           -- Nominal blade area ratio
    pitch_ratio                             AS pitch_ratio,          -- Nominal pitch ratio
    j                                       AS j,                    -- Advance ratio
    kt                                      AS kt,                   -- Thrust coefficient
    kq                                      AS kq,                   -- Torque coefficient KQ, not 10 KQ
    eta                                     AS eta,                  -- Open-water efficiency
    kt_uncertainty                          AS kt_uncertainty,       -- 95 % half-width of KT; NULL where none is known
    kq_uncertainty                          AS kq_uncertainty,       -- 95 % half-width of KQ; NULL where none is known
    reynolds                                AS reynolds,             -- Reynolds number that it stands for
    caution                                 AS caution,              -- A warning that goes with every answer
    basis                                   AS basis,                -- published, fitted or estimated
    citation                                AS citation,             -- Where it comes from
    own                                     AS own                   -- True if the curve rests on the company's data
FROM curve_variants
WHERE preferred;


-- The row of the curves view with the highest efficiency, for each propeller and pitch ratio.
CREATE VIEW peak_efficiency AS
SELECT
    name                                    AS name,                 -- The propeller
    series                                  AS series,               -- Key of its series
    blades                                  AS blades,               -- Number of blades
    area_ratio                              AS area_ratio,           -- Nominal blade area ratio
    pitch_ratio                             AS pitch_ratio,          -- Nominal pitch ratio
    j                                       AS j,                    -- Advance ratio of the highest efficiency, to 0.01
    kt                                      AS kt,                   -- Thrust coefficient there
    kq                                      AS kq,                   -- Torque coefficient KQ there
    eta                                     AS eta,                  -- Highest open-water efficiency
    kt_uncertainty                          AS kt_uncertainty,       -- 95 % half-width of KT; NULL where none is known
    kq_uncertainty                          AS kq_uncertainty,       -- 95 % half-width of KQ; NULL where none is known
    reynolds                                AS reynolds,             -- Reynolds number that it stands for
    caution                                 AS caution,              -- A warning that goes with every answer
    basis                                   AS basis,                -- published, fitted or estimated
    citation                                AS citation,             -- Where it comes from
    j > first_j AND j < last_j              AS is_peak,              -- False where efficiency still rises at the end of the data
    own                                     AS own                   -- True if the curve rests on the company's data
FROM (
    SELECT *, row_number() OVER (PARTITION BY name, series, pitch_ratio ORDER BY eta DESC) AS place,
           min(j) OVER (PARTITION BY name, series, pitch_ratio) AS first_j,
           max(j) OVER (PARTITION BY name, series, pitch_ratio) AS last_j
    FROM curves WHERE eta IS NOT NULL
) ranked
WHERE place = 1
