"""Finding the rows that a solution breaks, among those too many to write down."""
