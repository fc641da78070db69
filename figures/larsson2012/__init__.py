"""Sections of the four reports on Larsson (2012), and what they share."""
