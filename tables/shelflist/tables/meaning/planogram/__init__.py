"""Where the products stand today. `fixture` reads the places of the rows, and `spots` makes the planogram."""
