"""Looking after the site: backups, and replaying its ratings."""
