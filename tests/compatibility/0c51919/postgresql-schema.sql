-- Objects that depend on each of the extension's functions.
CREATE EXTENSION spanex;
CREATE TABLE notes (
    id integer PRIMARY KEY,
    body text CHECK (NOT spanex_is_match('secret', body)),
    words bigint GENERATED ALWAYS AS (spanex_count('\b\w+\b', body)) STORED
);
CREATE INDEX by_runs ON notes (spanex_count('\w+', body));
CREATE INDEX with_pairs ON notes (id) WHERE spanex_is_match('=', body);
INSERT INTO notes VALUES (1, 'é=b cd='), (2, 'no pairs'), (3, NULL);

CREATE VIEW found AS SELECT id, m.* FROM notes, spanex_matches('(?<x>\w)(?<y>=)?', body, 3) AS m;
CREATE MATERIALIZED VIEW pairs AS
    SELECT id, m.* FROM notes, spanex_records('\b(?<key>\w+)=(?<value>\w+)?', body)
        AS m(mapping bigint, key text, key_start integer, value text, value_length bigint);
CREATE VIEW in_bytes AS
    SELECT spanex_is_match('é', b) AS has_letter, spanex_is_match('a'::bytea, b) AS has_byte,
        spanex_count('.', b) AS letters, spanex_count('.'::bytea, b) AS bytes,
        (SELECT min(start) FROM spanex_matches('a', b)) AS start,
        (SELECT count(text) FROM spanex_matches('..'::bytea, b)) AS twos, r.*, s.*
    FROM convert_to('éa', 'UTF8') AS b, spanex_records(pattern => '(?<x>é)', document => b) AS r(x bytea),
        spanex_records('(?<y>.)'::bytea, b, "limit" => 1) AS s(y bytea);
