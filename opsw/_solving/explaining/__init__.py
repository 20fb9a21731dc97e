"""Why there is no plan, or no better one, in words for the user."""
