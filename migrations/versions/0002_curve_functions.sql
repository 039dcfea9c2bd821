-- Curves in PostgreSQL. These follow catalogue/query/family.py, scale.py and compare.py step by step, and a property
-- test holds the two together. Names that start with propcat_ are internal.

-- Polynomials in J, lowest power first.
CREATE TYPE propcat_curve AS (
    kt float8[], kq float8[], kt_uncertainty float8[], kq_uncertainty float8[], j_min float8, j_max float8,
    area_ratio float8, pitch_ratio float8, closeness float8,
    basis text, source text, reynolds float8, scaling text, caution text
);


CREATE FUNCTION propcat_value(c float8[], j float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN c[1] + j * (c[2] + j * (c[3] + j * (c[4] + j * (c[5] + j * (c[6] + j * (c[7] + j * (c[8] + j * c[9])))))));


CREATE FUNCTION propcat_fade(depth float8, width float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least(greatest(depth / width, 0), 1) + 1e-6;


-- The ITTC 1978 model line, without its thickness factor.
CREATE FUNCTION propcat_friction(rn float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN 0.044 / greatest(rn, 2e5) ^ (1 / 6::float8) - 5 / greatest(rn, 2e5) ^ (2 / 3::float8);


-- Whether J is within the curve's limits and not past its first zero of thrust. A scaled curve also ends where its
-- efficiency reaches 95 % of the actuator disc's.
CREATE FUNCTION propcat_holds(c propcat_curve, j float8, scaled boolean) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    at float8;
    kt float8;
BEGIN
    IF j IS NULL OR j < 0 OR j NOT BETWEEN c.j_min - 1e-6 AND c.j_max + 1e-6 THEN
        RETURN false;
    END IF;
    FOR step IN 0..32 LOOP
        at := c.j_min + (j - c.j_min) * step / 32;
        kt := propcat_value(c.kt, at);
        IF kt < -1e-12 OR scaled AND propcat_value(c.kq, at) + 1e-12
                < greatest(kt, 0) * (at + sqrt(at ^ 2 + 8 / pi() * greatest(kt, 0))) / (4 * pi() * 0.95) THEN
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
    solidity float8 := s.solidity_factor * area;
    drag_lost float8;
BEGIN
    c.j_min := greatest(c.j_min, r.j_min);
    c.j_max := least(c.j_max, r.j_max);
    FOR term IN
        SELECT quantity, j_power + 1 AS place,
               sum(coefficient * c.pitch_ratio ^ pitch_power * area ^ area_power * s.blades ^ blades_power
                   * CASE WHEN log_reynolds_power = 0 THEN 1
                          ELSE (log(rn) - coalesce(r.log_reynolds_offset, 0)) ^ log_reynolds_power END) AS value
        FROM regression_term
        WHERE regression_id = r.id AND (above OR quantity NOT IN ('kt_reynolds', 'kq_reynolds'))
        GROUP BY quantity, j_power
    LOOP
        own_terms := own_terms OR term.quantity = 'kt_reynolds';
        CASE term.quantity
            WHEN 'kt', 'kt_reynolds' THEN c.kt[term.place] := c.kt[term.place] + weight * term.value;
            WHEN 'kq', 'kq_reynolds' THEN c.kq[term.place] := c.kq[term.place] + weight * term.value;
            WHEN 'kt_uncertainty' THEN c.kt_uncertainty[term.place] := c.kt_uncertainty[term.place] + weight * term.value;
            WHEN 'kq_uncertainty' THEN c.kq_uncertainty[term.place] := c.kq_uncertainty[term.place] + weight * term.value;
            WHEN 'j_min' THEN c.j_min := greatest(c.j_min, term.value);
            WHEN 'j_max' THEN c.j_max := least(c.j_max, term.value);
        END CASE;
    END LOOP;
    IF own_terms THEN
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
    untested float8;
    area_depth float8[] := '{-Infinity, -Infinity}';
    pitch_depth float8[] := '{-Infinity, -Infinity}';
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
    IF area_basis = 'expanded' AND f.expanded_area_quadratic > 0 THEN
        area := 2 * area / (f.expanded_area_linear + sqrt(f.expanded_area_linear ^ 2 + 4 * f.expanded_area_quadratic * area));
    END IF;
    pitch := CASE WHEN pitch_basis IN ('nominal', f.pitch_basis) THEN pitch
                  WHEN pitch_basis = 'mean' THEN pitch / s.mean_pitch_slope
                  ELSE (pitch - s.pitch_07_offset - s.pitch_07_per_area * area) / s.pitch_07_slope END;

    FOR r IN
        SELECT * FROM regression
        WHERE serves_series AND series = wanted AND blades_min <= s.blades AND blades_max >= s.blades
        ORDER BY array_position('{published, fitted, estimated}'::text[], basis), propeller_id IS NOT NULL,
                 coalesce(reynolds, 0) DESC, correction IS DISTINCT FROM 'blades-only', id DESC
    LOOP
        area_depth := ARRAY[greatest(area_depth[1], area - r.area_ratio_min), greatest(area_depth[2], r.area_ratio_max - area)];
        pitch_depth := ARRAY[greatest(pitch_depth[1], pitch - r.pitch_ratio_min), greatest(pitch_depth[2], r.pitch_ratio_max - pitch)];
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

    c.kt := array_fill(0::float8, '{9}');
    c := ROW(c.kt, c.kt, c.kt, c.kt, 0, 5, area, pitch, NULL, NULL, NULL, NULL, 'none', NULL);
    r := below;
    IF above.area_ratio_min > below.area_ratio_max + 1e-6 THEN
        share := (area - below.area_ratio_max) / (above.area_ratio_min - below.area_ratio_max);
        c := propcat_add(c, below, s, below.area_ratio_max, 1 - share, rn);
        c := propcat_add(c, above, s, above.area_ratio_min, share, rn);
        IF below.basis = 'published' AND above.basis <> 'published' OR below.basis = 'fitted' AND above.basis = 'estimated' THEN
            r := above;
        END IF;
    ELSE
        c := propcat_add(c, below, s, area, 1, rn);
    END IF;
    untested := greatest(s.tested_area_min - area, area - s.tested_area_max, 0);
    c.closeness := propcat_fade(least(area_depth[1], area_depth[2]), 0.05)
                 * propcat_fade(least(pitch_depth[1], pitch_depth[2]), 0.10) / (1 + (untested / 0.15) ^ 2);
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
    scaling text, caution text, citation text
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
        eta := CASE WHEN kq > 0 THEN j * kt / (2 * pi() * kq) END;
        IF c.basis = 'estimated' THEN
            kt_uncertainty := propcat_value(c.kt_uncertainty, j);
            kq_uncertainty := propcat_value(c.kq_uncertainty, j);
        END IF;
        SELECT c.basis, c.scaling, c.caution, s.citation INTO basis, scaling, caution, citation FROM source s WHERE s.key = c.source;
        RETURN NEXT;
    END IF;
END
$$;


COMMENT ON FUNCTION open_water IS 'KT, KQ and efficiency of particulars inside a series, as `propcat curve` gives them. No row outside its range.';


CREATE FUNCTION compare_series(
    blades float8, area_ratio float8, pitch_ratio float8, j float8,
    reynolds float8 DEFAULT 2e6, pitch_basis text DEFAULT '0.7r', area_basis text DEFAULT 'expanded'
) RETURNS TABLE (
    series text, kt float8, kq float8, eta float8, basis text, kt_uncertainty float8, kq_uncertainty float8,
    weight float8, nominal_area_ratio float8, nominal_pitch_ratio float8, scaling text, caution text, citation text
) LANGUAGE sql STABLE PARALLEL SAFE ROWS 5 SET search_path FROM CURRENT SET jit = off AS $$
WITH spread AS (
    SELECT max(value) FILTER (WHERE name = 'spread.kt_floor') AS kt_floor,
           max(value) FILTER (WHERE name = 'spread.kt_share') AS kt_share,
           max(value) FILTER (WHERE name = 'spread.kq_floor') AS kq_floor,
           max(value) FILTER (WHERE name = 'spread.kq_share') AS kq_share
    FROM method_constant
),
found AS MATERIALIZED (
    SELECT s.series, propcat_series_curve(s.series, $1, $2, $3, coalesce($5, 2e6), $6, $7) AS c,
           CASE WHEN $4 BETWEEN 0 AND 1e-20 THEN 0 ELSE $4 END AS j
    FROM subseries s WHERE s.blades = $1
),
members AS MATERIALIZED (
    SELECT series, c, j, propcat_holds(c, j, true) AS holds,
           propcat_value((c).kt, j) AS kt, propcat_value((c).kt_uncertainty, j) AS kt_band,
           propcat_value((c).kq, j) AS kq, propcat_value((c).kq_uncertainty, j) AS kq_band,
           (c).closeness * propcat_fade(least((c).j_max - j, CASE WHEN (c).j_min > 0 THEN j - (c).j_min END), 0.10) AS closeness
    FROM found WHERE j BETWEEN (c).j_min - 1e-6 AND (c).j_max + 1e-6
),
weighted AS (
    SELECT m.*, evidence / sum(evidence) OVER () AS weight
    FROM members m, spread,
         LATERAL (SELECT closeness / ((kt_floor + kt_share * greatest(kt, 0)) ^ 2 + kt_band ^ 2) AS evidence) e
),
mean AS (
    SELECT sum(weight * kt) AS kt, sum(weight * kt_band) AS kt_band, sum(weight * kq) AS kq, sum(weight * kq_band) AS kq_band
    FROM weighted HAVING bool_or(holds)
),
answers AS (
    SELECT series, kt, kq, (c).basis,
           CASE WHEN (c).basis = 'estimated' THEN kt_band END AS kt_band,
           CASE WHEN (c).basis = 'estimated' THEN kq_band END AS kq_band,
           weight, (c).area_ratio, (c).pitch_ratio, (c).scaling, (c).caution, (c).source
    FROM weighted WHERE holds
    UNION ALL
    SELECT 'combined', m.kt, m.kq, 'estimated',
           sqrt((kt_floor + kt_share * greatest(m.kt, 0)) ^ 2 + m.kt_band ^ 2 + (SELECT sum(weight * (kt - m.kt) ^ 2) FROM weighted)),
           sqrt((kq_floor + kq_share * greatest(m.kq, 0)) ^ 2 + m.kq_band ^ 2 + (SELECT sum(weight * (kq - m.kq) ^ 2) FROM weighted)),
           1, NULL, NULL, NULL, NULL, NULL
    FROM mean m, spread WHERE m.kt >= -1e-12
)
SELECT series, kt, kq, CASE WHEN kq > 0 THEN CASE WHEN $4 > 1e-20 THEN $4 ELSE 0 END * kt / (2 * pi() * kq) END,
       basis, kt_band, kq_band, weight, area_ratio, pitch_ratio, scaling, caution, s.citation
FROM answers a LEFT JOIN source s ON s.key = a.source
ORDER BY series = 'combined', series COLLATE "C"
$$;


COMMENT ON FUNCTION compare_series IS 'Every series that covers the particulars at one J, and the combined curve, as `propcat compare` gives them.'
