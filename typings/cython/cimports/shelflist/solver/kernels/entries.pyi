from shelflist.solver.kernels.entries import Arrays as Arrays
from shelflist.solver.kernels.entries import Entries as Entries
