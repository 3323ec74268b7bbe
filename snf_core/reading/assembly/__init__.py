"""Tables to a `Network`: its nodes, its links and the values of its pairs."""
