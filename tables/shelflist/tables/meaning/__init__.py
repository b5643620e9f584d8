"""Builds products, a planogram, buyers and sales from tables, once it is known what each column holds.

Start reading at `products.listing` for the product list, and at `log.reader` for the purchase log. `sales` turns a log
into units sold, and `purchases` turns it into buyers. `buyers` reads a table of buyers, and `chain` splits the tables
by store and category.
"""
