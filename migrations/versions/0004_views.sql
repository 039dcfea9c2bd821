-- Views in SQL that SQLite and PostgreSQL both take. Each replaces its namesake.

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
           r.id AS regression_id, r.label AS variant, r.basis, r.source, r.reynolds, r.j_max,
           CASE WHEN r.j_min_per_pitch * at.pitch_ratio > r.j_min THEN r.j_min_per_pitch * at.pitch_ratio ELSE r.j_min END AS j_min,
           NOT r.seeded AS own,
           -- The order of `rank_by_name` in catalogue/store/regressions.py.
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


-- Every propeller with its series and source.
CREATE VIEW propellers AS
SELECT
    p.name                                  AS name,                 -- Name as printed
    p.series                                AS series,               -- Key of its series
    f.name                                  AS series_name,          -- Full name of its series
    p.blades                                AS blades,               -- Number of blades
    p.area_ratio                            AS area_ratio,           -- Nominal blade area ratio
    p.area_basis                            AS area_basis,           -- Whether that is expanded or developed
    p.expanded_area_ratio                   AS expanded_area_ratio,  -- AE/A0, where known
    p.pitch_ratio_min                       AS pitch_ratio_min,      -- Least nominal pitch ratio
    p.pitch_ratio_max                       AS pitch_ratio_max,      -- Greatest; the same for a model
    p.pitch_basis                           AS pitch_basis,          -- Whether that is the mean or at 0.7R
    p.pitch_07_factor                       AS pitch_07_factor,      -- Pitch at 0.7R over nominal pitch
    p.mean_pitch_factor                     AS mean_pitch_factor,    -- Mean pitch over nominal pitch
    p.diameter_m                            AS diameter_m,           -- Diameter [m]
    p.hub_ratio                             AS hub_ratio,            -- Hub diameter over diameter
    NOT p.seeded                            AS own,                  -- True for the company's own
    p.caution                               AS caution,              -- A warning that goes with every answer
    p.basis                                 AS basis,                -- Basis of the particulars
    s.citation                              AS citation,             -- Where they come from
    p.reference                             AS reference,            -- Table or page there, or the imported file
    s.imported_by                           AS imported_by,          -- Who imported it
    s.imported_at                           AS imported_at,          -- When [ISO 8601, UTC]
    p.area_ratio_max                        AS area_ratio_max        -- Greatest area ratio, if the row stands for a range
FROM propeller p
JOIN series f ON f.key = p.series
JOIN source s ON s.key = p.source;


-- The terms of every polynomial, with the box it is valid in.
CREATE VIEW coefficients AS
SELECT
    r.series                                AS series,               -- Key of the series
    p.name                                  AS name,                 -- The propeller; NULL for a series or a group
    r.label                                 AS variant,              -- Name of the curve
    t.quantity                              AS quantity,             -- The sum that the term belongs to, such as kt or kq
    t.coefficient                           AS coefficient,          -- For kq it gives KQ, not 10 KQ
    t.j_power                               AS j_power,              -- Power of J
    t.pitch_power                           AS pitch_power,          -- Power of the nominal pitch ratio
    t.area_power                            AS area_power,           -- Power of the nominal area ratio
    t.blades_power                          AS blades_power,         -- Power of the number of blades
    t.log_reynolds_power                    AS log_reynolds_power,   -- Power of log10 Rn less the offset
    r.log_reynolds_offset                   AS log_reynolds_offset,  -- That offset
    r.blades_min                            AS blades_min,           -- Least number of blades
    r.blades_max                            AS blades_max,           -- Greatest number of blades
    r.area_ratio_min                        AS area_ratio_min,       -- Least area ratio
    r.area_ratio_max                        AS area_ratio_max,       -- Greatest area ratio
    r.pitch_ratio_min                       AS pitch_ratio_min,      -- Least pitch ratio
    r.pitch_ratio_max                       AS pitch_ratio_max,      -- Greatest pitch ratio
    r.j_min                                 AS j_min,                -- Least J
    r.j_max                                 AS j_max,                -- Greatest J; the curve also ends at zero thrust
    r.reynolds                              AS reynolds,             -- Reynolds number that it stands for
    r.basis                                 AS basis,                -- published, fitted or estimated
    s.citation                              AS citation,             -- Where it comes from
    r.j_min_per_pitch                       AS j_min_per_pitch       -- Least J over the pitch ratio
FROM regression_term t
JOIN regression r ON r.id = t.regression_id
JOIN source s ON s.key = r.source
LEFT JOIN propeller p ON p.id = r.propeller_id
