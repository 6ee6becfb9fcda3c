\echo Use "ALTER EXTENSION spanex UPDATE" to load this file. \quit

CREATE FUNCTION spanex_estimate_rows(internal)
    RETURNS internal
    AS 'MODULE_PATHNAME', 'pg_spanex_estimate_rows' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION spanex_estimate_rows(internal) IS
    'planner support for spanex_matches and spanex_records';

ALTER FUNCTION spanex_matches(text, text, bigint) SUPPORT spanex_estimate_rows;
ALTER FUNCTION spanex_matches(text, bytea, bigint) SUPPORT spanex_estimate_rows;
ALTER FUNCTION spanex_matches(bytea, bytea, bigint) SUPPORT spanex_estimate_rows;
ALTER FUNCTION spanex_records(text, text, bigint) SUPPORT spanex_estimate_rows;
ALTER FUNCTION spanex_records(text, bytea, bigint) SUPPORT spanex_estimate_rows;
ALTER FUNCTION spanex_records(bytea, bytea, bigint) SUPPORT spanex_estimate_rows;

COMMENT ON FUNCTION spanex_is_match(text, text) IS
    'whether the pattern has any mapping on the document';
COMMENT ON FUNCTION spanex_is_match(text, bytea) IS
    'whether the pattern has any mapping on the document; the document is read as UTF-8';
COMMENT ON FUNCTION spanex_is_match(bytea, bytea) IS
    'whether the pattern has any mapping on the document; a letter is a byte';

COMMENT ON FUNCTION spanex_count(text, text) IS
    'the number of mappings of the pattern on the document';
COMMENT ON FUNCTION spanex_count(text, bytea) IS
    'the number of mappings of the pattern on the document; the document is read as UTF-8';
COMMENT ON FUNCTION spanex_count(bytea, bytea) IS
    'the number of mappings of the pattern on the document; a letter is a byte';

COMMENT ON FUNCTION spanex_matches(text, text, bigint) IS
    'a row for each set variable of each mapping, for at most "limit" mappings';
COMMENT ON FUNCTION spanex_matches(text, bytea, bigint) IS
    'a row for each set variable of each mapping, for at most "limit" mappings; the document is read as UTF-8';
COMMENT ON FUNCTION spanex_matches(bytea, bytea, bigint) IS
    'a row for each set variable of each mapping, for at most "limit" mappings; a letter is a byte';

COMMENT ON FUNCTION spanex_records(text, text, bigint) IS
    'a row for each mapping, with the columns that the call lists';
COMMENT ON FUNCTION spanex_records(text, bytea, bigint) IS
    'a row for each mapping, with the columns that the call lists; the document is read as UTF-8';
COMMENT ON FUNCTION spanex_records(bytea, bytea, bigint) IS
    'a row for each mapping, with the columns that the call lists; a letter is a byte';
