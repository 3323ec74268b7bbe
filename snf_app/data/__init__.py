"""The Data page: files in, a network and its report out."""
