-- Views for analysts, in SQL that SQLite and PostgreSQL both take.
-- The comment above a view and the one after each of its columns become their comments in PostgreSQL.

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
    s.imported_at                           AS imported_at           -- When [ISO 8601, UTC]
FROM propeller p
JOIN series f ON f.key = p.series
JOIN source s ON s.key = p.source;


-- Open-water points from the tank, with their conditions.
CREATE VIEW measured_points AS
SELECT
    p.name                                  AS name,                 -- The propeller
    p.series                                AS series,               -- Key of its series
    p.blades                                AS blades,               -- Number of blades
    p.area_ratio                            AS area_ratio,           -- Nominal blade area ratio
    t.pitch_ratio                           AS pitch_ratio,          -- Nominal pitch ratio tested
    t.label                                 AS test,                 -- Name of the test
    t.correction                            AS correction,           -- with-hub or blades-only
    o.j                                     AS j,                    -- Advance ratio
    o.kt                                    AS kt,                   -- Thrust coefficient
    o.kq                                    AS kq,                   -- Torque coefficient KQ, not 10 KQ
    CASE WHEN o.kq > 0 THEN o.j * o.kt / (6.283185307179586 * o.kq)
    END                                     AS eta,                  -- Open-water efficiency
    coalesce(o.reynolds, t.reynolds)        AS reynolds,             -- Reynolds number of the point, or else the test
    o.speed_m_s                             AS speed_m_s,            -- Speed of advance [m/s]
    o.revolutions_per_s                     AS revolutions_per_s,    -- Rate of revolution [1/s]
    o.thrust_n                              AS thrust_n,             -- Corrected thrust [N]
    o.torque_nm                             AS torque_nm,            -- Corrected torque [Nm]
    t.water_temperature_c                   AS water_temperature_c,  -- Water temperature [°C]
    t.density_kg_m3                         AS density_kg_m3,        -- Water density [kg/m³]
    CAST('measured' AS text)                AS basis,                -- Always measured
    s.citation                              AS citation,             -- Where the test comes from
    s.imported_by                           AS imported_by,          -- Who imported it
    s.imported_at                           AS imported_at           -- When [ISO 8601, UTC]
FROM open_water_point o
JOIN open_water_test t ON t.id = o.test_id
JOIN propeller p ON p.id = t.propeller_id
JOIN source s ON s.key = t.source;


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
    s.citation                              AS citation              -- Where it comes from
FROM regression_term t
JOIN regression r ON r.id = t.regression_id
JOIN source s ON s.key = r.source
LEFT JOIN propeller p ON p.id = r.propeller_id;


-- Cavitation seen on models, and the pressure measured above them.
CREATE VIEW cavitation_observations AS
SELECT
    p.name                                  AS name,                 -- The propeller
    p.series                                AS series,               -- Key of its series
    p.area_ratio                            AS area_ratio,           -- Nominal blade area ratio
    p.pitch_ratio_min                       AS pitch_ratio,          -- Nominal pitch ratio
    c.kt                                    AS kt,                   -- Thrust coefficient
    c.max_lift_coefficient                  AS max_lift_coefficient, -- Greatest CL at 0.8R, as the authors computed it
    c.cavitating_area_percent               AS cavitating_area_percent, -- Share of the blade that cavitates [%]
    c.cavitation_number                     AS cavitation_number,    -- Local cavitation number at which it does
    c.hull_pressure                         AS hull_pressure,        -- Greatest pressure fluctuation [unit not printed]
    c.caution                               AS caution,              -- Why a figure in this row is doubtful
    CAST('measured' AS text)                AS basis,                -- Always measured
    s.citation                              AS citation              -- Where it comes from
FROM cavitation_observation c
JOIN propeller p ON p.id = c.propeller_id
JOIN source s ON s.key = p.source;


-- Misprints and doubtful figures in the sources.
CREATE VIEW errata AS
SELECT
    e.source                                AS source,               -- Key of the publication
    e.place                                 AS place,                -- Where in it
    e.printed                               AS printed,              -- What the text has
    e.used                                  AS used,                 -- What the catalogue stores
    e.status                                AS status,               -- corrected, doubtful or noted
    e.reason                                AS reason,               -- The evidence
    CAST('published' AS text)               AS basis,                -- Always published
    s.citation                              AS citation              -- The publication
FROM erratum e
JOIN source s ON s.key = e.source;


-- Internal: the whole numbers from 0 to 499.
CREATE VIEW propcat_numbers AS
WITH digits (d) AS (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9))
SELECT CAST(100 * a.d + 10 * b.d + c.d AS double precision) AS n FROM digits a, digits b, digits c WHERE a.d < 5;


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
           row_number() OVER (
               PARTITION BY p.name, at.pitch_ratio
               ORDER BY CASE r.basis WHEN 'published' THEN 0 WHEN 'fitted' THEN 1 ELSE 2 END, r.propeller_id IS NULL,
                        coalesce(r.reynolds, 0) DESC, coalesce(r.correction, '') <> 'blades-only', r.id DESC
           ) AS preference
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
       coalesce(sum(value) FILTER (WHERE quantity = 'j_max'), j_max, 1.3 * pitch_ratio + 0.2) AS highest
FROM terms
GROUP BY name, series, blades, area_ratio, pitch_ratio, caution, variant, basis, source, reynolds, j_min, j_max, preference;


-- Internal: those polynomials at every 0.01 of J, as far as their limits and the first zero of thrust.
CREATE VIEW propcat_tabulated AS
WITH summed AS (
    SELECT name, series, blades, area_ratio, pitch_ratio, caution, variant, basis, source, reynolds, preference, j,
           t0 + j * (t1 + j * (t2 + j * (t3 + j * (t4 + j * (t5 + j * (t6 + j * (t7 + j * t8))))))) AS kt,
           q0 + j * (q1 + j * (q2 + j * (q3 + j * (q4 + j * (q5 + j * (q6 + j * (q7 + j * q8))))))) AS kq,
           CASE WHEN basis = 'estimated' THEN ut0 + j * (ut1 + j * ut2) END AS kt_uncertainty,
           CASE WHEN basis = 'estimated' THEN uq0 + j * (uq1 + j * uq2) END AS kq_uncertainty
    FROM propcat_polynomials CROSS JOIN (SELECT n / 100 AS j FROM propcat_numbers) steps
    WHERE j BETWEEN lowest - 1e-6 AND highest + 1e-6 AND j BETWEEN j_min - 1e-6 AND coalesce(j_max, 5) + 1e-6
),
limited AS (
    SELECT *, min(kt) OVER (PARTITION BY name, series, pitch_ratio, preference ORDER BY j) AS least_kt FROM summed
)
SELECT *, CASE WHEN kq > 0 THEN j * kt / (6.283185307179586 * kq) END AS eta FROM limited WHERE least_kt >= 0;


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
    c.kt_uncertainty                        AS kt_uncertainty,       -- 95 % half-width of an estimated KT
    c.kq_uncertainty                        AS kq_uncertainty,       -- 95 % half-width of an estimated KQ
    c.reynolds                              AS reynolds,             -- Reynolds number that it stands for
    c.caution                               AS caution,              -- A warning that goes with every answer
    c.basis                                 AS basis,                -- published, fitted or estimated
    s.citation                              AS citation              -- Where it comes from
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
    kt_uncertainty                          AS kt_uncertainty,       -- 95 % half-width of an estimated KT
    kq_uncertainty                          AS kq_uncertainty,       -- 95 % half-width of an estimated KQ
    reynolds                                AS reynolds,             -- Reynolds number that it stands for
    caution                                 AS caution,              -- A warning that goes with every answer
    basis                                   AS basis,                -- published, fitted or estimated
    citation                                AS citation              -- Where it comes from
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
    j                                       AS j,                    -- Advance ratio of the peak, to 0.01
    kt                                      AS kt,                   -- Thrust coefficient there
    kq                                      AS kq,                   -- Torque coefficient KQ there
    eta                                     AS eta,                  -- Highest open-water efficiency
    kt_uncertainty                          AS kt_uncertainty,       -- 95 % half-width of an estimated KT
    kq_uncertainty                          AS kq_uncertainty,       -- 95 % half-width of an estimated KQ
    reynolds                                AS reynolds,             -- Reynolds number that it stands for
    caution                                 AS caution,              -- A warning that goes with every answer
    basis                                   AS basis,                -- published, fitted or estimated
    citation                                AS citation              -- Where it comes from
FROM (
    SELECT *, row_number() OVER (PARTITION BY name, series, pitch_ratio ORDER BY eta DESC) AS place
    FROM curves WHERE eta IS NOT NULL
) ranked
WHERE place = 1
