"""Safety performance functions, and the studies that rest on one."""
