"""The columns of the result tables: a batch in, Arrow arrays out."""
