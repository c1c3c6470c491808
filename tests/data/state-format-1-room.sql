-- A room in the midst of its opening, as the first release's daemon left it at 10:00 UTC on 2030-01-07. A person has
-- switched b off. Its runs are left out. It never changes.
PRAGMA user_version = 1;
CREATE TABLE meta (name TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
CREATE TABLE store (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE records (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE runs (id INTEGER PRIMARY KEY, scene TEXT NOT NULL, status TEXT NOT NULL, run BLOB NOT NULL);
INSERT INTO meta VALUES ('identity', '981d29a5e38239bb');
INSERT INTO meta VALUES ('last_run_id', 2);
INSERT INTO records VALUES ('hours	gon	goff', CAST('{s4:timef1894010400.1126931;s6:periodi1;s7:is_doneTs7:is_openTs7:versioni2;s9:was_triedT}' AS BLOB));
INSERT INTO records VALUES ('hours	gon	goff	a', CAST('{s14:is_lit_by_openTs4:seens2:ons7:versioni3;s9:is_memberT}' AS BLOB));
INSERT INTO records VALUES ('hours	gon	goff	b', CAST('{s14:is_lit_by_openTs4:seens3:offs7:versioni4;s8:moved_ini1;s9:is_memberT}' AS BLOB));
INSERT INTO records VALUES ('hours	talk	goff', CAST('{s4:timef1894010400.1126931;s6:periodi1;s7:is_doneTs7:is_openTs7:versioni2;s9:was_triedT}' AS BLOB));
INSERT INTO records VALUES ('hours	talk	goff	a', CAST('{s14:is_lit_by_openTs4:seens2:ons7:versioni3;s9:is_memberT}' AS BLOB));
