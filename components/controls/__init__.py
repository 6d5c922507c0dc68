"""What the user sets things with, and which parameters are offered."""
