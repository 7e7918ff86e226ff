-- A family of zones of schema version 2, from release 0.2.0. Every later release must open it; never edit it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE idn_schema (version BIGINT NOT NULL);
INSERT INTO idn_schema VALUES(2);
CREATE TABLE idn_zones (
        id INTEGER PRIMARY KEY,
        origin TEXT NOT NULL UNIQUE,
        generation BIGINT NOT NULL,
        default_languages TEXT NOT NULL,
        policy_name TEXT NOT NULL,
        policy_source TEXT NOT NULL,
        policy_digest TEXT NOT NULL,
        keymap BLOB NOT NULL, family BIGINT NOT NULL DEFAULT 0, next_family BIGINT, next_keymap BLOB, withheld BIGINT NOT NULL DEFAULT 0, needs_consent BIGINT NOT NULL DEFAULT 0);
INSERT INTO idn_zones VALUES(1,'example',269748576187266,'de','sunrise.lua',replace('return {\n  preset "same-entity",\n  admit = function(request)\n    return request.label ~= "mess" or request.data.mark == "yes", "it needs a mark"\n  end,\n}\n','\n',char(10)),'eacc89d883028cd2535238b73b73dd19e4c4cd7123edc2173ba0bb76705de454',X'016e016d710273730601e4010101e40116027565b50501ac0780c18344',1887553383,NULL,NULL,1,1);
INSERT INTO idn_zones VALUES(2,'test',269748576187266,'','sunrise.lua',replace('return {\n  preset "same-entity",\n  admit = function(request)\n    return request.label ~= "mess" or request.data.mark == "yes", "it needs a mark"\n  end,\n}\n','\n',char(10)),'eacc89d883028cd2535238b73b73dd19e4c4cd7123edc2173ba0bb76705de454',X'016e016d710273730601e4010101e40116027565b50501ac0780c18344',1887553383,NULL,NULL,0,0);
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
        source BLOB NOT NULL, is_guard BIGINT NOT NULL DEFAULT 0, reading BIGINT NOT NULL DEFAULT 1, stated_columns TEXT,
        PRIMARY KEY (zone, language, revision));
INSERT INTO idn_tables VALUES(1,'de',1,NULL,'404fca0d3206c8b05528012532fa555885c05f8340b76aaaa720332f28bdd0de','rfc3743',NULL,0,0,'2027-01-01T00:00:00Z',replace('0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n006D;;\n006E;;\n','\n',char(10)),0,1,NULL);
INSERT INTO idn_tables VALUES(1,'el',1,NULL,'4e098791dbd17de19b964fc8d0eb8772177d40cdd0ca5f5bb3415d721194303f','rfc3743',NULL,0,0,'2027-01-01T00:00:00Z',replace('U+03B1;U+03B1;U+03AC\nU+03AC;U+03B1;\nU+03BB;U+03BB;\n','\n',char(10)),0,2,'codepoint,variants,variants');
INSERT INTO idn_tables VALUES(1,'sv',1,NULL,'93a4c889e60eea2edecbc4d44253a7869116b45f8a8dde2fbf7c5a0c5d72424d','rfc3743',NULL,0,0,'2027-01-01T00:00:00Z',replace('Code point,Variant 1,Variant 2\nU+00E4,U+00E6,U+00E5\nU+00E6,U+00E4,\nU+00E5,,\n','\n',char(10)),0,2,NULL);
INSERT INTO idn_tables VALUES(2,'de',1,NULL,'404fca0d3206c8b05528012532fa555885c05f8340b76aaaa720332f28bdd0de','rfc3743',NULL,0,0,'2027-01-01T00:00:00Z',replace('0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n006D;;\n006E;;\n','\n',char(10)),0,1,NULL);
INSERT INTO idn_tables VALUES(1,'common',1,NULL,'7bc4fd39472ba9fe14eb7116e9bcc8df7c7401778388213f48e85d4b6463f8b7','rfc7940',NULL,0,0,'2027-01-01T00:00:00Z',replace('<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">\n<data><char cp="006D"><var cp="006E" type="blocked"/></char><char cp="006E"><var cp="006D" type="blocked"/></char></data>\n<rules></rules></lgr>','\n',char(10)),1,1,NULL);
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
        ds TEXT NOT NULL, moved BLOB, hold TEXT, members BIGINT NOT NULL DEFAULT 0, former_members TEXT);
INSERT INTO idn_packages VALUES(1,1,'süß',X'01000607010273010473016c0202650104750187010202730104abc088',X'0100000004b669fb',X'0100000004b669fb',X'0100000004b669fb','first','r1','de:1','2027-01-01T00:00:00Z',0,'ns.xn--s-qfa0g.example','ns.xn--s-qfa0g.example 192.0.2.1','süß 1 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB',NULL,NULL,2,NULL);
INSERT INTO idn_packages VALUES(2,2,'sueß',X'010005040102df010102650102750102730139f832b2',X'0100060501027301027301026501027501027301027fffe3',X'0100000004b669fb',X'0100000004b669fb','first','r1','de:1','2027-01-01T00:00:00Z',0,'','','',NULL,NULL,0,NULL);
INSERT INTO idn_packages VALUES(3,1,'müs',X'010004030102730102fc0101026d01ca1de0c9',X'0100050401027301026501027501026d01be4045d0',X'0100000004b669fb',X'0100000004b669fb','second','r2','de:1','2027-01-01T00:00:00Z',0,'ns.example.net','','',NULL,'operator',0,NULL);
INSERT INTO idn_packages VALUES(4,1,'nüs',X'010004030102730102fc0101026e01599be2f1',X'0100050401027301026501027501026e014dbe47f8',X'0100000004b669fb',X'0100000004b669fb','third','r1','de:1','2027-01-01T00:00:00Z',0,'','','',NULL,NULL,0,NULL);
INSERT INTO idn_packages VALUES(5,1,'άλ',X'010003020102bb070102ac0701017a53b5',X'010004040102e5010102bb070204e50102cc0501bcc1139c',X'0100000004b669fb',X'0100000004b669fb','third','r1','el:1','2027-01-01T00:00:00Z',0,'','','',X'010003020102e5010102e50101dc90925a',NULL,0,NULL);
INSERT INTO idn_packages VALUES(6,1,'ää',X'010003020102e4010102e40101dc433211',X'0100050a0104e50101010104e40102020206e401030103010306e4010301020101c37831bb',X'0100000004b669fb',X'010003020102e5010102e50101dc90925a','third','r1','sv:1','2027-01-01T00:00:00Z',0,'','','',NULL,NULL,0,NULL);
INSERT INTO idn_packages VALUES(7,1,'uß',X'010003020102df0101027501ef09bd19',X'0100040301027301027301027501c0f2458c',X'0100000004b669fb',X'0100000004b669fb','third','r1','de:1','2027-01-01T00:00:00Z',0,'','','',NULL,NULL,0,'uss');
CREATE TABLE idn_keys (
        family BIGINT NOT NULL,
        index_key TEXT NOT NULL,
        package BIGINT NOT NULL,
        PRIMARY KEY (family, index_key, package)) WITHOUT ROWID;
INSERT INTO idn_keys VALUES(1887553383,'mues',3);
INSERT INTO idn_keys VALUES(1887553383,'mues',4);
INSERT INTO idn_keys VALUES(1887553383,'suess',1);
INSERT INTO idn_keys VALUES(1887553383,'suess',2);
INSERT INTO idn_keys VALUES(1887553383,'uss',7);
INSERT INTO idn_keys VALUES(1887553383,'ää',5);
INSERT INTO idn_keys VALUES(1887553383,'ää',6);
INSERT INTO idn_keys VALUES(1887553383,'άλ',5);
CREATE TABLE idn_history (
        id INTEGER PRIMARY KEY,
        zone BIGINT NOT NULL,
        package TEXT NOT NULL,
        at TEXT NOT NULL,
        actor TEXT,
        action TEXT NOT NULL,
        detail TEXT NOT NULL, api_key TEXT);
INSERT INTO idn_history VALUES(1,1,'','2027-01-01T00:00:00Z','operator','create','example',NULL);
INSERT INTO idn_history VALUES(2,1,'','2027-01-01T00:00:00Z','operator','add_table','de:1 404fca0d3206c8b05528012532fa555885c05f8340b76aaaa720332f28bdd0de',NULL);
INSERT INTO idn_history VALUES(3,1,'','2027-01-01T00:00:00Z','operator','add_table','el:1 4e098791dbd17de19b964fc8d0eb8772177d40cdd0ca5f5bb3415d721194303f',NULL);
INSERT INTO idn_history VALUES(4,1,'','2027-01-01T00:00:00Z','operator','add_table','sv:1 93a4c889e60eea2edecbc4d44253a7869116b45f8a8dde2fbf7c5a0c5d72424d',NULL);
INSERT INTO idn_history VALUES(5,1,'','2027-01-01T00:00:00Z','operator','set_default_languages','de',NULL);
INSERT INTO idn_history VALUES(6,1,'','2027-01-01T00:00:00Z','operator','link','test',NULL);
INSERT INTO idn_history VALUES(7,2,'','2027-01-01T00:00:00Z','operator','create','test, a variant of example',NULL);
INSERT INTO idn_history VALUES(8,2,'','2027-01-01T00:00:00Z','operator','add_table','de:1 404fca0d3206c8b05528012532fa555885c05f8340b76aaaa720332f28bdd0de',NULL);
INSERT INTO idn_history VALUES(9,1,'süß','2027-01-01T00:00:00Z','r1','register','for first under de:1',NULL);
INSERT INTO idn_history VALUES(10,1,'süß','2027-01-01T00:00:00Z','r1','register_member','suess',NULL);
INSERT INTO idn_history VALUES(11,1,'süß','2027-01-01T00:00:00Z','r1','register_member','süss',NULL);
INSERT INTO idn_history VALUES(12,1,'süß','2027-01-01T00:00:00Z','r1','hold','süss, by the registrar',NULL);
INSERT INTO idn_history VALUES(13,2,'sueß','2027-01-01T00:00:00Z','r1','register','for first under de:1',NULL);
INSERT INTO idn_history VALUES(14,1,'müs','2027-01-01T00:00:00Z','r2','register','for second under de:1',NULL);
INSERT INTO idn_history VALUES(15,1,'müs','2027-01-01T00:00:00Z','operator','hold','müs, by the operator',NULL);
INSERT INTO idn_history VALUES(16,1,'nüs','2027-01-01T00:00:00Z','r1','register','for third under de:1',NULL);
INSERT INTO idn_history VALUES(17,1,'άλ','2027-01-01T00:00:00Z','r1','register','for third under el:1',NULL);
INSERT INTO idn_history VALUES(18,1,'ää','2027-01-01T00:00:00Z','r1','register','for third under sv:1',NULL);
INSERT INTO idn_history VALUES(19,1,'ää','2027-01-01T00:00:00Z','operator','move_out','åå to άλ',NULL);
INSERT INTO idn_history VALUES(20,1,'άλ','2027-01-01T00:00:00Z','operator','move_in','åå from ää',NULL);
INSERT INTO idn_history VALUES(21,1,'uß','2027-01-01T00:00:00Z','r1','register','for third under de:1',NULL);
INSERT INTO idn_history VALUES(22,1,'uß','2027-01-01T00:00:00Z','r1','register_member','uss',NULL);
INSERT INTO idn_history VALUES(23,1,'uß','2027-01-01T00:00:00Z','operator','delete_member','uss',NULL);
INSERT INTO idn_history VALUES(24,1,'','2027-01-01T00:00:00Z','operator','add_guard','common:1 7bc4fd39472ba9fe14eb7116e9bcc8df7c7401778388213f48e85d4b6463f8b7',NULL);
INSERT INTO idn_history VALUES(25,1,'','2027-01-01T00:00:00Z','operator','set_withheld','1 names: 1 added, 0 removed',NULL);
INSERT INTO idn_history VALUES(26,1,'','2027-01-01T00:00:00Z','operator','set_transfer_consent','on',NULL);
INSERT INTO idn_history VALUES(27,1,'','2027-01-01T00:00:00Z','r2','consent','süß to fourth at r2',NULL);
INSERT INTO idn_history VALUES(28,1,'','2027-01-01T00:00:00Z','operator','create_key','de6cf4bd3d80 for r1',NULL);
INSERT INTO idn_history VALUES(29,1,'','2027-01-01T00:00:00Z','operator','create_key','ecdfa8a52378 for r2',NULL);
INSERT INTO idn_history VALUES(30,1,'','2027-01-01T00:00:00Z','operator','create_key','6da5bbb6db54 for r3',NULL);
INSERT INTO idn_history VALUES(31,1,'','2027-01-01T00:00:00Z','operator','revoke_key','6da5bbb6db54',NULL);
INSERT INTO idn_history VALUES(32,1,'süß','2027-01-01T00:00:00Z','r1','activate','sueß','de6cf4bd3d80');
CREATE TABLE idn_api_keys (
        zone BIGINT NOT NULL,
        digest TEXT NOT NULL,
        registrar TEXT NOT NULL,
        created TEXT NOT NULL,
        revoked TEXT, expires TEXT, is_read_only BIGINT NOT NULL DEFAULT 0, rate BIGINT,
        PRIMARY KEY (zone, digest));
INSERT INTO idn_api_keys VALUES(1,'de6cf4bd3d802309465695b3557571d90517e6fcccf6f2c602e6362b2b61cc91','r1','2027-01-01T00:00:00Z',NULL,NULL,0,5);
INSERT INTO idn_api_keys VALUES(1,'ecdfa8a523780cbfa67464ec511f4aa08711f0a7d6bf0493f20b7686c0d51d26','r2','2027-01-01T00:00:00Z',NULL,'2027-06-01T00:00:00Z',1,NULL);
INSERT INTO idn_api_keys VALUES(1,'6da5bbb6db54efc5a002aaa3352f991e8750b338bed89ab47c4032ddb8d606af','r3','2027-01-01T00:00:00Z','2027-01-01T00:00:00Z',NULL,0,NULL);
CREATE TABLE idn_requests (
        zone BIGINT NOT NULL,
        token TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        answer BLOB NOT NULL,
        created TEXT NOT NULL,
        PRIMARY KEY (zone, token));
INSERT INTO idn_requests VALUES(1,'0bafe22156d2698c143b86040446d366ead863ba600d5c924f3d15c786ef4057','ed7002b439e9ac845f22357d822bac1444730fbdb6016d3ec9432297b9ec9f73','answer','2027-01-01T00:00:00Z');
CREATE TABLE idn_members (
        package BIGINT NOT NULL,
        label TEXT NOT NULL,
        languages TEXT NOT NULL,
        variants BLOB NOT NULL,
        created TEXT NOT NULL,
        ns TEXT NOT NULL,
        glue TEXT NOT NULL,
        hold TEXT,
        PRIMARY KEY (package, label));
INSERT INTO idn_members VALUES(1,'süss','de',X'0100060601027301027301026501047501870102027301b92d0005','2027-01-01T00:00:00Z','ns.example.org','','registrar');
INSERT INTO idn_members VALUES(1,'suess','de',X'0100060501027301027301026501027501027301027fffe3','2027-01-01T00:00:00Z','ns.example.net','',NULL);
CREATE TABLE idn_withheld (zone BIGINT NOT NULL PRIMARY KEY, labels BLOB NOT NULL);
INSERT INTO idn_withheld VALUES(1,X'010003020102df01010265015f6395b9');
CREATE TABLE idn_serials (zone BIGINT NOT NULL PRIMARY KEY, serial BIGINT NOT NULL);
INSERT INTO idn_serials VALUES(1,2027010100);
CREATE TABLE idn_consents (
        package BIGINT NOT NULL,
        registrar TEXT NOT NULL,
        holder TEXT NOT NULL,
        expires TEXT NOT NULL,
        PRIMARY KEY (package, registrar));
INSERT INTO idn_consents VALUES(1,'r2','fourth','2027-01-31T00:00:00Z');
CREATE UNIQUE INDEX idn_packages_by_label ON idn_packages (zone, label);
CREATE INDEX idn_packages_by_holder ON idn_packages (zone, holder, label);
CREATE INDEX idn_history_by_package ON idn_history (zone, package);
CREATE INDEX idn_requests_by_age ON idn_requests (created);
COMMIT;
