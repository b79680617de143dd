"""The cache of finished runs, and the Parquet tables."""
