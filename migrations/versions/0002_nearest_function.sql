-- The search of catalogue/query/nearest.py in PostgreSQL.

CREATE TYPE nearest_row AS (
    name text, series text, blades integer, area_ratio float8, pitch_ratio float8, distance float8, basis text,
    blades_difference integer, area_difference float8, pitch_difference float8, near boolean,
    pitch_ratio_min float8, pitch_ratio_max float8, pitch_basis text, area_basis text
);


CREATE FUNCTION nearest_propeller(
    blades float8, area_ratio float8, pitch_ratio float8, how_many bigint DEFAULT 5,
    series text DEFAULT NULL, pitch_basis text DEFAULT 'nominal', area_basis text DEFAULT 'nominal'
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
                   CASE WHEN other_area IS NULL THEN area_basis ELSE area_meant END)::nearest_row),
               max(distance)
        INTO ids, hits, farthest
        FROM (
            SELECT id, name, series, blades, pitch_ratio_min, pitch_ratio_max, pitch_basis, area_basis,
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
              AND (wanted IS NULL OR series = wanted)
            ORDER BY round(1e9 * squared), pitch_ratio_max > pitch_ratio_min, series COLLATE "C", name_key COLLATE "C"
            LIMIT how_many
        ) closest;
        EXIT WHEN reach > 100 OR cardinality(ids) = how_many AND farthest <= reach;
        reach := CASE WHEN cardinality(ids) = how_many THEN farthest + 1e-9 ELSE reach * 4 END;
    END LOOP;

    FOR place IN 1..coalesce(cardinality(ids), 0) LOOP
        hits[place].basis := (
            SELECT r.basis FROM propeller p, LATERAL (
                SELECT basis, pitch_ratio_min AS low, pitch_ratio_max AS high FROM regression WHERE propeller_id = p.id
                UNION ALL
                SELECT basis, pitch_ratio_min, pitch_ratio_max FROM regression
                WHERE p.systematic AND propeller_id IS NULL AND series = p.series AND p.blades BETWEEN blades_min AND blades_max
                  AND p.area_ratio BETWEEN area_ratio_min - 1e-6 AND area_ratio_max + 1e-6
            ) r
            WHERE p.id = ids[place]
              AND hits[place].pitch_ratio * p.pitch_ratio_min / hits[place].pitch_ratio_min BETWEEN low - 1e-6 AND high + 1e-6
            ORDER BY array_position('{published, fitted, estimated}'::text[], r.basis) LIMIT 1);
        RETURN NEXT hits[place];
    END LOOP;
END
$$;


COMMENT ON FUNCTION nearest_propeller IS 'The rows of `propcat nearest`, closest first. No row for particulars that are not possible.'
