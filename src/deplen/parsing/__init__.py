"""`deplen parse`: raw text becomes CoNLL-U, by someone else's parser."""
