"""Serves the page that `shelflist ui` opens, which calls the table reader and the planner as the command line does.

Start reading at `workspace`, which holds the user's work and has a method for each thing that she can do. `routes` and
`actions` turn requests into those calls, and `views` draws the step that she is on, from `templates/` and the report's
templates. The scripts in `static/` only send her actions and show what comes back, so they know no price and no
constraint. `guard` decides who may use the page, and `serving` runs the server.
"""
