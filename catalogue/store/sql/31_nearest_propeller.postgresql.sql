-- nearest_propeller().
--
-- It follows the search in catalogue/lookup/, and tests/store/test_functions.py holds the two together.


-- A row of `propcat nearest`.
CREATE TYPE nearest_row AS (
    name text, series text, blades integer, area_ratio float8, pitch_ratio float8, distance float8, basis text,
    blades_difference integer, area_difference float8, pitch_difference float8, near boolean,
    pitch_ratio_min float8, pitch_ratio_max float8, pitch_basis text, area_basis text, diameter_m float8
);


-- Whether a search is among ducted propellers, as `wants_ducted` in catalogue/store/names.py has it.
CREATE FUNCTION propcat_wants_ducted(asked boolean, wanted text) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
    of_series boolean;
BEGIN
    IF wanted IS NOT NULL THEN
        of_series := coalesce(
            (SELECT ducted FROM propeller WHERE series = wanted AND systematic LIMIT 1),
            (SELECT EXISTS (SELECT FROM regression_term WHERE regression_id = r.id AND quantity = 'ktn')
             FROM regression r WHERE serves_series AND series = wanted LIMIT 1));
    END IF;
    IF asked AND NOT of_series THEN
        RAISE invalid_parameter_value USING MESSAGE = format('The %s series has open propellers. Leave out ducted or series.', wanted);
    END IF;
    RETURN (asked OR of_series) IS TRUE;
END
$$;


CREATE FUNCTION nearest_propeller(
    blades float8, area_ratio float8, pitch_ratio float8, how_many bigint DEFAULT 5,
    series text DEFAULT NULL, pitch_basis text DEFAULT 'nominal', area_basis text DEFAULT 'nominal',
    min_diameter_m float8 DEFAULT NULL, max_diameter_m float8 DEFAULT NULL, ducted boolean DEFAULT false
) RETURNS SETOF nearest_row
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 5
SET search_path FROM CURRENT SET plan_cache_mode = force_generic_plan SET jit = off AS $$
#variable_conflict use_column
DECLARE
    z integer;
    area ALIAS FOR $2;
    pitch ALIAS FOR $3;
    wanted text := lower(replace($5, ' ', ''));
    pitch_meant ALIAS FOR $6;
    area_meant ALIAS FOR $7;
    sized boolean := coalesce($8, $9) IS NOT NULL;
    least_diameter float8 := coalesce($8, 0) - 1e-9;
    greatest_diameter float8 := coalesce($9, 15) + 1e-9;
    in_nozzle boolean := propcat_wants_ducted($10, wanted);
    reach float8 := 1 / 16::float8;
    numbers integer[];
    area_reach float8;
    pitch_reach float8;
    ids integer[];
    hits nearest_row[];
    farthest float8;
BEGIN
    IF pitch_meant NOT IN ('nominal', 'mean', '0.7r') OR area_meant NOT IN ('nominal', 'expanded', 'developed') THEN
        RAISE invalid_parameter_value USING MESSAGE = 'pitch_basis is nominal, mean or 0.7r; area_basis is nominal, expanded or developed';
    ELSIF (how_many BETWEEN 1 AND 1000) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'how_many lies between 1 and 1000';
    ELSIF ($1 BETWEEN 2 AND 15 AND $1 = floor($1) AND area BETWEEN 0.05 AND 2.5 AND pitch BETWEEN 0.1 AND 4) IS NOT TRUE THEN
        RETURN;
    END IF;
    z := $1;

    -- Search a window that the index can serve, and widen it until nothing outside can be nearer.
    LOOP
        numbers := ('{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}'::integer[])
            [z - 1 - floor(reach * 0.2 + 1e-9)::integer : z - 1 + floor(reach * 0.2 + 1e-9)::integer];
        area_reach := CASE WHEN area_meant = 'nominal' THEN 0.15 * sqrt(reach ^ 2 + 2e-9) ELSE 10 END;
        pitch_reach := CASE WHEN pitch_meant = 'nominal' THEN 0.10 * sqrt(reach ^ 2 + 2e-9) ELSE 10 END;
        SELECT array_agg(id), array_agg(ROW(
                   name, series, blades, own_area, offered, distance, NULL, blades - z, own_area - area, offered - pitch,
                   distance <= 1 + 1e-9, pitch_ratio_min * coalesce(factor, 1), pitch_ratio_max * coalesce(factor, 1),
                   CASE WHEN factor IS NULL THEN pitch_basis ELSE pitch_meant END,
                   CASE WHEN other_area IS NULL THEN area_basis ELSE area_meant END, diameter_m)::nearest_row),
               max(distance)
        INTO ids, hits, farthest
        FROM (
            SELECT id, name, series, blades, pitch_ratio_min, pitch_ratio_max, pitch_basis, area_basis, diameter_m,
                   factor, other_area, own_area, offered, sqrt(squared) AS distance
            FROM propeller,
                 LATERAL (SELECT CASE pitch_meant WHEN 'mean' THEN mean_pitch_factor WHEN '0.7r' THEN pitch_07_factor END AS factor,
                                 CASE area_meant WHEN 'expanded' THEN expanded_area_ratio
                                                 WHEN 'developed' THEN developed_area_ratio END AS other_area) a,
                 LATERAL (SELECT coalesce(other_area, area_ratio) AS own_area,
                                 least(greatest(pitch, pitch_ratio_min * coalesce(factor, 1)),
                                       pitch_ratio_max * coalesce(factor, 1)) AS offered) b,
                 LATERAL (SELECT ((blades - z) / 0.2::float8) ^ 2 + ((own_area - area) / 0.15) ^ 2
                                 + ((offered - pitch) / 0.10) ^ 2 AS squared) c
            WHERE blades = ANY (numbers) AND area_ratio BETWEEN area - area_reach AND area + area_reach
              AND pitch_ratio_min <= pitch + pitch_reach AND pitch_ratio_max >= pitch - pitch_reach
              AND (wanted IS NULL OR series = wanted) AND area_ratio_max IS NULL AND ducted = in_nozzle
              AND (NOT sized OR diameter_m BETWEEN least_diameter AND greatest_diameter)
            ORDER BY round(1e9 * squared), pitch_ratio_max > pitch_ratio_min, series COLLATE "C", name_key COLLATE "C"
            LIMIT how_many
        ) closest;
        EXIT WHEN reach > 100 OR cardinality(ids) = how_many AND farthest <= reach;
        reach := CASE WHEN cardinality(ids) = how_many THEN farthest + 1e-9 ELSE reach * 4 END;
    END LOOP;

    FOR place IN 1..coalesce(cardinality(ids), 0) LOOP
        hits[place].basis := (
            SELECT r.basis FROM propeller p, LATERAL (
                SELECT basis, pitch_ratio_min AS low, pitch_ratio_max AS high, false AS of_series, seeded
                FROM regression WHERE propeller_id = p.id
                UNION ALL
                SELECT basis, pitch_ratio_min, pitch_ratio_max, true, seeded FROM regression
                WHERE p.systematic AND propeller_id IS NULL AND series = p.series AND p.blades BETWEEN blades_min AND blades_max
                  AND p.area_ratio BETWEEN area_ratio_min - 1e-6 AND area_ratio_max + 1e-6
            ) r
            WHERE p.id = ids[place]
              AND hits[place].pitch_ratio * p.pitch_ratio_min / hits[place].pitch_ratio_min BETWEEN low - 1e-6 AND high + 1e-6
            ORDER BY NOT p.seeded AND r.of_series, NOT p.seeded AND r.seeded, NOT p.seeded AND r.basis <> 'fitted',
                     array_position('{published, fitted, estimated}'::text[], r.basis)
            LIMIT 1);
    END LOOP;

    -- A row that stands for a range of areas offers the nearest of them, and is named after it.
    RETURN QUERY
    SELECT (hit).* FROM (
        SELECT hits[place] AS hit, place FROM generate_subscripts(hits, 1) place
        UNION ALL
        SELECT ROW(regexp_replace(p.name, '[^ ]+$', trim_scale(floor(1000 * nominal + 0.5)::numeric / 1000)::text),
                   p.series, p.blades, own_area, offered, distance, p.basis, p.blades - z, own_area - area, offered - pitch,
                   distance <= 1 + 1e-9, low, high, CASE WHEN factor IS NULL THEN p.pitch_basis ELSE pitch_meant END,
                   CASE area_meant WHEN 'nominal' THEN p.area_basis ELSE area_meant END, p.diameter_m)::nearest_row, 0
        FROM propeller p JOIN series f ON f.key = p.series,
             LATERAL (SELECT least(greatest(propcat_nominal_area(expanded_area_linear, expanded_area_quadratic, area, area_meant),
                                            p.area_ratio), p.area_ratio_max) AS nominal,
                             CASE pitch_meant WHEN 'mean' THEN mean_pitch_factor WHEN '0.7r' THEN pitch_07_factor END AS factor) a,
             LATERAL (SELECT nominal * CASE area_meant WHEN 'expanded'
                                 THEN expanded_area_linear + expanded_area_quadratic * nominal ELSE 1 END AS own_area,
                             pitch_ratio_min * coalesce(factor, 1) AS low, pitch_ratio_max * coalesce(factor, 1) AS high) b,
             LATERAL (SELECT least(greatest(pitch, low), high) AS offered) c,
             LATERAL (SELECT sqrt(((p.blades - z) / 0.2::float8) ^ 2 + ((own_area - area) / 0.15) ^ 2
                                  + ((offered - pitch) / 0.10) ^ 2) AS distance) d
        WHERE p.area_ratio_max IS NOT NULL AND NOT sized AND (wanted IS NULL OR p.series = wanted) AND p.ducted = in_nozzle
    ) offers
    ORDER BY round(1e9 * (hit).distance ^ 2), (hit).pitch_ratio_max > (hit).pitch_ratio_min, (hit).series COLLATE "C", place
    LIMIT how_many;
END
$$;

COMMENT ON FUNCTION nearest_propeller(float8, float8, float8, bigint, text, text, text, float8, float8, boolean)
IS 'The rows of `propcat nearest`, closest first: open propellers, or ducted ones. No row for particulars that are not possible.';
