"""What is seen: pages, controls and figures. No mathematics."""
