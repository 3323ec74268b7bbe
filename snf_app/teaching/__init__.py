"""The Teaching page: `lesson` has the numbers, and `steps` shows them."""
