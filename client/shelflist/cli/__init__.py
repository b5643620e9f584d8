"""The `shelflist` command. Modules import what is slow to load only where they use it."""
