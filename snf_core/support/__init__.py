"""What every layer uses, and nothing that knows of networks."""
