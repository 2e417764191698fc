"""Black-box optimisers. Line, equation and theorem numbers refer to Gorbunov et al., ICLR 2020."""
