"""Child processes, in which the solver runs its SAT engines and the server its queries.

Start reading at `processes`. `cores` and `memory` say how much of the machine a query may count on.
"""
