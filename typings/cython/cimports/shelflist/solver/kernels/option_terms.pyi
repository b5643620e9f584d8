from shelflist.solver.kernels.option_terms import OptionTerms as OptionTerms
