-- Editors may write to the tables that carry this guard, but only the tables' owner may touch a seeded row.

CREATE FUNCTION propcat_guard() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT pg_has_role(current_user, (SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE') THEN
        RAISE insufficient_privilege USING MESSAGE = format('permission denied for the seeded rows of %s', TG_TABLE_NAME);
    END IF;
    RETURN coalesce(NEW, OLD);
END
$$;


DO $$
DECLARE
    guarded text;
BEGIN
    FOREACH guarded IN ARRAY ARRAY[
        'source', 'series', 'subseries', 'propeller', 'blade_section', 'section_ordinate', 'open_water_test',
        'open_water_point', 'dummy_hub_run', 'regression', 'regression_term', 'design_point', 'cavitation_observation'
    ] LOOP
        EXECUTE format('CREATE TRIGGER guard_new AFTER INSERT OR UPDATE ON %I
                        FOR EACH ROW WHEN (NEW.seeded) EXECUTE FUNCTION propcat_guard()', guarded);
        EXECUTE format('CREATE TRIGGER guard_old BEFORE UPDATE OR DELETE ON %I
                        FOR EACH ROW WHEN (OLD.seeded) EXECUTE FUNCTION propcat_guard()', guarded);
    END LOOP;
END
$$
