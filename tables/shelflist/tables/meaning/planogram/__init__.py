"""Reads from a product list where the products stand today.

Start reading at `fixture`, which reads each product's place and size with the help of `levels`. `spots` then makes the
planogram.
"""
