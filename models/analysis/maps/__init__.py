"""Results for many values of parameters or starting densities."""
