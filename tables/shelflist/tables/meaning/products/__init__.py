"""Reads the product list: which of its rows are products, and what each product earns. Start reading at `listing`."""
