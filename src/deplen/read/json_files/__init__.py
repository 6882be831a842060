"""JSON and JSON Lines, as parsers and data sets write them."""
