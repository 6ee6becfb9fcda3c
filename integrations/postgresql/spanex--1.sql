\echo Use "CREATE EXTENSION spanex" to load this file. \quit

-- Each function takes a text pattern with a text or bytea document, or a bytea pattern, which is in bytes
-- mode, with a bytea document.

CREATE FUNCTION spanex_is_match(pattern text, document text)
    RETURNS boolean
    AS 'MODULE_PATHNAME', 'pg_spanex_is_match' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
CREATE FUNCTION spanex_is_match(pattern text, document bytea)
    RETURNS boolean
    AS 'MODULE_PATHNAME', 'pg_spanex_is_match' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
CREATE FUNCTION spanex_is_match(pattern bytea, document bytea)
    RETURNS boolean
    AS 'MODULE_PATHNAME', 'pg_spanex_is_match' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION spanex_count(pattern text, document text)
    RETURNS bigint
    AS 'MODULE_PATHNAME', 'pg_spanex_count' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
CREATE FUNCTION spanex_count(pattern text, document bytea)
    RETURNS bigint
    AS 'MODULE_PATHNAME', 'pg_spanex_count' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;
CREATE FUNCTION spanex_count(pattern bytea, document bytea)
    RETURNS bigint
    AS 'MODULE_PATHNAME', 'pg_spanex_count' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION spanex_matches(pattern text, document text, "limit" bigint DEFAULT 9223372036854775807)
    RETURNS TABLE (mapping bigint, variable text, start integer, length integer, text text)
    AS 'MODULE_PATHNAME', 'pg_spanex_matches' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10 ROWS 10;
CREATE FUNCTION spanex_matches(pattern text, document bytea, "limit" bigint DEFAULT 9223372036854775807)
    RETURNS TABLE (mapping bigint, variable text, start integer, length integer, text bytea)
    AS 'MODULE_PATHNAME', 'pg_spanex_matches' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10 ROWS 10;
CREATE FUNCTION spanex_matches(pattern bytea, document bytea, "limit" bigint DEFAULT 9223372036854775807)
    RETURNS TABLE (mapping bigint, variable text, start integer, length integer, text bytea)
    AS 'MODULE_PATHNAME', 'pg_spanex_matches' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10 ROWS 10;

CREATE FUNCTION spanex_records(pattern text, document text, "limit" bigint DEFAULT 9223372036854775807)
    RETURNS SETOF record
    AS 'MODULE_PATHNAME', 'pg_spanex_records' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10 ROWS 10;
CREATE FUNCTION spanex_records(pattern text, document bytea, "limit" bigint DEFAULT 9223372036854775807)
    RETURNS SETOF record
    AS 'MODULE_PATHNAME', 'pg_spanex_records' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10 ROWS 10;
CREATE FUNCTION spanex_records(pattern bytea, document bytea, "limit" bigint DEFAULT 9223372036854775807)
    RETURNS SETOF record
    AS 'MODULE_PATHNAME', 'pg_spanex_records' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10 ROWS 10;
