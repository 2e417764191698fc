"""Records Python arithmetic on symbols, and compiles the record for the processor's vector registers.

Every operation is one that IEEE 754 rounds exactly, and the record says which multiplications are fused
with an addition. So a lane's bits are the same at every width, on every instruction set.
"""
