-- Each login takes the person's next number, and its tokens carry that number.
ALTER TABLE people ADD COLUMN last_login_number INTEGER NOT NULL DEFAULT 0;
-- A change of one's own password ends all logins up to then, except the one that made the change.
ALTER TABLE people ADD COLUMN first_valid_login INTEGER NOT NULL DEFAULT 0;
ALTER TABLE people ADD COLUMN kept_login INTEGER;
