-- A database as the first release wrote it. Every later release must open it whole, so this file never changes.
PRAGMA user_version = 1;
CREATE TABLE meta (name TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
CREATE TABLE store (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE records (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE runs (id INTEGER PRIMARY KEY, scene TEXT NOT NULL, status TEXT NOT NULL, run BLOB NOT NULL);
INSERT INTO meta VALUES ('identity', '0123456789abcdef'), ('last_run_id', 100);
INSERT INTO store VALUES
  ('visitors', CAST('i-42;' AS BLOB)),
  ('gain', CAST('f2;' AS BLOB)),
  ('open', CAST('F' AS BLOB)),
  ('bytes', X'73333A00FF0A'),
  ('room', CAST('{s4:list{i1;Ti2;f0.10000000000000001;i3;Ni4;f-inf;}s4:none(}}' AS BLOB));
INSERT INTO records VALUES ('pause', CAST('{s5:untili1800000000;}' AS BLOB));
INSERT INTO runs VALUES
  (7, 'open', 'failed', CAST('{s2:idi7;s5:error{s4:codes7:timeout}s5:scenes4:opens5:steps{i1;{s4:texts2:on}}'
    || 's6:statuss6:faileds7:startedf1.5;s7:triggers5:hourss8:finishedf2.5;}' AS BLOB)),
  (8, 'close', 'running', CAST('{s2:idi8;s5:scenes5:closes6:statuss7:running}' AS BLOB));
