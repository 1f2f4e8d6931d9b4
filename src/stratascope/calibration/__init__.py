"""Fitting the natural history to its targets, and the posterior of that fit."""
