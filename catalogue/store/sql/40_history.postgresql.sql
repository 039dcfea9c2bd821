-- What the triggers on each table call. catalogue/store/journal.py makes those triggers from the schema.
-- 40_history.sqlite.sql does the same for SQLite.
--
-- Editors cannot write to the history's tables: these functions do it with the owner's rights.


-- Editors may write to the tables that carry this guard, but only the tables' owner may touch a seeded row.
CREATE FUNCTION propcat_guard() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT pg_has_role(current_user, (SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE') THEN
        RAISE insufficient_privilege USING MESSAGE = format('permission denied for the seeded rows of %s', TG_TABLE_NAME);
    END IF;
    RETURN coalesce(NEW, OLD);
END
$$;


-- Plain SQL takes its turn with the program's changes, before it locks any row.
CREATE FUNCTION propcat_turn() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        RAISE feature_not_supported USING
            MESSAGE = format('TRUNCATE would empty %s behind the history', TG_TABLE_NAME), HINT = 'Use DELETE.';
    END IF;
    PERFORM pg_advisory_xact_lock(x'70726f70636174'::bigint);  -- "propcat", as in catalogue/store/database.py
    RETURN NULL;
END
$$;


-- Tells this transaction from every other. In plain SQL, a transaction is one change.
CREATE FUNCTION propcat_stamp() RETURNS text LANGUAGE sql SET search_path = pg_catalog, pg_temp
RETURN pg_current_xact_id()::text || ' ' || extract(epoch FROM now())::text;


-- Begins a change, and returns its number.
CREATE FUNCTION propcat_open(action text, detail text, file text, checksum text, undoes integer, reversible boolean)
RETURNS integer LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    number integer;
BEGIN
    PERFORM pg_advisory_xact_lock(x'70726f70636174'::bigint);
    DELETE FROM propcat_writer;
    number := (SELECT coalesce(max(change), 0) + 1 FROM propcat_change);
    INSERT INTO propcat_writer VALUES (number, action <> 'sql', propcat_stamp());
    INSERT INTO propcat_change VALUES (
        number, to_char(clock_timestamp() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'), session_user,
        action, detail, file, checksum, undoes, NULL, reversible);
    RETURN number;
END
$$;


-- Begins a change by the program, which an editor may run. An undo is about what the change that it takes back was about.
CREATE FUNCTION propcat_begin(action text, detail text, file text, checksum text, undoes integer, reversible boolean, about integer)
RETURNS integer LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    number integer;
BEGIN
    IF NOT has_table_privilege(coalesce(nullif(current_setting('role'), 'none'), session_user), 'propeller', 'DELETE') THEN
        RAISE insufficient_privilege USING MESSAGE = 'permission denied for table propeller';
    END IF;
    number := propcat_open(action, detail, file, checksum, undoes, reversible);
    INSERT INTO propcat_subject
    SELECT number, id, source, name, name_key FROM propeller
    WHERE id = ANY (about || ARRAY(SELECT propeller_id FROM propcat_subject WHERE change = undoes));
    RETURN number;
END
$$;


-- The propeller, the test and the curve that a row is part of.
CREATE TYPE propcat_part AS (propeller integer, test integer, curve integer);


-- Marks the curves that rest on these parts.
CREATE FUNCTION propcat_outdate(number integer, operation text, parts propcat_part[])
RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
WITH part AS (SELECT * FROM unnest(parts))
UPDATE regression SET outdated_by = number
WHERE outdated_by IS DISTINCT FROM number AND NOT seeded AND id = ANY (ARRAY(
    -- A curve that was written in plain SQL may be built up there, term by term.
    SELECT curve FROM part WHERE operation <> 'INSERT' OR NOT EXISTS (
        SELECT FROM propcat_old_regression JOIN propcat_change USING (change) WHERE id = curve AND NOT existed AND action = 'sql')
    UNION ALL
    SELECT id FROM part JOIN regression ON test_id = test
    UNION ALL
    SELECT id FROM part JOIN regression ON propeller_id = propeller
    WHERE curve IS NULL AND (test IS NULL OR test_id IS NULL AND basis = 'fitted')
    UNION ALL
    -- The curves of the group that the propeller is in, and of the one that it was in.
    SELECT r.id
    FROM part, LATERAL (
        SELECT series, blades, area_ratio FROM propeller WHERE id = part.propeller AND systematic
        UNION ALL
        SELECT series, blades, area_ratio FROM propcat_old_propeller WHERE change = number AND id = part.propeller AND systematic) p
    JOIN regression r ON r.propeller_id IS NULL AND r.series = p.series AND r.blades_min = p.blades
    WHERE curve IS NULL AND (test IS NOT NULL OR EXISTS (SELECT FROM open_water_test WHERE propeller_id = part.propeller))
      AND (r.method = 'estimate corrected by tests' OR r.basis = 'fitted' AND r.area_ratio_min = p.area_ratio)))
$$;


-- A propeller's key follows its name, its areas the nominal one, and its pitch factors their basis.
-- SQL folds only ASCII letters.
CREATE FUNCTION propcat_follow(number integer, propellers integer[]) RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
UPDATE propeller p SET name_key = lower(replace(p.name, ' ', '') COLLATE "C")
FROM propcat_old_propeller old_row
WHERE old_row.change = number AND old_row.id = p.id AND p.id = ANY (propellers)
  AND (p.name COLLATE "C" ~ '^[ -~]*$' OR p.name <> old_row.name AND p.name_key = old_row.name_key);
UPDATE propeller p
SET developed_area_ratio = CASE WHEN p.area_basis = 'developed' THEN p.area_ratio END,
    expanded_area_ratio = CASE WHEN p.area_basis = 'expanded' THEN p.area_ratio ELSE (
        SELECT p.area_ratio * (expanded_area_linear + expanded_area_quadratic * p.area_ratio)
        FROM series WHERE key = p.series AND expanded_area_quadratic > 0) END
FROM propcat_old_propeller old_row
WHERE old_row.change = number AND old_row.id = p.id AND p.id = ANY (propellers)
  AND (p.area_ratio, p.area_basis) <> (old_row.area_ratio, old_row.area_basis);
UPDATE propeller p
SET pitch_07_factor = CASE p.pitch_basis WHEN '0.7r' THEN 1 ELSE old_row.pitch_07_factor / old_row.mean_pitch_factor END,
    mean_pitch_factor = CASE p.pitch_basis WHEN 'mean' THEN 1 ELSE old_row.mean_pitch_factor / old_row.pitch_07_factor END
FROM propcat_old_propeller old_row
WHERE old_row.change = number AND old_row.id = p.id AND p.id = ANY (propellers) AND p.pitch_basis <> old_row.pitch_basis;
-- Only raw runs rest on the diameter, and only a design on that, the hub and the mean line.
SELECT propcat_outdate(number, 'UPDATE', ARRAY(
    SELECT ROW(id, NULL, NULL)::propcat_part FROM propeller p JOIN propcat_old_propeller old_row USING (id)
    WHERE old_row.change = number AND id = ANY (propellers) AND (
        p.diameter_m <> old_row.diameter_m AND EXISTS (
            SELECT FROM open_water_test t JOIN open_water_point ON test_id = t.id WHERE propeller_id = p.id AND thrust_n IS NOT NULL)
        OR (p.diameter_m, p.hub_ratio, p.mean_line) IS DISTINCT FROM (old_row.diameter_m, old_row.hub_ratio, old_row.mean_line)
           AND EXISTS (SELECT FROM regression WHERE propeller_id = p.id AND basis = 'estimated'))))
$$;


-- The query for some columns of the company's rows, as a statement found them or left them, where the two differ.
CREATE FUNCTION propcat_rows(operation text, side text, columns text, unrecorded text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN format('(SELECT %s FROM %s_rows WHERE NOT seeded AND NOT (%s)', columns, side, unrecorded)
    || CASE operation WHEN 'UPDATE' THEN format(' EXCEPT SELECT %s FROM %s_rows)', columns, CASE side WHEN 'old' THEN 'new' ELSE 'old' END)
                      ELSE ')' END;


-- Keeps the rows that a statement changed, as they were, and notes whose they are.
CREATE FUNCTION propcat_record() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET jit = off AS $$
DECLARE
    columns CONSTANT text := TG_ARGV[0];
    inputs CONSTANT text := TG_ARGV[1];      -- the columns that curves rest on
    links CONSTANT text := TG_ARGV[2];       -- those that lead to the row's propeller, test and curve,
    part_of CONSTANT text := TG_ARGV[3];     -- and how, from the row `x`
    unrecorded CONSTANT text := TG_ARGV[4];  -- the condition for rows that go with a parent which this change added
    sides CONSTANT text[] := CASE TG_OP WHEN 'INSERT' THEN '{new}' WHEN 'DELETE' THEN '{old}' ELSE '{old, new}' END;
    parts_in CONSTANT text := 'SELECT $2 || ARRAY(SELECT ROW(%s)::propcat_part FROM (SELECT DISTINCT %s FROM %s changed) x)';
    statement CONSTANT text := TG_OP || ' ' || TG_TABLE_NAME;
    writer propcat_writer;
    side text;
    touched propcat_part[];
    altered propcat_part[];
    propellers integer[];
BEGIN
    SELECT * INTO writer FROM propcat_writer WHERE stamp = propcat_stamp();
    IF writer.change = 0 THEN
        RETURN NULL;
    END IF;
    FOREACH side IN ARRAY sides LOOP
        EXECUTE format(parts_in, part_of, links, propcat_rows(TG_OP, side, columns, unrecorded)) INTO touched USING writer.change, touched;
    END LOOP;
    IF cardinality(touched) = 0 THEN
        RETURN NULL;
    ELSIF writer.change IS NULL THEN
        writer := (propcat_open('sql', statement, NULL, NULL, NULL, true), false, NULL::text);
    ELSIF NOT writer.by_program AND statement <> 'UPDATE regression' THEN  -- Marking a curve is not the user's update.
        UPDATE propcat_change SET detail = detail || ', ' || statement
        WHERE change = writer.change AND strpos(detail || ',', statement || ',') = 0;
    END IF;

    FOREACH side IN ARRAY sides LOOP
        EXECUTE format('INSERT INTO %I SELECT $1, %L, * FROM %s changed ON CONFLICT DO NOTHING',
                       'propcat_old_' || TG_TABLE_NAME, side = 'old', propcat_rows(TG_OP, side, columns, unrecorded))
        USING writer.change;
    END LOOP;

    propellers := ARRAY(SELECT DISTINCT propeller FROM unnest(touched));
    INSERT INTO propcat_subject AS subject
    SELECT writer.change, id, source, name, name_key FROM propeller
    WHERE id = ANY (propellers)
    ON CONFLICT (change, propeller_id, source) DO UPDATE SET name = excluded.name, name_key = excluded.name_key
    WHERE (subject.name, subject.name_key) <> (excluded.name, excluded.name_key);
    IF statement IN ('DELETE propeller', 'UPDATE propeller') THEN
        INSERT INTO propcat_subject SELECT writer.change, id, source, name, name_key FROM old_rows WHERE id = ANY (propellers)
        ON CONFLICT DO NOTHING;
    END IF;

    IF NOT writer.by_program AND inputs <> '' THEN
        FOREACH side IN ARRAY sides LOOP
            EXECUTE format(parts_in, part_of, links, propcat_rows(TG_OP, side, inputs, unrecorded)) INTO altered USING writer.change, altered;
        END LOOP;
        PERFORM propcat_outdate(writer.change, TG_OP, altered);
        IF TG_TABLE_NAME = 'propeller' THEN
            PERFORM propcat_follow(writer.change, propellers);
        END IF;
    ELSIF NOT writer.by_program AND statement = 'UPDATE series' THEN
        -- The members of a series share its conventions.
        UPDATE propeller p SET pitch_basis = f.pitch_basis, area_basis = f.area_basis
        FROM (SELECT key, pitch_basis, area_basis FROM new_rows EXCEPT SELECT key, pitch_basis, area_basis FROM old_rows) f
        WHERE p.series = f.key AND p.systematic AND NOT p.seeded;
    END IF;
    RETURN NULL;
END
$$;

-- A trigger fires without this right. With it, anyone could put the function on a table of their own.
REVOKE EXECUTE ON FUNCTION propcat_record FROM PUBLIC;
