"""Serves the web page that `shelflist ui` opens. It uses the same table reader and planner as the command line.

Start reading at `workspace`, which holds the user's work and has a method for each user action. `routes` and `actions`
turn HTTP requests into calls of those methods. `views` renders the current step of the page, from `templates/` and the
report's templates. The scripts in `static/` only send actions and show the responses: they compute no profit and check
no constraint. `guard` controls access, and `serving` runs the HTTP server.
"""
