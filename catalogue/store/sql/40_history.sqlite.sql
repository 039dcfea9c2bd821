-- What the triggers on each table call. catalogue/store/journal.py makes those triggers from the schema.
-- 40_history.postgresql.sql does the same for PostgreSQL.
--
-- SQLite has no procedures, so a view with an INSTEAD OF trigger stands in for each.


-- The change being made, if any. In plain SQL it lasts for one statement, since the time stands still during one.
CREATE VIEW propcat_current AS
SELECT change, by_program FROM propcat_writer WHERE by_program OR stamp = strftime('%Y-%m-%dT%H:%M:%fZ', 'now');


CREATE VIEW propcat_open AS SELECT '' AS statement WHERE false;


-- Begins a change in plain SQL, or adds to the description of the present one.
CREATE TRIGGER propcat_open INSTEAD OF INSERT ON propcat_open
WHEN NOT EXISTS (SELECT 1 FROM propcat_writer WHERE by_program)
BEGIN
    DELETE FROM propcat_writer WHERE NOT EXISTS (SELECT 1 FROM propcat_current);
    INSERT INTO propcat_writer (change, by_program, stamp)
    SELECT coalesce((SELECT max(change) FROM propcat_change), 0) + 1, false, strftime('%Y-%m-%dT%H:%M:%fZ', 'now')
    WHERE NOT EXISTS (SELECT 1 FROM propcat_writer);
    INSERT INTO propcat_change (change, made_at, action, detail, reversible)
    SELECT change, stamp, 'sql', NEW.statement, true FROM propcat_writer WHERE true
    ON CONFLICT (change) DO UPDATE SET detail = detail || ', ' || NEW.statement
    -- Marking a curve as out of date is an update too, but not the user's.
    WHERE NOT instr(detail || ',', NEW.statement || ',') AND NEW.statement <> 'UPDATE regression';
END;


CREATE VIEW propcat_touch AS SELECT '' AS operation, 0 AS propeller, 0 AS test, 0 AS curve, false AS outdates WHERE false;


-- Notes which propeller the change is about, and in plain SQL marks the curves that rest on the row.
CREATE TRIGGER propcat_touch INSTEAD OF INSERT ON propcat_touch
BEGIN
    INSERT INTO propcat_subject
    SELECT change, id, source, name, name_key FROM propcat_writer, propeller WHERE id = NEW.propeller
    ON CONFLICT (change, propeller_id, source) DO UPDATE SET name = excluded.name, name_key = excluded.name_key
    WHERE (name, name_key) <> (excluded.name, excluded.name_key);
    INSERT INTO propcat_subject
    SELECT change, id, source, name, name_key FROM propcat_writer JOIN propcat_old_propeller USING (change) WHERE id = NEW.propeller
    ON CONFLICT DO NOTHING;
    INSERT INTO propcat_outdate
    SELECT change, NEW.operation, NEW.propeller, NEW.test, NEW.curve FROM propcat_writer WHERE NEW.outdates AND NOT by_program;
END;


CREATE VIEW propcat_outdate AS SELECT 0 AS change, '' AS operation, 0 AS propeller, 0 AS test, 0 AS curve WHERE false;


CREATE TRIGGER propcat_outdate INSTEAD OF INSERT ON propcat_outdate
BEGIN
    UPDATE regression SET outdated_by = NEW.change
    WHERE outdated_by IS NOT NEW.change AND NOT seeded AND id IN (
        -- A curve that was written in plain SQL may be built up there, term by term.
        SELECT NEW.curve WHERE NEW.operation <> 'INSERT' OR NOT EXISTS (
            SELECT 1 FROM propcat_old_regression JOIN propcat_change USING (change)
            WHERE id = NEW.curve AND NOT existed AND action = 'sql')
        UNION ALL
        SELECT id FROM regression WHERE test_id = NEW.test
        UNION ALL
        SELECT id FROM regression
        WHERE NEW.curve IS NULL AND propeller_id = NEW.propeller AND (NEW.test IS NULL OR test_id IS NULL AND basis = 'fitted')
        UNION ALL
        -- The curves of the group that the propeller is in, and of the one that it was in.
        SELECT r.id
        FROM (SELECT series, blades, area_ratio FROM propeller WHERE id = NEW.propeller AND systematic
              UNION ALL
              SELECT series, blades, area_ratio FROM propcat_old_propeller
              WHERE change = NEW.change AND id = NEW.propeller AND systematic) p
        CROSS JOIN regression r ON r.propeller_id IS NULL AND r.series = p.series AND r.blades_min = p.blades
        WHERE NEW.curve IS NULL AND (NEW.test IS NOT NULL OR EXISTS (SELECT 1 FROM open_water_test WHERE propeller_id = NEW.propeller))
          AND (r.method = 'estimate corrected by tests' OR r.basis = 'fitted' AND r.area_ratio_min = p.area_ratio));
END;


CREATE VIEW propcat_follow AS SELECT 0 AS propeller WHERE false;


-- In plain SQL, a propeller's key follows its name, its areas the nominal one, and its pitch factors their basis.
-- SQL folds only ASCII letters.
CREATE TRIGGER propcat_follow INSTEAD OF INSERT ON propcat_follow
WHEN NOT EXISTS (SELECT 1 FROM propcat_writer WHERE by_program)
BEGIN
    UPDATE propeller SET name_key = lower(replace(propeller.name, ' ', ''))
    FROM propcat_writer JOIN propcat_old_propeller old_row USING (change)
    WHERE propeller.id = NEW.propeller AND old_row.id = NEW.propeller
      AND (propeller.name NOT GLOB '*[^ -~]*' OR propeller.name <> old_row.name AND propeller.name_key = old_row.name_key);
    UPDATE propeller
    SET developed_area_ratio = CASE WHEN propeller.area_basis = 'developed' THEN propeller.area_ratio END,
        expanded_area_ratio = CASE WHEN propeller.area_basis = 'expanded' THEN propeller.area_ratio ELSE (
            SELECT propeller.area_ratio * (expanded_area_linear + expanded_area_quadratic * propeller.area_ratio)
            FROM series WHERE key = propeller.series AND expanded_area_quadratic > 0) END
    FROM propcat_writer JOIN propcat_old_propeller old_row USING (change)
    WHERE propeller.id = NEW.propeller AND old_row.id = NEW.propeller
      AND (propeller.area_ratio, propeller.area_basis) <> (old_row.area_ratio, old_row.area_basis);
    UPDATE propeller
    SET pitch_07_factor = CASE propeller.pitch_basis WHEN '0.7r' THEN 1 ELSE old_row.pitch_07_factor / old_row.mean_pitch_factor END,
        mean_pitch_factor = CASE propeller.pitch_basis WHEN 'mean' THEN 1 ELSE old_row.mean_pitch_factor / old_row.pitch_07_factor END
    FROM propcat_writer JOIN propcat_old_propeller old_row USING (change)
    WHERE propeller.id = NEW.propeller AND old_row.id = NEW.propeller AND propeller.pitch_basis <> old_row.pitch_basis;
    INSERT INTO propcat_subject
    SELECT change, id, source, name, name_key FROM propcat_writer, propeller WHERE id = NEW.propeller
    ON CONFLICT (change, propeller_id, source) DO UPDATE SET name_key = excluded.name_key;
    -- Only raw runs rest on the diameter, and only a design on that, the hub and the mean line.
    INSERT INTO propcat_outdate
    SELECT change, 'UPDATE', p.id, NULL, NULL
    FROM propcat_writer JOIN propcat_old_propeller old_row USING (change) JOIN propeller p USING (id)
    WHERE id = NEW.propeller AND (
        p.diameter_m <> old_row.diameter_m AND EXISTS (
            SELECT 1 FROM open_water_test t JOIN open_water_point ON test_id = t.id WHERE propeller_id = p.id AND thrust_n IS NOT NULL)
        OR (p.diameter_m, p.hub_ratio, p.mean_line) IS NOT (old_row.diameter_m, old_row.hub_ratio, old_row.mean_line)
           AND EXISTS (SELECT 1 FROM regression WHERE propeller_id = p.id AND basis = 'estimated'));
END;


-- The members of a series share its conventions.
CREATE TRIGGER propcat_conventions AFTER UPDATE OF pitch_basis, area_basis ON series
WHEN NOT NEW.seeded AND (NEW.pitch_basis, NEW.area_basis) <> (OLD.pitch_basis, OLD.area_basis)
    AND NOT EXISTS (SELECT 1 FROM propcat_writer WHERE by_program)
BEGIN
    UPDATE propeller SET pitch_basis = NEW.pitch_basis, area_basis = NEW.area_basis WHERE series = NEW.key AND systematic;
END;
