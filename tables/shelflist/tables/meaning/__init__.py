"""Turns tables whose columns have their roles into products, a planogram, buyers and sales.

Start reading at `products.listing` for the product list, and at `log.reader` for the purchase log. `sales` and
`purchases` turn a log into units sold or into buyers, `buyers` reads a table of buyers, and `chain` splits the tables
by store and category.
"""
