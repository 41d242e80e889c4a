"""Homework with each student's own numbers, and its marking. See ../homework.md."""
