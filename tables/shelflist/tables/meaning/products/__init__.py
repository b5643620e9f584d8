"""The product list: which rows are products, and what each earns. Start at `listing`."""
