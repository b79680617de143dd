"""Between the user's x and a flat vector: containers, array libraries and ranks."""
