"""What a centre can do about a risk. The service suggests and records; it commands no device."""
