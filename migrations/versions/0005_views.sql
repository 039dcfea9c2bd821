-- Views in SQL that SQLite and PostgreSQL both take.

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


-- What the company notes of its propellers, such as a yard number or a customer.
CREATE VIEW propeller_attributes AS
SELECT
    p.name                                  AS name,                 -- The propeller
    a.key                                   AS key,                  -- Name of the attribute
    a.value                                 AS value                 -- Its value
FROM propeller_attribute a
JOIN propeller p ON p.id = a.propeller_id;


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
