-- The views of stored rows, for both engines.
--
-- In PostgreSQL, the line above a view and the comment after each of its columns become their descriptions.
-- Users' queries rest on the order of a view's columns, so a new column goes last.
-- Names that start with propcat_ are internal.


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
JOIN source s ON s.key = p.source;


-- What the company notes of its propellers, such as a yard number or a customer.
CREATE VIEW propeller_attributes AS
SELECT
    p.name                                  AS name,                 -- The propeller
    a.key                                   AS key,                  -- Name of the attribute
    a.value                                 AS value                 -- Its value
FROM propeller_attribute a
JOIN propeller p ON p.id = a.propeller_id;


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


-- The terms of every polynomial, with the box it is valid in. Curves that are out of date are left out.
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
WHERE r.outdated_by IS NULL;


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


-- Each change to the company's data, with a row for each propeller that it touched.
CREATE VIEW history AS
SELECT
    c.change                                AS "change",             -- Its number; later changes have higher ones
    c.made_at                               AS "at",                 -- When it was made [ISO 8601, UTC]
    c.made_by                               AS "by",                 -- The database login; in SQLite the user's, if known
    c.action                                AS "action",             -- import, design, fit, edit, remove, sql, undo, repair, restore, upgrade or purge
    s.name                                  AS name,                 -- The propeller, as it was then named
    c.detail                                AS detail,               -- What was asked for, or which tables plain SQL wrote to
    c.file                                  AS file,                 -- The file or folder that was read
    c.checksum                              AS checksum,             -- Its SHA-256
    c.undoes                                AS undoes,               -- The change that it takes back
    (SELECT max(u.change) FROM propcat_change u WHERE u.undoes = c.change
    )                                       AS undone_by,            -- The change that took it back
    (SELECT p.name FROM propeller p WHERE p.id = s.propeller_id AND p.source = s.source
    )                                       AS current_name          -- The propeller's name today; NULL if it is gone
FROM propcat_change c
LEFT JOIN propcat_subject s ON s.change = c.change;


-- The company's curves that give no answer, since plain SQL changed them or what they rest on.
CREATE VIEW outdated_curves AS
SELECT
    r.series                                AS series,               -- Key of the series
    p.name                                  AS name,                 -- The propeller; NULL for a group
    r.label                                 AS variant,              -- Name of the curve
    r.basis                                 AS basis,                -- published, fitted or estimated
    r.outdated_by                           AS outdated_by           -- The change that did it; NULL if it never had KT and KQ
FROM regression r
LEFT JOIN propeller p ON p.id = r.propeller_id
WHERE NOT r.seeded AND (
    r.outdated_by IS NOT NULL
    OR NOT EXISTS (SELECT 1 FROM regression_term t WHERE t.regression_id = r.id AND t.quantity = 'kt')
    OR NOT EXISTS (SELECT 1 FROM regression_term t WHERE t.regression_id = r.id AND t.quantity = 'kq'))
   OR NOT r.seeded AND p.ducted <> EXISTS (SELECT 1 FROM regression_term t WHERE t.regression_id = r.id AND t.quantity = 'ktn');
