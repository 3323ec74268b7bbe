"""Bytes to tables: archives, encodings and each file format."""
