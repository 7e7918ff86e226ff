-- A zone of schema version 1. Every later release must open it; never edit it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE idn_schema (version BIGINT NOT NULL);
INSERT INTO idn_schema VALUES(1);
CREATE TABLE idn_zones (
        id INTEGER PRIMARY KEY,
        origin TEXT NOT NULL UNIQUE,
        generation BIGINT NOT NULL,
        default_languages TEXT NOT NULL,
        policy_name TEXT NOT NULL,
        policy_source TEXT NOT NULL,
        policy_digest TEXT NOT NULL,
        keymap BLOB NOT NULL);
INSERT INTO idn_zones VALUES(1,'example',4344300927775,'de','policy.lua',replace('return {\n  preset "same-holder",\n  admit = function(request) return request.holder ~= "banned", "not you" end,\n  filter = function(bundle) return bundle:with(idn.set { "uu" } * bundle.reserved, "blocked") end,\n}\n','\n',char(10)),'54e61f185bede737cbee5ab04afb6000337e851ce00b91df564b5ab00ccd507d',X'016201610101617c0273731d027565ecfe0101d480020701d48002d0fda817');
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
        source BLOB NOT NULL,
        PRIMARY KEY (zone, language, revision));
INSERT INTO idn_tables VALUES(1,'zh',1,NULL,'43380e74881b3145bcbd4df87c78d11024c3c6703f4a87441ce6485863428d20','rfc3743',NULL,0,0,'2026-01-01T00:00:00Z',replace('806F;8054;8054,8068\n8054;8054;806F\n60F3;;\n','\n',char(10)));
INSERT INTO idn_tables VALUES(1,'de',1,NULL,'f76bd2565af434a74b44ecee004d5e9aecdf1013f90839c1314b5bf6478d058f','rfc3743',NULL,0,0,'2026-01-01T00:00:00Z',replace('0073;;\n00FC;;0075 0065\n00DF;;0073 0073\n0075;;\n0065;;\n','\n',char(10)));
INSERT INTO idn_tables VALUES(1,'xx',1,NULL,'8fdc522766e0e12bf15535f6ac5b3a7e6d13e49db4e935e8f1d97f4058b0fdd0','rfc7940',NULL,0,0,'2026-01-01T00:00:00Z',replace('<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">\n<data><char cp="0061"><var cp="0062" type="blocked"/><var cp="0063" type="allocatable"/></char><char cp="0062"/><char cp="0063"/></data>\n<rules></rules></lgr>','\n',char(10)));
INSERT INTO idn_tables VALUES(1,'zh',2,NULL,'d80d656a20deff36a79d61ad01026c2c23fe888b5acf1477dcade7a10a8d2e31','rfc3743',NULL,0,0,'2026-01-01T00:00:00Z',replace('806F;;\n60F3;;\n','\n',char(10)));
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
        ds TEXT NOT NULL);
INSERT INTO idn_packages VALUES(1,1,'聯想',X'010003030102f3c1010104d48002011b011c57be54',X'0100000004b669fb',X'0100000004b669fb',X'010003020102f3c1010102e8800201cb282ae6','first','r1','zh:1','2026-01-01T00:00:00Z',0,'ns.xn--qfut41e.example','ns.xn--qfut41e.example 192.0.2.1','聯想 1 13 2 ABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABABAB');
INSERT INTO idn_packages VALUES(2,1,'sueß',X'010005040102df010102650102750102730139f832b2',X'010007070102730102730102650102750102f3c10105047302f5ff01017ac19f78',X'0100000004b669fb',X'0100000004b669fb','second',NULL,'de:1','2026-01-01T00:00:00Z',0,'ns.example.net','','');
INSERT INTO idn_packages VALUES(3,1,'süß',X'01000505010273010473016c0202fc0101027301c92fd020',X'0100000004b669fb',X'0100000004b669fb',X'01000606010273010473016c02026501027501027301fb731312','second',NULL,'de:1','2026-01-01T00:00:00Z',0,'','','');
INSERT INTO idn_packages VALUES(4,1,'aaaaaaaaaaaaaaaaaaaa',X'01001514010261010261010261010261010261010261010261010261010261010261010261010261010261010261010261010261010261010261010261010261019cc5ac4f',X'0100284d0102630104610202020461020201046102020204610202010461020202046102020104610202020461020201046102020204610202010461020202046102020104610202020461020201046102020204610202010461020202046102020104610202020461020201046102020204610202010461020202046102020104610202020461020201046102020204610202010461020202046102020104610202020461020201046102020204610202010461020202046102020104610202020461020201ab9b5a83',X'01002873010262010661020102010206610201010102066102010201020661020101010206610201020102066102010101020661020102010206610201010102066102010201020661020101010206610201020102066102010101020661020102010206610201010102066102010201020661020101010206610201020102066102010101020661020102010206610201010102066102010201020661020101010206610201020102066102010101020661020102010206610201010102066102010201020661020101010206610201020102066102010101020661020102010206610201010102066102010201020661020101010206610201020102066102010101020661020102010206610201010102ecbece11',X'0100000004b669fb','third',NULL,'xx:1','2026-01-01T00:00:00Z',0,'','','');
CREATE TABLE idn_keys (
        zone BIGINT NOT NULL,
        index_key TEXT NOT NULL,
        package BIGINT NOT NULL,
        PRIMARY KEY (zone, index_key, package)) WITHOUT ROWID;
INSERT INTO idn_keys VALUES(1,'aaaaaaaaaaaaaaaaaaaa',4);
INSERT INTO idn_keys VALUES(1,'suess',2);
INSERT INTO idn_keys VALUES(1,'suess',3);
INSERT INTO idn_keys VALUES(1,'联想',1);
INSERT INTO idn_keys VALUES(1,'联想',2);
CREATE TABLE idn_history (
        id INTEGER PRIMARY KEY,
        zone BIGINT NOT NULL,
        package TEXT NOT NULL,
        at TEXT NOT NULL,
        actor TEXT,
        action TEXT NOT NULL,
        detail TEXT NOT NULL);
INSERT INTO idn_history VALUES(1,1,'','2026-01-01T00:00:00Z','operator','create','example');
INSERT INTO idn_history VALUES(2,1,'','2026-01-01T00:00:00Z','operator','add_table','zh:1 43380e74881b3145bcbd4df87c78d11024c3c6703f4a87441ce6485863428d20');
INSERT INTO idn_history VALUES(3,1,'','2026-01-01T00:00:00Z','operator','add_table','de:1 f76bd2565af434a74b44ecee004d5e9aecdf1013f90839c1314b5bf6478d058f');
INSERT INTO idn_history VALUES(4,1,'','2026-01-01T00:00:00Z','operator','add_table','xx:1 8fdc522766e0e12bf15535f6ac5b3a7e6d13e49db4e935e8f1d97f4058b0fdd0');
INSERT INTO idn_history VALUES(5,1,'','2026-01-01T00:00:00Z','operator','set_default_languages','de');
INSERT INTO idn_history VALUES(6,1,'','2026-01-01T00:00:00Z','operator','set_policy','policy.lua 54e61f185bede737cbee5ab04afb6000337e851ce00b91df564b5ab00ccd507d');
INSERT INTO idn_history VALUES(7,1,'聯想','2026-01-01T00:00:00Z','r1','register','for first under zh:1');
INSERT INTO idn_history VALUES(8,1,'sueß','2026-01-01T00:00:00Z','operator','register','for second under de:1');
INSERT INTO idn_history VALUES(9,1,'süß','2026-01-01T00:00:00Z','operator','register','for second under de:1');
INSERT INTO idn_history VALUES(10,1,'aaaaaaaaaaaaaaaaaaaa','2026-01-01T00:00:00Z','operator','register','for third under xx:1');
INSERT INTO idn_history VALUES(11,1,'süß','2026-01-01T00:00:00Z','operator','activate','süss');
INSERT INTO idn_history VALUES(12,1,'聯想','2026-01-01T00:00:00Z','operator','move_out','聨想 to sueß');
INSERT INTO idn_history VALUES(13,1,'sueß','2026-01-01T00:00:00Z','operator','move_in','聨想 from 聯想');
INSERT INTO idn_history VALUES(14,1,'','2026-01-01T00:00:00Z','operator','add_table','zh:2 d80d656a20deff36a79d61ad01026c2c23fe888b5acf1477dcade7a10a8d2e31');
INSERT INTO idn_history VALUES(15,1,'','2026-01-01T00:00:00Z','operator','create_key','9f9d9d6b4515 for r1');
CREATE TABLE idn_api_keys (
        zone BIGINT NOT NULL,
        digest TEXT NOT NULL,
        registrar TEXT NOT NULL,
        created TEXT NOT NULL,
        revoked TEXT,
        PRIMARY KEY (zone, digest));
INSERT INTO idn_api_keys VALUES(1,'9f9d9d6b45151002d5796c140100e2b9b543fe6204625332d37b0d8377f79c1c','r1','2026-01-01T00:00:00Z',NULL);
CREATE TABLE idn_requests (
        zone BIGINT NOT NULL,
        token TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        answer BLOB NOT NULL,
        created TEXT NOT NULL,
        PRIMARY KEY (zone, token));
INSERT INTO idn_requests VALUES(1,'0bafe22156d2698c143b86040446d366ead863ba600d5c924f3d15c786ef4057','ed7002b439e9ac845f22357d822bac1444730fbdb6016d3ec9432297b9ec9f73','answer','2026-01-01T00:00:00Z');
CREATE UNIQUE INDEX idn_packages_by_label ON idn_packages (zone, label);
CREATE INDEX idn_packages_by_holder ON idn_packages (zone, holder, label);
CREATE INDEX idn_history_by_package ON idn_history (zone, package);
CREATE INDEX idn_requests_by_age ON idn_requests (created);
COMMIT;
