"""The studies. Each is written once, and runs on the formulas or on simulation."""
