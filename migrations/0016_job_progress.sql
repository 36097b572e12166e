-- What one step of a job leaves for the next, such as how much of a file it has read.
ALTER TABLE jobs ADD COLUMN progress TEXT;
