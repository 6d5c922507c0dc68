"""How a request becomes a state, and a page's answer goes back to the browser."""
