"""The page that `shelflist ui` opens. It calls the table reader and the planner as the command line does.

Start reading at `workspace`, which holds the user's work and has a method for each thing that she can do. `routes`
turns requests into those calls, and `views` draws the step that she is on, from `templates/` and the report's own.
The scripts in `static/` only send her actions and show what comes back, so they know no price and no constraint.
`guard` decides who may ask, and `serving` runs it all.
"""
