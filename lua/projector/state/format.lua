-- The stored format, as the steps that lead to it. Step N turns format N - 1 into format N, and the database's
-- user_version says how many it has had. A step that has been released is never changed: add another.

return {
  [[
CREATE TABLE meta (name TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
INSERT INTO meta VALUES ('identity', lower(hex(randomblob(8)))), ('last_run_id', 0);
CREATE TABLE store (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE records (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE runs (id INTEGER PRIMARY KEY, scene TEXT NOT NULL, status TEXT NOT NULL, run BLOB NOT NULL);
]],
}
