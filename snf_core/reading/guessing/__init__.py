"""Which column is what: the ends of a link, the ids, the weights and the numbers."""
