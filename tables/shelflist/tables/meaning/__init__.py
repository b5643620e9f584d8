"""The top floor: what the tables say, as products, a planogram, buyers and sales."""
