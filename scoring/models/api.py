"""What the API stores: tokens and idempotency keys."""
