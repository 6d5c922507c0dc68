"""From equations as text, through a graph of operations, to machine code."""
