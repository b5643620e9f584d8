from shelflist.solver.kernels.option_rows import OptionRows as OptionRows
