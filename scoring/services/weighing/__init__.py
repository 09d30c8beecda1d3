"""The admin's side of a panel, from opening it to adopting its weights."""
