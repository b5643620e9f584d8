"""Child processes that can be killed at any moment. They run the solver's SAT engines and the server's queries.

Start reading at `processes`. `cores` and `memory` say how much of the machine a query may count on.
"""
