PRAGMA trusted_schema = OFF;
-- It computes every entry of the indexes again.
PRAGMA integrity_check;
INSERT INTO notes (body) VALUES ('new=''row''');
INSERT OR IGNORE INTO notes (body) VALUES ('a secret');
SELECT * FROM notes;
SELECT * FROM keys;
SELECT * FROM found ORDER BY id, mapping, variable;
SELECT id FROM notes INDEXED BY by_runs WHERE spanex_count('\w+', body) = 18;
SELECT id, p.*, mapping, key_start, key_length, value_start, value_length, document, "limit"
    FROM notes, pairs(body, 2) AS p ORDER BY id, mapping;
SELECT match_start, hex(match) FROM high(x'00FFFE80');
SELECT pattern, hex(document), "limit", start, length, typeof(text) FROM spanex_matches('a', CAST('éa' AS BLOB));
SELECT spanex_memory_limit(1000000), spanex_memory_limit();
DROP TABLE high;
