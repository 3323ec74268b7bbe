"""The logic behind the Design and Test pages."""
