-- The views of curves, for both engines. Each engine works out their rows in its own 21_curve_points file.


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
