-- A family of zones of schema version 4, from release 0.4.0. Every later release must open it; never edit it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE idn_schema (version BIGINT NOT NULL);
INSERT INTO idn_schema VALUES(4);
CREATE TABLE idn_zones (
        id INTEGER PRIMARY KEY,
        origin TEXT NOT NULL UNIQUE,
        generation BIGINT NOT NULL,
        default_languages TEXT NOT NULL,
        policy_name TEXT NOT NULL,
        policy_source TEXT NOT NULL,
        policy_digest TEXT NOT NULL,
        keymap BLOB NOT NULL, family BIGINT NOT NULL DEFAULT 0, next_family BIGINT, next_keymap BLOB, needs_consent BIGINT NOT NULL DEFAULT 0, servers TEXT NOT NULL DEFAULT '', server_glue TEXT NOT NULL DEFAULT '', hostmaster TEXT, has_stale_keys BIGINT NOT NULL DEFAULT 1);
INSERT INTO idn_zones VALUES(1,'example',17779080110756,'de','claims.lua',replace('return {\n  preset "same-entity",\n  admit = function(request)\n    local claim = request.lists.claims:related(request.label)[1]\n    return not claim or request.data.key == claim.key, "it is claimed"\n  end,\n}\n','\n',char(10)),'47d8adec5954de89eba73108a53e1fdff0c79a737194366a70586d1e3719dc4d',X'01df010273731d027565b50501ac07ef5b4e0f',1,NULL,NULL,1,'a.nic.example','a.nic.example 192.0.2.53','dns.example.net',0);
INSERT INTO idn_zones VALUES(2,'test',17779080110756,'','claims.lua',replace('return {\n  preset "same-entity",\n  admit = function(request)\n    local claim = request.lists.claims:related(request.label)[1]\n    return not claim or request.data.key == claim.key, "it is claimed"\n  end,\n}\n','\n',char(10)),'47d8adec5954de89eba73108a53e1fdff0c79a737194366a70586d1e3719dc4d',X'01df010273731d027565b50501ac07ef5b4e0f',1,NULL,NULL,1,'','',NULL,0);
CREATE TABLE idn_tables (
        zone BIGINT NOT NULL,
        language TEXT NOT NULL,
        revision BIGINT NOT NULL,
        version TEXT,
        digest TEXT NOT NULL,
        format TEXT NOT NULL,
        encoding TEXT,
        is_strict BIGINT NOT NULL,
        is_closed BIGINT NOT NULL,
        added TEXT NOT NULL,
        source BLOB NOT NULL, is_guard BIGINT NOT NULL DEFAULT 0, stated_columns TEXT, unicode TEXT, unassigned TEXT, understood BLOB, understood_digest TEXT, problem TEXT,
        PRIMARY KEY (zone, language, revision));
INSERT INTO idn_tables VALUES(1,'de',1,NULL,'eb45f496a87f9373f1219dcff690cfd43cd9e596fb8f1e91c1a3a9ea3cbfb93b','rfc3743',NULL,0,0,'2027-01-01T00:00:00Z',replace('0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n006D;;\n','\n',char(10)),0,NULL,'14.0','',X'01010006016504000000016d0500000001730000000001750300000001df0102000001027373027373020301fc01010000010275650275650103011c636f6465706f696e742c7072656665727265642c76617269616e747307636f6e74656e74000049eeca0e','0ce4d8844763b3c10138fa3a08b6793562819465092b661fef82995b588b4c31',NULL);
INSERT INTO idn_tables VALUES(1,'el',1,NULL,'a979d686cfcf374b751a44726ade053da9bc47580d75ebe2da7fe7451057a51e','rfc3743',NULL,0,0,'2027-01-01T00:00:00Z',replace('Code point,Variant 1\nU+03B1,U+03AC\nU+03AC,U+03B1\n','\n',char(10)),0,NULL,'14.0','',X'0101000201ac070100000101b10701b107010301b1070000000101ac0701ac0700030212636f6465706f696e742c76617269616e7473066865616465720000ce09c42a','d4fc6fa435d2086eca41c3ca268af7a3fcc5b9ae3bd94ae6d68d285ac40d254d',NULL);
INSERT INTO idn_tables VALUES(2,'de',1,NULL,'eb45f496a87f9373f1219dcff690cfd43cd9e596fb8f1e91c1a3a9ea3cbfb93b','rfc3743',NULL,0,0,'2027-01-01T00:00:00Z',replace('0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n006D;;\n','\n',char(10)),0,NULL,'14.0','',X'01010006016504000000016d0500000001730000000001750300000001df0102000001027373027373020301fc01010000010275650275650103011c636f6465706f696e742c7072656665727265642c76617269616e747307636f6e74656e74000049eeca0e','0ce4d8844763b3c10138fa3a08b6793562819465092b661fef82995b588b4c31',NULL);
CREATE TABLE idn_packages (
        id INTEGER PRIMARY KEY,
        zone BIGINT NOT NULL,
        label TEXT NOT NULL,
        active BLOB NOT NULL,
        reserved BLOB NOT NULL,
        blocked BLOB NOT NULL,
        ceded BLOB NOT NULL,
        holder TEXT NOT NULL,
        registrar TEXT,
        tables TEXT NOT NULL,
        created TEXT NOT NULL,
        is_capped BIGINT NOT NULL,
        ns TEXT NOT NULL,
        glue TEXT NOT NULL,
        ds TEXT NOT NULL, moved BLOB, hold TEXT, members BIGINT NOT NULL DEFAULT 0, former_members TEXT, locks TEXT, version BIGINT NOT NULL DEFAULT 1);
INSERT INTO idn_packages VALUES(1,1,'süß',X'01000708010273010473016c0202650102df0104047502870101027301f0ccb809',X'010005040102730102730102fc0101027301a23c12eb',X'0100000004b669fb',X'0100000004b669fb','first','r1','de:1','2027-01-01T00:00:00Z',0,'ns.example.net','','',NULL,NULL,1,NULL,'operator',59026769282126);
INSERT INTO idn_packages VALUES(2,2,'süss',X'010005040102730102730102fc0101027301a23c12eb',X'0100060501027301027301026501027501027301027fffe3',X'0100000004b669fb',X'0100000004b669fb','first','r1','de:1','2027-01-01T00:00:00Z',0,'ns.example.net','','',NULL,NULL,0,NULL,NULL,39458317172160);
INSERT INTO idn_packages VALUES(3,1,'müs',X'010004030102730102fc0101026d01ca1de0c9',X'0100050401027301026501027501026d01be4045d0',X'0100000004b669fb',X'0100000004b669fb','second','r2','de:1','2027-01-01T00:00:00Z',0,'ns.example.net','','',NULL,'operator registrar',0,NULL,NULL,47133654060801);
INSERT INTO idn_packages VALUES(4,1,'💩',X'011002010102a9e90701380df3b6',X'01100000b4ead4e9',X'0100000004b669fb',X'0100000004b669fb','old',NULL,'','2027-01-01T00:00:00Z',0,'ns.xn--ls8h.example','ns.xn--ls8h.example 192.0.2.1','💩 1 200 99 ABAB',X'011002010102a9e90701380df3b6',NULL,0,NULL,NULL,34919417078504);
CREATE TABLE idn_keys (
        family BIGINT NOT NULL,
        index_key TEXT NOT NULL,
        package BIGINT NOT NULL,
        PRIMARY KEY (family, index_key, package)) WITHOUT ROWID;
INSERT INTO idn_keys VALUES(1,'mues',3);
INSERT INTO idn_keys VALUES(1,'suess',1);
INSERT INTO idn_keys VALUES(1,'suess',2);
INSERT INTO idn_keys VALUES(1,'💩',4);
CREATE TABLE idn_history (
        id INTEGER PRIMARY KEY,
        zone BIGINT NOT NULL,
        package TEXT NOT NULL,
        at TEXT NOT NULL,
        actor TEXT,
        action TEXT NOT NULL,
        detail TEXT NOT NULL, api_key TEXT, place BIGINT, role TEXT, label TEXT, version BIGINT, holder TEXT, registrar TEXT, from_holder TEXT, from_registrar TEXT, published TEXT, unpublished TEXT);
INSERT INTO idn_history VALUES(1,1,'','2027-01-01T00:00:00Z',NULL,'create','example',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(2,1,'','2027-01-01T00:00:00Z',NULL,'set_list','claims: 1 names: 1 added, 0 removed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(3,1,'','2027-01-01T00:00:00Z',NULL,'add_table','de:1 eb45f496a87f9373f1219dcff690cfd43cd9e596fb8f1e91c1a3a9ea3cbfb93b',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(4,1,'','2027-01-01T00:00:00Z',NULL,'add_table','el:1 a979d686cfcf374b751a44726ade053da9bc47580d75ebe2da7fe7451057a51e',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(5,1,'','2027-01-01T00:00:00Z',NULL,'set_default_languages','de',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(6,1,'','2027-01-01T00:00:00Z',NULL,'link','test',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(7,2,'','2027-01-01T00:00:00Z',NULL,'create','test, a variant of example',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(8,2,'','2027-01-01T00:00:00Z',NULL,'set_list','claims: 0 names: 0 added, 0 removed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(9,2,'','2027-01-01T00:00:00Z',NULL,'add_table','de:1 eb45f496a87f9373f1219dcff690cfd43cd9e596fb8f1e91c1a3a9ea3cbfb93b',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(10,1,'','2027-01-01T00:00:00Z',NULL,'set_withheld','courts: 1 names: 1 added, 0 removed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(11,1,'süß','2027-01-01T00:00:00Z','r1','register','for first under de:1',NULL,1,'registrar',NULL,37655848480340,'first','r1',NULL,NULL,'süß',NULL);
INSERT INTO idn_history VALUES(12,1,'süß','2027-01-01T00:00:00Z','r1','register_member','suess',NULL,2,'registrar','suess',54583092258248,'first','r1',NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(13,1,'süß','2027-01-01T00:00:00Z','r1','activate','sueß',NULL,3,'registrar','sueß',60199747874619,'first','r1',NULL,NULL,'sueß',NULL);
INSERT INTO idn_history VALUES(14,1,'süß','2027-01-01T00:00:00Z',NULL,'lock','süß, by the operator',NULL,4,'operator','süß',59026769282126,'first','r1',NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(15,2,'süss','2027-01-01T00:00:00Z','r1','register','for first under de:1',NULL,1,'registrar',NULL,39458317172160,'first','r1',NULL,NULL,'süss',NULL);
INSERT INTO idn_history VALUES(16,1,'müs','2027-01-01T00:00:00Z','r2','register','for gone under de:1',NULL,5,'registrar',NULL,65425624228746,'gone','r2',NULL,NULL,'müs',NULL);
INSERT INTO idn_history VALUES(17,1,'müs','2027-01-01T00:00:00Z',NULL,'delete','held by gone',NULL,6,'operator',NULL,65425624228746,'gone','r2',NULL,NULL,NULL,'müs');
INSERT INTO idn_history VALUES(18,1,'müs','2027-01-01T00:00:00Z','r2','register','for second under de:1',NULL,7,'registrar',NULL,22380106864690,'second','r2',NULL,NULL,'müs',NULL);
INSERT INTO idn_history VALUES(19,1,'müs','2027-01-01T00:00:00Z','r2','hold','müs, by the registrar',NULL,8,'registrar','müs',62976183469852,'second','r2',NULL,NULL,NULL,'müs');
INSERT INTO idn_history VALUES(20,1,'müs','2027-01-01T00:00:00Z',NULL,'hold','müs, by the operator',NULL,9,'operator','müs',47133654060801,'second','r2',NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(21,1,'','2027-01-01T00:00:00Z','r3','consent','müs to third at r3',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(22,1,'','2027-01-01T00:00:00Z',NULL,'set_withheld','not-imported: 1 names: 1 added, 0 removed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(23,1,'💩','2027-01-01T00:00:00Z',NULL,'import','for old under ',NULL,10,'import',NULL,34919417078504,'old',NULL,NULL,NULL,'💩',NULL);
INSERT INTO idn_history VALUES(24,1,'','2027-01-01T00:00:00Z',NULL,'set_withheld','own-servers: 1 names: 1 added, 0 removed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(25,1,'','2027-01-01T00:00:00Z',NULL,'set_servers','a.nic.example',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO idn_history VALUES(26,1,'','2027-01-01T00:00:00Z',NULL,'create_key','70c21d981138 for r1',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE idn_api_keys (
        zone BIGINT NOT NULL,
        digest TEXT NOT NULL,
        registrar TEXT NOT NULL,
        created TEXT NOT NULL,
        revoked TEXT, expires TEXT, is_read_only BIGINT NOT NULL DEFAULT 0, rate BIGINT,
        PRIMARY KEY (zone, digest));
INSERT INTO idn_api_keys VALUES(1,'70c21d98113879fcdd381f0986c1bfacb185cad00036aa92dcd23031738adabd','r1','2027-01-01T00:00:00Z',NULL,NULL,0,NULL);
CREATE TABLE idn_requests (
        zone BIGINT NOT NULL,
        token TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        answer BLOB NOT NULL,
        created TEXT NOT NULL,
        PRIMARY KEY (zone, token));
CREATE TABLE idn_members (
        package BIGINT NOT NULL,
        label TEXT NOT NULL,
        languages TEXT NOT NULL,
        variants BLOB NOT NULL,
        created TEXT NOT NULL,
        ns TEXT NOT NULL,
        glue TEXT NOT NULL,
        hold TEXT, locks TEXT, turn BIGINT NOT NULL DEFAULT 0,
        PRIMARY KEY (package, label));
INSERT INTO idn_members VALUES(1,'suess','de',X'0100060501027301027301026501027501027301027fffe3','2027-01-01T00:00:00Z','','',NULL,NULL,1);
CREATE TABLE idn_serials (zone BIGINT NOT NULL PRIMARY KEY, serial BIGINT NOT NULL);
INSERT INTO idn_serials VALUES(1,2090010101);
CREATE TABLE idn_consents (
        package BIGINT NOT NULL,
        registrar TEXT NOT NULL,
        holder TEXT NOT NULL,
        expires TEXT NOT NULL,
        PRIMARY KEY (package, registrar));
INSERT INTO idn_consents VALUES(3,'r3','third','2027-01-31T00:00:00Z');
CREATE TABLE idn_lists (
        zone BIGINT NOT NULL,
        name TEXT NOT NULL,
        is_withheld BIGINT NOT NULL,
        names BIGINT NOT NULL,
        labels BLOB NOT NULL,
        entry_columns BLOB,
        PRIMARY KEY (zone, name, is_withheld));
INSERT INTO idn_lists VALUES(1,'claims',0,1,X'010004030102df0101026501026d016101c6ff',X'6d65c39f006b6579006b310000');
INSERT INTO idn_lists VALUES(2,'claims',0,0,X'0100000004b669fb','');
INSERT INTO idn_lists VALUES(1,'courts',1,1,X'010003020102df01010265015f6395b9',X'65c39f00726561736f6e006120636f7572742773206f726465720000');
INSERT INTO idn_lists VALUES(1,'not-imported',1,1,X'0100050401027301027301027501026d01e4d228a7',X'6d75737300726561736f6e00697420697320696e207468652072656769737472792773206561726c696572207265636f7264730000');
INSERT INTO idn_lists VALUES(1,'own-servers',1,1,X'0100040301026301026901026e014d69b671',X'6e696300726561736f6e00746865207a6f6e652773206f776e206e616d6520736572766572732061726520756e6465722069740000');
CREATE TABLE idn_server_uses (
        owner TEXT NOT NULL,
        package BIGINT NOT NULL,
        PRIMARY KEY (owner, package)) WITHOUT ROWID;
CREATE UNIQUE INDEX idn_packages_by_label ON idn_packages (zone, label);
CREATE INDEX idn_packages_by_holder ON idn_packages (zone, holder, label);
CREATE INDEX idn_history_by_package ON idn_history (zone, package);
CREATE INDEX idn_requests_by_age ON idn_requests (created);
CREATE UNIQUE INDEX idn_history_by_place ON idn_history (zone, place) WHERE place IS NOT NULL;
CREATE INDEX idn_history_by_registrar ON idn_history (zone, registrar, place)
        WHERE registrar IS NOT NULL;
CREATE INDEX idn_history_by_loser ON idn_history (zone, from_registrar, place)
        WHERE from_registrar IS NOT NULL;
COMMIT;
