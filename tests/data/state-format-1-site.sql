-- The database of a small site, as the first release's daemon left it at 10:00 UTC on 2030-01-07. It never changes.
PRAGMA user_version = 1;
CREATE TABLE meta (name TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
CREATE TABLE store (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE records (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE runs (id INTEGER PRIMARY KEY, scene TEXT NOT NULL, status TEXT NOT NULL, run BLOB NOT NULL);
INSERT INTO meta VALUES ('identity', 'd446c508e22640ba');
INSERT INTO meta VALUES ('last_run_id', 2);
INSERT INTO store VALUES ('chimes', CAST('i1;' AS BLOB));
INSERT INTO records VALUES ('hours	open	close', CAST('{s4:timef1894010400.151979;s6:periodi1;s7:is_doneTs7:is_openTs7:versioni2;s9:was_triedT}' AS BLOB));
INSERT INTO records VALUES ('hours	open	close	p', CAST('{s14:is_lit_by_openTs4:seens2:ons7:versioni3;s9:is_memberT}' AS BLOB));
INSERT INTO records VALUES ('schedule	chime	null', CAST('{s5:spans{i1;{s2:toi1894008600;s4:fromi1894008600;}}s7:versioni1;}' AS BLOB));
INSERT INTO runs VALUES (1, 'chime', 'done', CAST('{s2:idi1;s5:scenes5:chimes5:steps{}s6:statuss4:dones7:startedf1894010400.1521997;s7:trigge'
  || 'rs56:schedule 09:30, caught up from 2030-01-07T09:30:00+00:00s8:finishedf1894010400.159788'
  || '8;}' AS BLOB));
INSERT INTO runs VALUES (2, 'open', 'done', CAST('{s2:idi2;s5:scenes4:opens5:steps{i1;{s4:texts11:p: power ons7:secondsf0.056964874267578125'
  || ';s7:startedf1894010400.1537855;}}s6:statuss4:dones7:startedf1894010400.1534264;s7:triggers'
  || '5:hourss8:finishedf1894010400.2107821;}' AS BLOB));
