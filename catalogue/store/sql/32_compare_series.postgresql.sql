-- compare_series(). A comparison is of open propellers or of ducted ones, never of both.
--
-- It follows catalogue/lookup/ and catalogue/hydro/carrying.py, and tests/store/test_functions.py holds the two together.


-- A weight that rises from nearly 0 at the edge of a range to 1 at `width` inside it.
CREATE FUNCTION propcat_fade(depth float8, width float8) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN least(greatest(depth / width, 0), 1) + 1e-6;


-- A curve drawn out along J, with a gain for KT and KTN, and one for KQ.
CREATE FUNCTION propcat_stretched(c propcat_curve, along_j float8, kt_gain float8, kq_gain float8)
RETURNS propcat_curve LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    FOR place IN 1..9 LOOP
        c.kt[place] := c.kt[place] * kt_gain / along_j ^ (place - 1);
        c.kq[place] := c.kq[place] * kq_gain / along_j ^ (place - 1);
        c.kt_uncertainty[place] := c.kt_uncertainty[place] * kt_gain / along_j ^ (place - 1);
        c.kq_uncertainty[place] := c.kq_uncertainty[place] * kq_gain / along_j ^ (place - 1);
        IF c.ktn IS NOT NULL THEN
            c.ktn[place] := c.ktn[place] * kt_gain / along_j ^ (place - 1);
        END IF;
    END LOOP;
    c.j_min := c.j_min * along_j;
    c.j_max := c.j_max * along_j;
    RETURN c;
END
$$;


-- One regression's curve by itself.
CREATE FUNCTION propcat_single(r regression, s subseries, area float8, pitch float8, rn float8)
RETURNS propcat_curve LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    zeros CONSTANT float8[] := array_fill(0::float8, '{9}');
BEGIN
    RETURN propcat_add(
        ROW(zeros, zeros, zeros, zeros, 0, 5, area, pitch, 1, r.basis, r.source, r.reynolds, 'none', s.caution, NULL), r, s, area, 1, rn);
END
$$;


-- What the scale correction needs of one propeller, in the shape of a row of subseries.
CREATE FUNCTION propcat_section(p propeller)
RETURNS subseries LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    s subseries;
    inner_one blade_section;
    outer_one blade_section;
    share float8;
BEGIN
    SELECT * INTO inner_one FROM blade_section WHERE propeller_id = p.id AND thickness_over_d IS NOT NULL
    ORDER BY r_over_r > 0.75, abs(r_over_r - 0.75) LIMIT 1;
    SELECT * INTO outer_one FROM blade_section WHERE propeller_id = p.id AND thickness_over_d IS NOT NULL
    ORDER BY r_over_r < 0.75, abs(r_over_r - 0.75) LIMIT 1;
    IF FOUND THEN
        share := coalesce((0.75 - inner_one.r_over_r) / nullif(outer_one.r_over_r - inner_one.r_over_r, 0), 0);
        s.solidity_factor := ((1 - share) * inner_one.chord_over_d + share * outer_one.chord_over_d) * p.blades / p.area_ratio;
        s.thickness_over_d := (1 - share) * inner_one.thickness_over_d + share * outer_one.thickness_over_d;
    ELSIF p.systematic THEN
        SELECT * INTO s FROM subseries WHERE series = p.series AND blades = p.blades;
    END IF;
    s.blades := p.blades;
    s.caution := p.caution;
    RETURN s;
END
$$;


-- The published curve whose trends stand for all: the widest series', or in a nozzle the nearest in blade number.
-- Its j_max is the J of zero thrust.
CREATE FUNCTION propcat_guide(z integer, expanded_area float8, pitch_07 float8, in_nozzle boolean)
RETURNS propcat_curve LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    r regression;
    s subseries;
    c propcat_curve;
    inside float8;
    slope float8[];
BEGIN
    IF in_nozzle THEN
        SELECT * INTO r FROM regression g WHERE serves_series AND seeded AND basis = 'published'
          AND EXISTS (SELECT FROM regression_term WHERE regression_id = g.id AND quantity = 'ktn')
        ORDER BY greatest(blades_min - z, z - blades_max, 0), label COLLATE "C" LIMIT 1;
    ELSE
        SELECT * INTO r FROM regression WHERE serves_series AND seeded AND basis = 'published'
        ORDER BY blades_max - blades_min DESC, area_ratio_max - area_ratio_min DESC LIMIT 1;
    END IF;
    s.blades := least(greatest(z, r.blades_min), r.blades_max);
    inside := least(greatest(pitch_07, r.pitch_ratio_min), r.pitch_ratio_max);
    c := propcat_single(r, s, least(greatest(expanded_area, r.area_ratio_min), r.area_ratio_max), inside, NULL);
    c := propcat_stretched(c, pitch_07 / inside, pitch_07 / inside, (pitch_07 / inside) ^ 2);
    slope := ARRAY[c.kt[2], 2 * c.kt[3], 3 * c.kt[4], 4 * c.kt[5], 5 * c.kt[6], 6 * c.kt[7], 7 * c.kt[8], 8 * c.kt[9], 0];
    c.j_max := 1.05 * pitch_07;
    FOR step IN 1..8 LOOP
        c.j_max := c.j_max - propcat_value(c.kt, c.j_max) / propcat_value(slope, c.j_max);
    END LOOP;
    RETURN c;
END
$$;


-- A known curve carried to other nominal ratios, given the guide's curves here and there.
CREATE FUNCTION propcat_carried(known propcat_curve, here propcat_curve, there propcat_curve, area float8, pitch float8, least_doubt float8)
RETURNS propcat_curve LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    stretch float8 := there.j_max / here.j_max;
    c propcat_curve := propcat_stretched(known, stretch, there.kt[1] / here.kt[1], there.kq[1] / here.kq[1]);
    moved propcat_curve := propcat_stretched(here, stretch, there.kt[1] / here.kt[1], there.kq[1] / here.kq[1]);
    doubt float8 := least_doubt * (0 = ALL (known.kt_uncertainty))::integer
        + abs(pitch - known.pitch_ratio) * (SELECT value FROM method_constant WHERE name = 'carrying.per_pitch')
        + abs(area - known.area_ratio) * (SELECT value FROM method_constant WHERE name = 'carrying.per_area');
BEGIN
    FOR place IN 1..9 LOOP
        c.kt[place] := there.kt[place] + c.kt[place] - moved.kt[place];
        c.kq[place] := there.kq[place] + c.kq[place] - moved.kq[place];
        c.kt_uncertainty[place] := c.kt_uncertainty[place] + doubt * c.kt[place] / least(place, 2);
        c.kq_uncertainty[place] := c.kq_uncertainty[place] + doubt * c.kq[place] / least(place, 2);
        IF c.ktn IS NOT NULL THEN
            c.ktn[place] := there.ktn[place] + c.ktn[place] - moved.ktn[place];
        END IF;
    END LOOP;
    c.j_max := least(c.j_max, 5);
    c.area_ratio := area;
    c.pitch_ratio := pitch;
    c.basis := 'estimated';
    RETURN c;
END
$$;


-- Just outside its range, a series' curve carried from the edge and fading with the distance; else NULL.
CREATE FUNCTION propcat_just_outside(wanted text, z integer, area float8, pitch float8, rn float8, pitch_meant text, area_meant text)
RETURNS propcat_curve LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    f series;
    s subseries;
    c propcat_curve;
    edge_area float8;
    edge_pitch float8;
    area_left float8;
    pitch_left float8;
    guides propcat_curve[];
BEGIN
    SELECT * INTO f FROM series WHERE key = wanted;
    SELECT * INTO s FROM subseries WHERE series = wanted AND blades = z;
    area := propcat_nominal_area(f.expanded_area_linear, f.expanded_area_quadratic, area, area_meant);
    pitch := CASE WHEN pitch_meant IN ('nominal', f.pitch_basis) THEN pitch
                  WHEN pitch_meant = 'mean' THEN pitch / s.mean_pitch_slope
                  ELSE (pitch - s.pitch_07_offset - s.pitch_07_per_area * area) / s.pitch_07_slope END;
    SELECT least(greatest(area, min(area_ratio_min)), max(area_ratio_max)),
           least(greatest(pitch, min(pitch_ratio_min)), max(pitch_ratio_max))
    INTO edge_area, edge_pitch
    FROM regression WHERE serves_series AND propeller_id IS NULL AND series = wanted AND blades_min <= z AND blades_max >= z
      AND (seeded OR NOT EXISTS (
          SELECT FROM regression p WHERE p.serves_series AND p.series = wanted AND p.seeded AND p.basis = 'published'))
    HAVING count(*) > 0;
    area_left := 1 - abs(area - edge_area) / 0.05;
    pitch_left := 1 - abs(pitch - edge_pitch) / 0.10;
    IF (area_left > 1e-6 AND pitch_left > 1e-6) IS NOT TRUE OR f.section_type = 'segmental' THEN
        RETURN NULL;
    END IF;
    c := propcat_series_curve(wanted, z, edge_area, edge_pitch, rn, 'nominal', 'nominal');
    IF c.basis IS NULL THEN
        RETURN NULL;
    END IF;
    guides := ARRAY(
        SELECT propcat_guide(z, a * (f.expanded_area_linear + f.expanded_area_quadratic * a),
                             coalesce(s.pitch_07_slope * p + s.pitch_07_offset + s.pitch_07_per_area * a, p), c.ktn IS NOT NULL)
        FROM (VALUES (edge_area, edge_pitch), (area, pitch)) ends (a, p));
    c.closeness := c.closeness * area_left * pitch_left;
    RETURN propcat_carried(c, guides[1], guides[2], area, pitch, 0);
END
$$;


-- The tested propellers within a distance of carrying, closest first. Each offers its curve nearest in pitch.
CREATE FUNCTION propcat_tested(z integer, area float8, pitch float8, pitch_meant text, reach float8, in_nozzle boolean)
RETURNS TABLE (curve_id integer, wanted float8, known float8, distance float8)
LANGUAGE sql STABLE PARALLEL SAFE ROWS 7 SET search_path FROM CURRENT AS $$
SELECT id, wanted, known, sqrt(squared) FROM (
    SELECT DISTINCT ON (r.propeller_id) r.id, r.propeller_id, wanted, known, squared
    FROM regression r JOIN propeller p ON p.id = r.propeller_id,
         LATERAL (SELECT pitch / CASE WHEN pitch_meant IN ('nominal', p.pitch_basis) THEN 1
                                      WHEN pitch_meant = 'mean' THEN p.mean_pitch_factor ELSE p.pitch_07_factor END AS wanted) a,
         LATERAL (SELECT least(greatest(wanted, r.pitch_ratio_min), r.pitch_ratio_max) AS known) b,
         LATERAL (SELECT ((wanted - known) / 0.30) ^ 2 + ((r.area_ratio_min - area) / 0.25) ^ 2 AS squared) c
    WHERE r.propeller_id IS NOT NULL AND r.basis <> 'estimated' AND r.blades_min = z AND p.ducted = in_nozzle
      AND r.area_ratio_min BETWEEN area - reach * 0.25 AND area + reach * 0.25
      AND r.pitch_ratio_min <= pitch * 1.25 + reach * 0.30 AND r.pitch_ratio_max >= pitch / 1.25 - reach * 0.30
      AND squared < reach ^ 2
    ORDER BY r.propeller_id, NOT (r.seeded AND r.basis = 'published'), round(1e9 * squared), r.basis <> 'fitted', r.test_id IS NULL,
             r.seeded, coalesce(r.reynolds, 0) DESC, r.correction IS DISTINCT FROM 'blades-only', r.id DESC
) best
ORDER BY round(1e9 * squared), propeller_id LIMIT 7
$$;


-- The series in order and then the tests. Only a test has a guide, which it follows beyond its points.
CREATE FUNCTION propcat_members(z integer, area float8, pitch float8, rn float8, pitch_meant text, area_meant text, in_nozzle boolean)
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
    nozzles record;
    outdated CONSTANT text[] := ARRAY(
        SELECT o.series FROM regression o
        WHERE o.outdated_by IS NOT NULL AND o.serves_series AND z BETWEEN o.blades_min AND o.blades_max AND NOT EXISTS (
            SELECT FROM regression b WHERE b.serves_series AND b.series = o.series AND b.seeded AND b.basis = 'published'));
BEGIN
    FOR title, segmental IN
        SELECT f.key, f.section_type IS NOT DISTINCT FROM 'segmental' FROM subseries s JOIN series f ON f.key = s.series
        WHERE s.blades = z ORDER BY f.key COLLATE "C"
    LOOP
        nozzles := propcat_nozzles(title, z);
        CONTINUE WHEN nozzles.ducted <> in_nozzle;
        IF title = ANY (outdated) THEN
            RAISE WARNING 'Left out %: a curve of it is out of date. See the view outdated_curves.', title;
            CONTINUE;
        ELSIF nozzles.lacking IS NOT NULL THEN
            RAISE WARNING 'Left out %: a curve of it has no nozzle, and its propeller or others beside it have.', title;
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
        IF c.basis IS NOT NULL AND NOT propcat_holds(c, c.j_min, true) THEN
            RAISE WARNING 'Left out %: it comes closer to the actuator disc than a real propeller does.', title;
        ELSIF c.basis IS NOT NULL THEN
            RETURN NEXT;
        END IF;
    END LOOP;

    LOOP
        distances := ARRAY(SELECT distance FROM propcat_tested(z, area, pitch, pitch_meant, reach, in_nozzle));
        EXIT WHEN cardinality(distances) > 6 OR reach = 1;
        reach := 4 * reach;
    END LOOP;
    rim := CASE WHEN cardinality(distances) > 6 THEN greatest(distances[7], 1.5 * distances[1], 1e-6) ELSE 1 END;
    FOR near IN SELECT * FROM propcat_tested(z, area, pitch, pitch_meant, reach, in_nozzle) WHERE distance < rim LIMIT 6 LOOP
        SELECT * INTO r FROM regression WHERE id = near.curve_id;
        SELECT * INTO p FROM propeller WHERE id = r.propeller_id;
        IF r.outdated_by IS NOT NULL THEN
            RAISE WARNING 'Left out %: its curve is out of date. See the view outdated_curves.', p.name;
            CONTINUE;
        END IF;
        c := propcat_single(r, propcat_section(p), p.area_ratio, near.known, rn);
        IF (c.ktn IS NOT NULL) <> in_nozzle THEN
            RAISE WARNING 'Left out %: of the propeller and its curve, only one has a nozzle.', p.name;
            CONTINUE;
        END IF;
        factor := coalesce(p.pitch_07_factor, 1);
        guide := propcat_guide(z, area, factor * near.wanted, in_nozzle);
        c := propcat_carried(c, propcat_guide(z, p.area_ratio, factor * near.known, in_nozzle), guide, area, near.wanted, 0.01);
        IF NOT propcat_holds(c, c.j_min, true) THEN
            RAISE WARNING 'Left out %: it comes closer to the actuator disc than a real propeller does.', p.name;
            CONTINUE;
        END IF;
        c.closeness := (1 - near.distance ^ 2) ^ 2 * least(4 * (1 - near.distance / rim), 1);
        unlikeness := 0.05 ^ 2 + (near.distance / CASE WHEN r.seeded THEN 0.5 ELSE 1 END) ^ 2;
        parent := p.name;
        title := p.name || CASE WHEN p.name = 'combined' OR EXISTS (SELECT FROM series WHERE key = p.name) THEN ' (test)' ELSE '' END;
        segmental := EXISTS (SELECT FROM series WHERE key = p.series AND section_type = 'segmental');
        stands_alone := true;
        RETURN NEXT;
    END LOOP;
END
$$;


CREATE FUNCTION compare_series(
    blades float8, area_ratio float8, pitch_ratio float8, j float8,
    reynolds float8 DEFAULT 2e6, pitch_basis text DEFAULT '0.7r', area_basis text DEFAULT 'expanded', ducted boolean DEFAULT false
) RETURNS TABLE (
    series text, kt float8, kq float8, eta float8, basis text, kt_uncertainty float8, kq_uncertainty float8,
    weight float8, nominal_area_ratio float8, nominal_pitch_ratio float8, scaling text, caution text, citation text,
    carried_from text, ktn float8
) LANGUAGE sql STABLE PARALLEL SAFE ROWS 5 SET search_path FROM CURRENT SET jit = off AS $$
WITH spread AS (
    SELECT max(value) FILTER (WHERE name = 'spread.kt_floor') AS kt_floor,
           max(value) FILTER (WHERE name = 'spread.kt_share') AS kt_share,
           max(value) FILTER (WHERE name = 'spread.kq_floor') AS kq_floor,
           max(value) FILTER (WHERE name = 'spread.kq_share') AS kq_share
    FROM method_constant
),
asked AS MATERIALIZED (
    -- PostgreSQL raises an error where a product underflows.
    SELECT $1::integer AS z, CASE WHEN $4 < 1e-20 THEN 0 ELSE $4 END AS j
    WHERE $1 BETWEEN 2 AND 15 AND $1 = floor($1) AND $2 BETWEEN 0.05 AND 2.5 AND $3 BETWEEN 0.1 AND 4 AND $4 BETWEEN 0 AND 5
),
found AS MATERIALIZED (
    SELECT m.*, j, (guide).basis IS NOT NULL AS is_test, j BETWEEN (c).j_min - 1e-6 AND (c).j_max + 1e-6 AS inside,
           CASE WHEN (guide).basis IS NULL THEN j ELSE least(greatest(j, (c).j_min), (c).j_max) END AS nearest
    FROM asked, propcat_members(z, $2, $3, coalesce($5, 2e6), $6, $7, $8 IS TRUE) WITH ORDINALITY m
),
members AS MATERIALIZED (
    SELECT title, parent, c, j, segmental, NOT (segmental OR is_test) AS is_series, inside, ordinality, propcat_holds(c, j, true) AS holds,
           propcat_value((c).kt, nearest) + coalesce(propcat_value((guide).kt, j) - propcat_value((guide).kt, nearest), 0) AS kt,
           propcat_value((c).kq, nearest) + coalesce(propcat_value((guide).kq, j) - propcat_value((guide).kq, nearest), 0) AS kq,
           propcat_value((c).ktn, nearest) + coalesce(propcat_value((guide).ktn, j) - propcat_value((guide).ktn, nearest), 0) AS ktn,
           propcat_value((c).kt_uncertainty, nearest) AS kt_band, propcat_value((c).kq_uncertainty, nearest) AS kq_band,
           unlikeness + ((j - nearest) / 0.4) ^ 2 AS unlikeness,
           (c).closeness * CASE WHEN is_test THEN 1
               ELSE propcat_fade(least((c).j_max - j, CASE WHEN (c).j_min > 0 THEN j - (c).j_min END), 0.10) END AS closeness
    FROM found WHERE (inside OR is_test) AND EXISTS (SELECT FROM found WHERE stands_alone)
),
weighted AS (
    SELECT m.*, evidence / sum(evidence) OVER () AS weight
    FROM members m, spread,
         (SELECT greatest(1 - 4 * coalesce(sum(closeness), 0), 0) AS room_for_segmental FROM members WHERE NOT segmental) room,
         LATERAL (SELECT closeness * CASE WHEN segmental THEN room_for_segmental ELSE 1 END
                         / (unlikeness * (kt_floor + kt_share * greatest(kt, 0)) ^ 2 + kt_band ^ 2) AS evidence) e
    WHERE EXISTS (SELECT FROM members WHERE holds)
),
mean AS (
    SELECT sum(weight * kt) AS kt, sum(weight * kt_band) AS kt_band, sum(weight * kq) AS kq, sum(weight * kq_band) AS kq_band,
           sum(weight * ktn) AS ktn,
           sum(weight * kt) FILTER (WHERE is_series) / sum(weight) FILTER (WHERE is_series) AS series_kt,
           sum(weight * kq) FILTER (WHERE is_series) / sum(weight) FILTER (WHERE is_series) AS series_kq,
           least(sum(closeness) FILTER (WHERE is_series), 1) AS series_presence,
           sum(weight) FILTER (WHERE segmental) AS segmental,
           sum(weight) FILTER (WHERE (c).scaling = 'none' AND (c).reynolds IS DISTINCT FROM coalesce($5, 2e6)) AS unscaled
    FROM weighted
),
answers AS (
    SELECT title, kt, kq, (c).basis,
           CASE WHEN inside THEN nullif(kt_band, 0) END AS kt_band, CASE WHEN inside THEN nullif(kq_band, 0) END AS kq_band,
           weight, (c).area_ratio, (c).pitch_ratio, (c).scaling,
           CASE WHEN inside THEN (c).caution
                ELSE concat_ws(' ', (c).caution, 'Beyond the J of its test, it follows the series'' trend.') END AS caution,
           (c).source, parent, ordinality, ktn
    FROM weighted WHERE holds OR NOT inside AND kt >= 0
    UNION ALL
    SELECT 'combined', m.kt, m.kq, 'estimated',
           greatest(series_presence * abs(series_kt - m.kt), sqrt((kt_floor + kt_share * greatest(m.kt, 0)) ^ 2 + m.kt_band ^ 2 + (SELECT sum(weight * (kt - m.kt) ^ 2) FROM weighted))),
           greatest(series_presence * abs(series_kq - m.kq), sqrt((kq_floor + kq_share * greatest(m.kq, 0)) ^ 2 + m.kq_band ^ 2 + (SELECT sum(weight * (kq - m.kq) ^ 2) FROM weighted))),
           1, NULL, NULL, NULL,
           nullif(concat_ws(' ',
               CASE WHEN segmental > 0 THEN
                   'Segmental sections count here, as little else covers it. The band does not hold for a merchant propeller.' END,
               CASE WHEN unscaled > 2 / 3::float8 THEN
                   'Most of its weight is from curves that are left as tested, not brought to this Reynolds number.' END,
               CASE WHEN $8 THEN
                   'The band was found on open propellers, and is not validated in a nozzle. Another nozzle may differ by more.' END), ''),
           NULL, NULL, NULL, m.ktn
    FROM mean m, spread WHERE m.kt >= -1e-12
)
SELECT title, kt, kq, CASE WHEN kq > 0 THEN j * kt / (2 * pi() * kq) END,
       basis, kt_band, kq_band, weight, area_ratio, pitch_ratio, scaling, caution, s.citation, parent, ktn
FROM asked, answers a LEFT JOIN source s ON s.key = a.source
ORDER BY ordinality NULLS LAST
$$;

COMMENT ON FUNCTION compare_series(float8, float8, float8, float8, float8, text, text, boolean)
IS 'The open or the ducted series and tested propellers near the particulars at one J, and the combined curve, as `propcat compare` gives them.';
