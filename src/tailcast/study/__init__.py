"""The head-to-head study of all the models. Like :mod:`tailcast.papers`, it serves the book and may change."""
