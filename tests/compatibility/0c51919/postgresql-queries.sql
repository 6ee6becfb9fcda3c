BEGIN;
SET LOCAL spanex.memory_limit = '1MB';
SET LOCAL enable_seqscan = off;
INSERT INTO notes VALUES (4, 'new=row');
REFRESH MATERIALIZED VIEW pairs;
SELECT * FROM notes ORDER BY id;
SELECT * FROM found ORDER BY id, mapping, variable;
SELECT * FROM pairs ORDER BY id, mapping;
SELECT * FROM in_bytes;
SELECT id FROM notes WHERE spanex_count('\w+', body) = 18;
SELECT id FROM notes WHERE spanex_is_match('=', body) ORDER BY id;
SELECT spanex_matches('a+', repeat('a', 1000)) LIMIT 2;
ROLLBACK;

-- The SQLSTATE of each kind of failure.
CREATE FUNCTION pg_temp.failure(query text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE query;
    RETURN 'none';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;
SET spanex.memory_limit = '1kB';
SELECT pg_temp.failure($$SELECT * FROM spanex_matches('a+', repeat('a', 1000000))$$);
RESET spanex.memory_limit;
SELECT pg_temp.failure(query) FROM unnest(ARRAY[
    $$INSERT INTO notes VALUES (5, 'a secret')$$,
    $$SELECT spanex_count('(', '')$$,
    $$SELECT spanex_count(repeat('(', 100000) || repeat(')', 100000), '')$$,
    $$SELECT spanex_count('(?<x>a*)a*(?<y>a*)', repeat('a', 130000))$$,
    $$SELECT spanex_matches('a', 'a', -1)$$]) AS query;
