from shelflist.solver.kernels.option_table import OptionTable as OptionTable
