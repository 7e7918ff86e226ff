-- The tables that registry.py works on. docs/recipes/own-database.md explains them.
CREATE TABLE domains (
  id        bigserial PRIMARY KEY,
  label     text NOT NULL,
  origin    text NOT NULL, -- in ASCII
  holder    text NOT NULL,
  registrar text,
  languages text[] NOT NULL DEFAULT '{}',
  active    text[] NOT NULL, -- its labels that are in the DNS, itself included
  on_hold   boolean NOT NULL DEFAULT false, -- yours to set: it keeps them all out of the DNS
  created   timestamptz,
  member_of text,
  keys      text[] NOT NULL DEFAULT '{}', -- no order is taken while any row has none
  UNIQUE (origin, label)
);
CREATE INDEX ON domains USING gin (keys);
CREATE INDEX ON domains (origin) WHERE keys = '{}';

-- Says which tables a TLD's keys were made under.
CREATE TABLE key_digests (origin text PRIMARY KEY, digest text NOT NULL);

-- What goes into the DNS. A trigger keeps it in step with `active`, and no label can be in it twice.
CREATE TABLE published (
  origin text NOT NULL,
  label  text NOT NULL,
  domain bigint NOT NULL REFERENCES domains ON DELETE CASCADE,
  UNIQUE (origin, label) DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX ON published (domain);

CREATE FUNCTION publish() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM published WHERE domain = NEW.id;
  INSERT INTO published SELECT NEW.origin, unnest(NEW.active), NEW.id WHERE NOT NEW.on_hold;
  RETURN NULL;
END $$;
CREATE TRIGGER publish AFTER INSERT OR UPDATE OF active, on_hold ON domains
  FOR EACH ROW EXECUTE FUNCTION publish();
