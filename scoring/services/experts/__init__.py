"""The expert's side: links, answers, repairs and score sheets."""
