"""How often the simulation's intervals cover the true value. Run with `make calibrate`."""
