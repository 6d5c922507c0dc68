"""How numbers get computed quickly: compiled kernels, and slow work in pieces."""
