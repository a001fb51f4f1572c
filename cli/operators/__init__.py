"""Simulated operators: a module named after each rig, with an `operate` function. They are only ever
given a simulated rig."""
