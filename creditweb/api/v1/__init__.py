"""Version 1 of the API. Its routes, fields and operation ids are promised: add to them, and change none."""
