-- Every way in which a file can hold a use of the extension.
PRAGMA page_size = 512;
CREATE VIRTUAL TABLE pairs USING spanex('\b(?<key>\w+)=(?:''(?<value>\w+)'')?');
CREATE VIRTUAL TABLE high USING spanex('[\x80-\xFF]{2}', BYTES);
CREATE TABLE notes (
    id INTEGER PRIMARY KEY,
    body TEXT CHECK (NOT spanex_is_match('secret', body)),
    words INTEGER AS (spanex_count('\b\w+\b', body)) STORED
);
CREATE INDEX by_runs ON notes (spanex_count('\w+', body));
CREATE INDEX with_pairs ON notes (id) WHERE spanex_is_match('=', body);
CREATE TABLE keys (note, key, start);
CREATE TRIGGER keep_keys AFTER INSERT ON notes BEGIN
    INSERT INTO keys SELECT new.id, key, key_start FROM pairs(new.body);
END;
CREATE VIEW found AS SELECT id, m.* FROM notes, spanex_matches('(?<x>\w)(?<y>=)?', notes.body, 3) AS m;
INSERT INTO notes (body) VALUES ('é=''b'' cd='), ('no pairs'), (NULL);
