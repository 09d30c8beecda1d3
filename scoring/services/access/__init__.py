"""Who may come in: users, branches, passwords and API tokens."""
