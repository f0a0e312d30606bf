"""Whether cases and controls are independent and comparable, and what to do if not."""
