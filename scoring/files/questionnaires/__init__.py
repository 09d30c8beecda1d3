"""The Excel questionnaires that experts fill in offline, and the words of their scales."""
