-- open_water(), and the arithmetic on curves that the other functions share.
--
-- It follows catalogue/curves/ and catalogue/hydro/curve_set.py, and tests/store/test_functions.py holds the two together.


-- Polynomials in J, lowest power first. `ktn` is NULL for an open propeller.
CREATE TYPE propcat_curve AS (
    kt float8[], kq float8[], kt_uncertainty float8[], kq_uncertainty float8[], j_min float8, j_max float8,
    area_ratio float8, pitch_ratio float8, closeness float8,
    basis text, source text, reynolds float8, scaling text, caution text,
    ktn float8[]
);


-- The value of such a polynomial at one J.
CREATE FUNCTION propcat_value(c float8[], j float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN c[1] + j * (c[2] + j * (c[3] + j * (c[4] + j * (c[5] + j * (c[6] + j * (c[7] + j * (c[8] + j * c[9])))))));


-- The ITTC 1978 model line, without its thickness factor.
CREATE FUNCTION propcat_friction(rn float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 0.044 / greatest(rn, 2e5) ^ (1 / 6::float8) - 5 / greatest(rn, 2e5) ^ (2 / 3::float8);


-- A series' nominal area ratio, from one that may be the expanded.
CREATE FUNCTION propcat_nominal_area(linear float8, quadratic float8, area float8, basis text) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN basis = 'expanded' AND quadratic > 0
            THEN 2 * area / (linear + sqrt(linear ^ 2 + 4 * quadratic * area))
            ELSE area END;


-- Whether J is within the curve's limits and not past its first zero of thrust. A scaled curve also ends where its
-- efficiency reaches 95 % of the actuator disc's. In a nozzle, only the disc's own share speeds up the water.
CREATE FUNCTION propcat_holds(c propcat_curve, j float8, scaled boolean) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    at float8;
    kt float8;
    on_the_disc float8;
BEGIN
    IF j IS NULL OR j < 0 OR j NOT BETWEEN c.j_min - 1e-6 AND c.j_max + 1e-6 THEN
        RETURN false;
    END IF;
    FOR step IN 0..32 LOOP
        at := c.j_min + (j - c.j_min) * step / 32;
        kt := propcat_value(c.kt, at);
        on_the_disc := CASE WHEN c.ktn IS NULL THEN kt ELSE kt - propcat_value(c.ktn, at) END;
        IF kt < -1e-12 OR scaled AND propcat_value(c.kq, at) + 1e-12
                < greatest(kt, 0) * (at + sqrt(at ^ 2 + 8 / pi() * greatest(on_the_disc, 0))) / (4 * pi() * 0.95) THEN
            RETURN false;
        END IF;
    END LOOP;
    RETURN true;
END
$$;


-- Adds one regression, with its weight and its scale correction, to the curve being built.
CREATE FUNCTION propcat_add(c propcat_curve, r regression, s subseries, area float8, weight float8, rn float8)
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
            WHEN 'ktn' THEN
                c.ktn := coalesce(c.ktn, array_fill(0::float8, '{9}'));
                c.ktn[term.place] := c.ktn[term.place] + weight * term.value;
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


-- Whether the curves that answer for a series and blade number are ducted, and which of them then lack the nozzle's terms.
CREATE FUNCTION propcat_nozzles(wanted text, z integer, OUT ducted boolean, OUT lacking integer[])
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET jit = off AS $$
BEGIN
    SELECT coalesce(bool_or(has_terms OR in_nozzle), false), array_agg(id) FILTER (WHERE NOT has_terms) INTO ducted, lacking
    FROM (
        -- With LIMIT and not EXISTS, the planner cannot choose to read the terms of all curves.
        SELECT r.id, (SELECT 1 FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn' LIMIT 1) IS NOT NULL AS has_terms,
               (SELECT p.ducted FROM propeller p WHERE p.id = r.propeller_id) AS in_nozzle
        FROM regression r
        WHERE serves_series AND series = wanted AND blades_min <= z AND blades_max >= z
          AND (seeded OR NOT EXISTS (
              SELECT FROM regression p WHERE p.serves_series AND p.series = wanted AND p.seeded AND p.basis = 'published'))
        OFFSET 0
    ) answering;
    lacking := CASE WHEN ducted THEN lacking END;
END
$$;


-- A series' curve for some particulars, linear in area ratio between its groups; NULL outside its range.
CREATE FUNCTION propcat_series_curve(wanted text, z float8, area float8, pitch float8, rn float8, pitch_basis text, area_basis text)
RETURNS propcat_curve LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    f series;
    s subseries;
    r regression;
    below regression;
    above regression;
    c propcat_curve;
    share float8;
    no_band CONSTANT float8[] := array_fill(0::float8, '{9}');
    band_below float8[];
    banded float8;
    in_gap float8;
    untested float8;
    lacking integer[];
BEGIN
    IF pitch_basis NOT IN ('nominal', 'mean', '0.7r') OR area_basis NOT IN ('nominal', 'expanded', 'developed') THEN
        RAISE invalid_parameter_value USING MESSAGE = 'pitch_basis is nominal, mean or 0.7r; area_basis is nominal, expanded or developed';
    ELSIF rn NOT BETWEEN 2e5 AND 2e9 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'reynolds lies between 2e5 and 2e9';
    ELSIF (z BETWEEN 2 AND 15 AND z = floor(z) AND area BETWEEN 0.05 AND 2.5 AND pitch BETWEEN 0.1 AND 4) IS NOT TRUE THEN
        RETURN NULL;
    END IF;
    SELECT * INTO f FROM series WHERE key = wanted;
    SELECT * INTO s FROM subseries WHERE series = wanted AND blades = z::integer;
    IF NOT FOUND THEN
        RETURN NULL;
    END IF;
    area := propcat_nominal_area(f.expanded_area_linear, f.expanded_area_quadratic, area, area_basis);
    pitch := CASE WHEN pitch_basis IN ('nominal', f.pitch_basis) THEN pitch
                  WHEN pitch_basis = 'mean' THEN pitch / s.mean_pitch_slope
                  ELSE (pitch - s.pitch_07_offset - s.pitch_07_per_area * area) / s.pitch_07_slope END;

    FOR r IN
        SELECT * FROM regression
        WHERE serves_series AND series = wanted AND blades_min <= s.blades AND blades_max >= s.blades
          -- Beside a publication, none of the company's curves answer.
          AND (seeded OR NOT EXISTS (
              SELECT FROM regression p WHERE p.serves_series AND p.series = wanted AND p.seeded AND p.basis = 'published'))
        ORDER BY array_position('{published, fitted, estimated}'::text[], basis), propeller_id IS NOT NULL, seeded,
                 coalesce(reynolds, 0) DESC, correction IS DISTINCT FROM 'blades-only', id DESC
    LOOP
        CONTINUE WHEN (pitch BETWEEN r.pitch_ratio_min - 1e-6 AND r.pitch_ratio_max + 1e-6) IS NOT TRUE;
        IF area >= r.area_ratio_min - 1e-6 AND (below.id IS NULL
                OR greatest(area - r.area_ratio_max - 1e-6, 0) < greatest(area - below.area_ratio_max - 1e-6, 0)) THEN
            below := r;
        END IF;
        IF area <= r.area_ratio_max + 1e-6 AND (above.id IS NULL
                OR greatest(r.area_ratio_min - area - 1e-6, 0) < greatest(above.area_ratio_min - area - 1e-6, 0)) THEN
            above := r;
        END IF;
    END LOOP;
    IF below.id IS NULL OR above.id IS NULL THEN
        RETURN NULL;
    END IF;
    lacking := (propcat_nozzles(wanted, s.blades)).lacking;
    IF below.id = ANY (lacking) OR above.id = ANY (lacking) AND above.area_ratio_min > below.area_ratio_max + 1e-6 THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('The curve %L in the series %s has no nozzle, and its propeller or others beside it have.',
                             CASE WHEN below.id = ANY (lacking) THEN below.label ELSE above.label END, wanted),
            HINT = 'The view history tells of the change.';
    END IF;

    c.kt := array_fill(0::float8, '{9}');
    c := ROW(c.kt, c.kt, c.kt, c.kt, 0, 5, area, pitch, NULL, NULL, NULL, NULL, 'none', NULL, NULL);
    r := below;
    IF above.area_ratio_min > below.area_ratio_max + 1e-6 THEN
        share := (area - below.area_ratio_max) / (above.area_ratio_min - below.area_ratio_max);
        c := propcat_add(c, below, s, below.area_ratio_max, 1 - share, rn);
        band_below := c.kt_uncertainty;
        c := propcat_add(c, above, s, above.area_ratio_min, share, rn);
        IF below.basis = 'published' AND above.basis <> 'published' OR below.basis = 'fitted' AND above.basis = 'estimated' THEN
            r := above;
        END IF;
        -- A neighbour that states no band is not thereby exact: the other's band then counts in full.
        banded := (1 - share) * (band_below <> no_band)::integer + share * (c.kt_uncertainty <> band_below)::integer;
        IF banded > 0 THEN
            FOR place IN 1..9 LOOP
                c.kt_uncertainty[place] := c.kt_uncertainty[place] / banded;
                c.kq_uncertainty[place] := c.kq_uncertainty[place] / banded;
            END LOOP;
            in_gap := (r.basis = 'fitted')::integer * 0.8 * (area - below.area_ratio_max) * (above.area_ratio_min - area);
            c.kt_uncertainty[1] := c.kt_uncertainty[1] + in_gap * abs(c.kt[1]);
            c.kq_uncertainty[1] := c.kq_uncertainty[1] + in_gap * abs(c.kq[1]);
        END IF;
    ELSE
        c := propcat_add(c, below, s, area, 1, rn);
    END IF;
    untested := greatest(s.tested_area_min - area, area - s.tested_area_max, 0);
    c.closeness := 1 / (1 + (untested / 0.15) ^ 2);
    c.basis := r.basis;
    c.source := r.source;
    c.reynolds := CASE WHEN c.scaling = 'none' THEN r.reynolds ELSE rn END;
    c.caution := nullif(concat_ws(' ', s.caution,
        CASE WHEN untested > 1e-6 THEN 'Outside the area ratios tested with this blade number.' END), '');
    RETURN c;
END
$$;


CREATE FUNCTION open_water(
    series text, blades float8, area_ratio float8, pitch_ratio float8, j float8,
    reynolds float8 DEFAULT NULL, pitch_basis text DEFAULT 'nominal', area_basis text DEFAULT 'nominal'
) RETURNS TABLE (
    kt float8, kq float8, eta float8, basis text, kt_uncertainty float8, kq_uncertainty float8,
    scaling text, caution text, citation text, ktn float8
) LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 1 SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    c propcat_curve := propcat_series_curve(
        lower(replace(series, ' ', '')), blades, area_ratio, pitch_ratio, reynolds, pitch_basis, area_basis);
BEGIN
    -- PostgreSQL raises an error where a product underflows.
    j := CASE WHEN j BETWEEN 0 AND 1e-20 THEN 0 ELSE j END;
    IF c.basis IS NOT NULL AND propcat_holds(c, j, reynolds IS NOT NULL) THEN
        kt := propcat_value(c.kt, j);
        kq := propcat_value(c.kq, j);
        ktn := propcat_value(c.ktn, j);
        eta := CASE WHEN kq > 0 THEN j * kt / (2 * pi() * kq) END;
        kt_uncertainty := nullif(propcat_value(c.kt_uncertainty, j), 0);
        kq_uncertainty := nullif(propcat_value(c.kq_uncertainty, j), 0);
        SELECT c.basis, c.scaling, c.caution, s.citation INTO basis, scaling, caution, citation FROM source s WHERE s.key = c.source;
        RETURN NEXT;
    END IF;
END
$$;

COMMENT ON FUNCTION open_water(text, float8, float8, float8, float8, float8, text, text)
IS 'KT, KQ, efficiency and a nozzle''s share of KT for particulars inside a series, as `propcat curve` gives them. No row outside its range.';
