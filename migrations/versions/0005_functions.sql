-- A curve that is out of date is refused, and left out of comparisons. Each function replaces its namesake.

-- Adds one regression, with its weight and its scale correction, to the curve being built.
CREATE OR REPLACE FUNCTION propcat_add(c propcat_curve, r regression, s subseries, area float8, weight float8, rn float8)
RETURNS propcat_curve LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    term record;
    above boolean := coalesce(rn > r.reynolds, false);
    own_terms boolean := false;
    has_kt boolean := false;
    has_kq boolean := false;
    solidity float8 := s.solidity_factor * area;
    drag_lost float8;
BEGIN
    c.j_min := greatest(c.j_min, r.j_min, r.j_min_per_pitch * c.pitch_ratio);
    c.j_max := least(c.j_max, r.j_max);
    FOR term IN
        SELECT quantity, j_power + 1 AS place,
               sum(coefficient * c.pitch_ratio ^ pitch_power * area ^ area_power * s.blades ^ blades_power
                   * CASE WHEN log_reynolds_power = 0 THEN 1
                          ELSE (log(rn) - coalesce(r.log_reynolds_offset, 0)) ^ log_reynolds_power END
                   -- In one order, so that not even the last bit depends on the plan.
                   ORDER BY pitch_power, area_power, blades_power, log_reynolds_power) AS value
        FROM regression_term
        WHERE regression_id = r.id AND (above OR quantity NOT IN ('kt_reynolds', 'kq_reynolds'))
        GROUP BY quantity, j_power ORDER BY quantity, j_power
    LOOP
        own_terms := own_terms OR term.quantity = 'kt_reynolds';
        has_kt := has_kt OR term.quantity = 'kt';
        has_kq := has_kq OR term.quantity = 'kq';
        CASE term.quantity
            WHEN 'kt', 'kt_reynolds' THEN c.kt[term.place] := c.kt[term.place] + weight * term.value;
            WHEN 'kq', 'kq_reynolds' THEN c.kq[term.place] := c.kq[term.place] + weight * term.value;
            WHEN 'kt_uncertainty' THEN c.kt_uncertainty[term.place] := c.kt_uncertainty[term.place] + weight * term.value;
            WHEN 'kq_uncertainty' THEN c.kq_uncertainty[term.place] := c.kq_uncertainty[term.place] + weight * term.value;
            WHEN 'j_min' THEN c.j_min := greatest(c.j_min, term.value);
            WHEN 'j_max' THEN c.j_max := least(c.j_max, term.value);
        END CASE;
    END LOOP;
    IF r.outdated_by IS NOT NULL OR NOT (has_kt AND has_kq) THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('The curve %L in the series %s is out of date: %s', r.label, r.series,
                             coalesce('change ' || r.outdated_by || ' altered it or what it rests on.', 'it lacks KT or KQ.')),
            HINT = 'An editor fits it afresh with `propcat db repair`. The view history tells of the change.';
    ELSIF own_terms THEN
        c.scaling := 'series-reynolds-terms';
    ELSIF rn <> r.reynolds AND solidity + s.thickness_over_d IS NOT NULL THEN
        drag_lost := 2 * (1 + 2 * s.thickness_over_d * s.blades / solidity) * (propcat_friction(r.reynolds) - propcat_friction(rn));
        c.kt[1] := c.kt[1] + weight * 0.3 * drag_lost * c.pitch_ratio * solidity;
        c.kq[1] := c.kq[1] - weight * 0.25 * drag_lost * solidity;
        c.scaling := 'ittc-friction-line';
    END IF;
    RETURN c;
END
$$;


-- The series in order and then the tests. Only a test has a guide, which it follows beyond its points.
CREATE OR REPLACE FUNCTION propcat_members(z integer, area float8, pitch float8, rn float8, pitch_meant text, area_meant text)
RETURNS TABLE (
    title text, parent text, c propcat_curve, segmental boolean, stands_alone boolean, guide propcat_curve, unlikeness float8
) LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 8 SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    reach float8 := 1 / 64::float8;
    distances float8[];
    rim float8;
    near record;
    r regression;
    p propeller;
    factor float8;
    outdated CONSTANT text[] := ARRAY(
        SELECT o.series FROM regression o
        WHERE o.outdated_by IS NOT NULL AND o.serves_series AND z BETWEEN o.blades_min AND o.blades_max AND NOT EXISTS (
            SELECT FROM regression b WHERE b.serves_series AND b.series = o.series AND b.seeded AND b.basis = 'published'));
BEGIN
    FOR title, segmental IN
        SELECT f.key, f.section_type IS NOT DISTINCT FROM 'segmental' FROM subseries s JOIN series f ON f.key = s.series
        WHERE s.blades = z ORDER BY f.key COLLATE "C"
    LOOP
        IF title = ANY (outdated) THEN
            RAISE WARNING 'Left out %: a curve of it is out of date. See the view outdated_curves.', title;
            CONTINUE;
        END IF;
        c := propcat_series_curve(title, z, area, pitch, rn, pitch_meant, area_meant);
        stands_alone := c.basis IS NOT NULL;
        parent := NULL;
        unlikeness := 1;
        IF NOT stands_alone THEN
            c := propcat_just_outside(title, z, area, pitch, rn, pitch_meant, area_meant);
            parent := title;
            title := title || ' (carried)';
        END IF;
        IF c.basis IS NOT NULL THEN
            RETURN NEXT;
        END IF;
    END LOOP;

    LOOP
        distances := ARRAY(SELECT distance FROM propcat_tested(z, area, pitch, pitch_meant, reach));
        EXIT WHEN cardinality(distances) > 6 OR reach = 1;
        reach := 4 * reach;
    END LOOP;
    rim := CASE WHEN cardinality(distances) > 6 THEN greatest(distances[7], 1.5 * distances[1], 1e-6) ELSE 1 END;
    FOR near IN SELECT * FROM propcat_tested(z, area, pitch, pitch_meant, reach) WHERE distance < rim LIMIT 6 LOOP
        SELECT * INTO r FROM regression WHERE id = near.curve_id;
        SELECT * INTO p FROM propeller WHERE id = r.propeller_id;
        IF r.outdated_by IS NOT NULL THEN
            RAISE WARNING 'Left out %: its curve is out of date. See the view outdated_curves.', p.name;
            CONTINUE;
        END IF;
        factor := coalesce(p.pitch_07_factor, 1);
        guide := propcat_guide(z, area, factor * near.wanted);
        c := propcat_carried(propcat_single(r, propcat_section(p), p.area_ratio, near.known, rn),
                             propcat_guide(z, p.area_ratio, factor * near.known), guide, area, near.wanted, 0.01);
        c.closeness := (1 - near.distance ^ 2) ^ 2 * least(4 * (1 - near.distance / rim), 1);
        unlikeness := 0.05 ^ 2 + (near.distance / CASE WHEN r.seeded THEN 0.5 ELSE 1 END) ^ 2;
        parent := p.name;
        title := p.name || CASE WHEN p.name = 'combined' OR EXISTS (SELECT FROM series WHERE key = p.name) THEN ' (test)' ELSE '' END;
        segmental := EXISTS (SELECT FROM series WHERE key = p.series AND section_type = 'segmental');
        stands_alone := true;
        RETURN NEXT;
    END LOOP;
END
$$
