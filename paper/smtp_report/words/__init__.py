"""Findings as sentences, and as tables of text. Nothing here computes a statistic or decides a verdict."""
