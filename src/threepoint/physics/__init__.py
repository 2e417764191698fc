"""MuJoCo's equations for one model, as vector code that simulates one world in each lane.

The files follow the stages of MuJoCo's chapter on computation: `smooth`, `collision`, `constraint`, `solver`
and `forward`. They run once, on the symbols of `tracer`, and what they compute becomes machine code.
"""
