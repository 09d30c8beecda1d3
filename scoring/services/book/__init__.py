"""The loan book as a whole: its figures, its warnings, and stress tests of it."""
