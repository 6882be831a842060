"""The reader of tables that hold a row per word."""
