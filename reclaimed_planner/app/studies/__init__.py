"""The Studies workspace. It is generic over studies/schema.py, and names no study's columns."""
