"""Find inputs, scan their bytes and validate them: files in, batches of trees out."""
