"""Small linear programs, with every answer proved."""
