// Returns the access of the database $name, or of the user's home database if that is null, on
// each server that has it: read-write or read-only.
SHOW DATABASES YIELD name, aliases, home, access
WHERE name = toLower($name) OR toLower($name) IN aliases OR ($name IS NULL AND home)
RETURN access
