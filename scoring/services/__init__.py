"""One module per process. Every write goes through one, atomically and with an audit entry."""
