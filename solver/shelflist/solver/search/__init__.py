"""What is known of a problem, and how the methods share the cores to learn more."""
