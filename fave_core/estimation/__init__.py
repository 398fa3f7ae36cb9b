"""SEEDs, samplers, head and tail, intervals and the method study."""
