"""The Parquet store, and SQL on it."""
