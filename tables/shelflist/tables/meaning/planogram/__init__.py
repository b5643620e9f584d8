"""Reads where the products stand today.

Start reading at `fixture`, which reads each row's place and size with the help of `levels`. `spots` then makes the
planogram.
"""
