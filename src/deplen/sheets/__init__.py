"""CSV, workbooks, Parquet and DataFrames as people save them, read into rows of cells."""
