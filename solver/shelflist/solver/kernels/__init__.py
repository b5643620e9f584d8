"""The hot loops, in Cython's pure-Python mode. They release the GIL, and work in slices so that they can be stopped.

Each keeps its numbers in `array` objects and reads them through raw pointers, so an array must outlive its pointer
and never grow after it is taken.
"""
