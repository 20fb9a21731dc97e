"""The file formats of published benchmark instances."""
