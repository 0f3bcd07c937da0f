"""Showing an answer: figures, tables, words, text and charts. It knows nothing of hydropower."""
