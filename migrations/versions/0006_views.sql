-- The views for analysts that gain a column, in SQL that SQLite and PostgreSQL both take. Each replaces its namesake.

-- Every curve of every propeller at each 0.01 of J. A group appears at each 0.05 of pitch ratio.
CREATE VIEW curve_variants AS
SELECT
    name                                    AS name,                 -- The propeller
    series                                  AS series,               -- Key of its series
    blades                                  AS blades,               -- Number of blades
    area_ratio                              AS area_ratio,           -- Nominal blade area ratio
    pitch_ratio                             AS pitch_ratio,          -- Nominal pitch ratio
    variant                                 AS variant,              -- Name of the curve
    preferred                               AS preferred,            -- True for the curve that look-ups give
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
    own                                     AS own,                  -- True if the curve rests on the company's data
    ktn                                     AS ktn                   -- The nozzle's share of KT, which is then the total; NULL for an open propeller
FROM propcat_points;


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
    own                                     AS own,                  -- True if the curve rests on the company's data
    ktn                                     AS ktn                   -- The nozzle's share of KT, which is then the total; NULL for an open propeller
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
    is_peak                                 AS is_peak,              -- False where efficiency still rises at the end of the data
    own                                     AS own,                  -- True if the curve rests on the company's data
    ktn                                     AS ktn                   -- The nozzle's share of KT, which is then the total; NULL for an open propeller
FROM propcat_peaks;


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
    s.imported_at                           AS imported_at,          -- When [ISO 8601, UTC]
    o.ktn                                   AS ktn                   -- The nozzle's share of KT, which is then the total; NULL for an open propeller
FROM open_water_point o
JOIN open_water_test t ON t.id = o.test_id
JOIN propeller p ON p.id = t.propeller_id
JOIN source s ON s.key = t.source;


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
    p.area_ratio_max                        AS area_ratio_max,       -- Greatest area ratio, if the row stands for a range
    p.ducted                                AS ducted                -- True if it works in a nozzle
FROM propeller p
JOIN series f ON f.key = p.series
JOIN source s ON s.key = p.source
