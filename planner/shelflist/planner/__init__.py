"""From a purchase log to a plan that a store can believe."""
