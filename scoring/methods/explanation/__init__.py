"""What a result rests on, how firm it is and what would change it."""
